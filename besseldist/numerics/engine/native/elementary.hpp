// The elementary functions in float64, each within two roundings. They have no branch on their argument but for rare
// ones, so that one text serves a single number and lanes of them, and gives both the same bits. It is included once
// for each, in a namespace that defines Real, Mask and Bits.
//
// Each polynomial interpolates its function at Chebyshev's points. tests/translator/test_elementary.py holds the
// results to mpmath.

const double SHIFTER = 0x1.8p52;  // added to a small number, it leaves the nearest whole one in the last bits
const double LOG_2_HIGH = 0x1.62e42fefa4p-1, LOG_2_LOW = -0x1.8432a1b0e2634p-43;  // the first has 13 bits to spare
const double EIGHTH_TURN = 0x1.921fb54442d18p-1, EIGHTH_TURN_LOW = 0x1.1a62633145c07p-55;
const Word SIGN = Word(1) << 63, FRACTION = (Word(1) << 52) - 1;

BESSELDIST_INLINE Real size(Real x) { return from_bits(bits_of(x) & ~SIGN); }
BESSELDIST_INLINE Real with_sign_of(Real y, Real x) { return from_bits(bits_of(x) ^ (bits_of(y) & SIGN)); }
BESSELDIST_INLINE Mask finite(Real x) { return size(x) < HUGE_VAL; }
BESSELDIST_INLINE Real nearest_whole(Real x) { return (x + SHIFTER) - SHIFTER; }
BESSELDIST_INLINE Real two_to(Real n) { return from_bits(bits_of(n + (SHIFTER + 1023)) << 52); }

BESSELDIST_INLINE Real floor(Real x) {
    Real nearest = with_sign_of(x, (size(x) + 0x1p52) - 0x1p52);
    return select(size(x) < 0x1p52, select(nearest > x, nearest - 1.0, nearest), x);
}

// exp(r) - 1, where x = r + n log 2. Estrin's scheme keeps the chain of products short.
BESSELDIST_INLINE Real reduced_expm1(Real x, Real& n) {
    x = select(x < -750.0, Real(-750.0), select(x > 720.0, Real(720.0), x));
    n = nearest_whole(x * 1.4426950408889634);
    Real r = (x - n * LOG_2_HIGH) - n * LOG_2_LOW, r2 = r * r, r4 = r2 * r2;
    Real low = (0.1666666666666667 + r * 0.04166666666666667) + r2 * (0.008333333333326136 + r * 0.0013888888888883748);
    Real middle = (0.00019841269874820627 + r * 2.4801587325547743e-05) +
                  r2 * (2.7557255400206422e-06 + r * 2.75572736431103e-07);
    Real high = 2.5105217004720745e-08 + r * 2.0914686968086876e-09;
    return r + (0.5 * r2 + (r * r2) * (low + r4 * (middle + r4 * high)));
}
BESSELDIST_INLINE Real inlined_exp(Real x) {
    Real n, rise = reduced_expm1(x, n), half = nearest_whole(0.5 * n);  // 2^n itself may be out of range
    return ((1.0 + rise) * two_to(half)) * two_to(n - half);
}
BESSELDIST_HOT Real exp(Real x) { return inlined_exp(x); }
BESSELDIST_CALLED Real expm1(Real x) {
    Real n, rise = reduced_expm1(select(x < -40.0, Real(-40.0), x), n), half = two_to(n - 1.0);
    Real found = select(n == 0.0, rise, 2.0 * ((half - 0.5) + half * rise));
    return select(x > 710.0, Real(HUGE_VAL), found);
}

// log(x) + extra, for a small extra. With x = 2^n (1 + f) and s = f / (2 + f), log(1 + f) = 2 atanh(s).
BESSELDIST_INLINE Real log_plus(Real x, Real extra) {
    const Word ROOT_HALF = 0x3fe6a09e667f3bcd, ONE = 0x3ff0000000000000, TWO_TO_52 = 0x4330000000000000;
    Mask tiny = x < 0x1p-1000;
    Bits moved = bits_of(select(tiny, x * 0x1p100, x)) + (ONE - ROOT_HALF);
    Real n = from_bits((moved >> 52) | TWO_TO_52) - select(tiny, Real(0x1p52 + 1123), Real(0x1p52 + 1023));
    Real f = from_bits((moved & FRACTION) + ROOT_HALF) - 1.0, s = f / (2.0 + f), half_square = 0.5 * f * f;
    Real z = s * s, z2 = z * z;
    Real low = (0.666666666666667 + z * 0.39999999999899444) + z2 * (0.2857142862600327 + z * 0.22222211130259878);
    Real high = (0.18182889455674947 + z * 0.15331710618210773) + z2 * 0.14616585424888623;
    Real small = s * (half_square + z * (low + (z2 * z2) * high)) + (n * LOG_2_LOW + extra);
    Real found = n * LOG_2_HIGH + (f - (half_square - small));
    return select((x > 0.0) & finite(x), found, select(x == 0.0, Real(-HUGE_VAL), select(x > 0.0, x, Real(NAN))));
}
BESSELDIST_CALLED Real log(Real x) { return log_plus(x, 0.0); }
BESSELDIST_CALLED Real log1p(Real x) {
    Real sum = 1.0 + x;
    return log_plus(sum, (x - (sum - 1.0)) / sum);
}

BESSELDIST_INLINE void sine_and_cosine(Real x, Real& sine, Real& cosine) {
    // Two pieces of pi / 2 have 20 bits to spare, so that their products with n are exact.
    Real n = nearest_whole(x * 0.6366197723675814), rest = x - n * 0x1.921fb544p0, second = n * 0x1.0b4611a6p-34;
    Real rough = rest - second, r = rough + (((rest - rough) - second) - n * 0x1.3198a2e037073p-69);
    Real z = r * r, z2 = z * z, z4 = z2 * z2;
    Real odd = (-0.16666666666666666 + z * 0.008333333333330946) +
               (z2 * (-0.0001984126983675497 + z * 2.755731610068303e-06) +
                z4 * (-2.5051131455427946e-08 + z * 1.591810123027412e-10));
    Real even = (0.041666666666666664 - z * 0.0013888888888887395) +
                (z2 * (2.4801587298763433e-05 - z * 2.7557317270560326e-07) +
                 z4 * (2.0876146024689747e-09 - z * 1.1382614868556325e-11));
    Real s = r + (r * z) * odd, c = 1.0 - (0.5 * z - z2 * even);
    Bits quarters = bits_of(n + SHIFTER);
    Mask swapped = nearest_whole(0.5 * n) != 0.5 * n, huge = size(x) > 1e6;
    sine = with_sign_of(from_bits(quarters << 62), select(swapped, c, s));
    cosine = with_sign_of(from_bits((quarters + 1) << 62), select(swapped, s, c));
    if (any(huge)) {
        sine = each_where(huge, [](double a, double) { return std::sin(a); }, x, x, sine);
        cosine = each_where(huge, [](double a, double) { return std::cos(a); }, x, x, cosine);
    }
}

// The angle is a whole number of eighths of a turn, plus or minus atan(t) with |t| <= tan(pi / 8).
BESSELDIST_CALLED Real atan2(Real y, Real x) {
    Mask steep = size(y) > size(x), left = x < 0.0;
    Real small = select(steep, size(x), size(y)), large = select(steep, size(y), size(x));
    Mask far = small > 0.41421356237309503 * large, rare = !((large > 1e-290) & (large < 1e290));
    Real t = select(far, small - large, small) / select(far, small + large, large), z = t * t, z2 = z * z, z4 = z2 * z2;
    Real low = (-0.3333333333333333 + z * 0.19999999999995516) + z2 * (-0.14285714284665682 + z * 0.11111111015187018);
    Real middle = (-0.0909090457530649 + z * 0.07692183125376892) + z2 * (-0.06664510525508936 + z * 0.05858140904866328);
    Real high = (-0.050854078345894844 + z * 0.03923044778479309) - z2 * 0.019175404711104935;
    Real angle = t + (t * z) * (low + z4 * (middle + z4 * high)), eighths = select(far, Real(1.0), Real(0.0));
    eighths = select(steep, 2.0 - eighths, eighths), angle = select(steep, -angle, angle);
    eighths = select(left, 4.0 - eighths, eighths), angle = select(left, -angle, angle);
    Real found = with_sign_of(y, eighths * EIGHTH_TURN + (angle + eighths * EIGHTH_TURN_LOW));
    return any(rare) ? each_where(rare, [](double a, double b) { return std::atan2(a, b); }, y, x, found) : found;
}

BESSELDIST_INLINE Real leading(Real x) { return x; }
BESSELDIST_INLINE Real rough_exp(Real x) { return exp(x); }
BESSELDIST_INLINE Real rough_log(Real x) { return log(x); }
BESSELDIST_INLINE Real noise(Real x) { return size(x); }
BESSELDIST_INLINE Real power(Real x, Real y) {
    return each_where(Mask(true), [](double a, double b) { return std::pow(a, b); }, x, y, x);
}
