// Complex numbers, and the rest of scalar.py that is the same for a double, a double-double and lanes of doubles.
// It is included once for each, in a namespace that defines Real and its functions, Mask, and Rough for the leading part
// of a Real. A choice is a `select`, and a costly arm is skipped unless `any` lane takes it.

BESSELDIST_INLINE Real rough(Real x) { return x; }
BESSELDIST_INLINE Real middle(Real x) { return x; }
BESSELDIST_CALLED Real sin(Real x) {
    Real sine, cosine;
    sine_and_cosine(x, sine, cosine);
    return sine;
}

// std::complex would guard each product against infinities, and is defined only for the built-in types.
struct Complex {
    Real re, im;
    Complex() = default;
    BESSELDIST_INLINE explicit Complex(Real real) : re(real), im(0.0) {}
    BESSELDIST_INLINE Complex(Real real, Real imaginary) : re(real), im(imaginary) {}
};

BESSELDIST_INLINE Complex select(Mask which, Complex a, Complex b) {
    return {select(which, a.re, b.re), select(which, a.im, b.im)};
}
BESSELDIST_INLINE Complex complex_of(Real x, Real y) { return {x, y}; }
BESSELDIST_INLINE Real re(Real x) { return x; }
BESSELDIST_INLINE Real im(Real) { return 0.0; }
BESSELDIST_INLINE Real re(Complex z) { return z.re; }
BESSELDIST_INLINE Real im(Complex z) { return z.im; }
BESSELDIST_INLINE Real square(Complex z) { return z.re * z.re + z.im * z.im; }
BESSELDIST_INLINE Mask moderate(Rough square) { return (square > 1e-280) & (square < 1e280); }
BESSELDIST_INLINE Real noise(Complex z) { return leading(size(z.re)) + leading(size(z.im)); }

BESSELDIST_INLINE Complex operator-(Complex a) { return {-a.re, -a.im}; }
BESSELDIST_INLINE Complex operator+(Complex a, Complex b) { return {a.re + b.re, a.im + b.im}; }
BESSELDIST_INLINE Complex operator-(Complex a, Complex b) { return {a.re - b.re, a.im - b.im}; }
BESSELDIST_INLINE Complex operator*(Complex a, Complex b) {
    return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}
BESSELDIST_INLINE Mask operator==(Complex a, Complex b) { return (a.re == b.re) & (a.im == b.im); }
BESSELDIST_INLINE Mask operator!=(Complex a, Complex b) { return !(a == b); }

// Where |z|^2 is out of range, a power of two that brings it back.
BESSELDIST_INLINE Rough rescue(Rough square) {
    return select(moderate(square), Rough(1.0), select(square > 1.0, Rough(0x1p-600), Rough(0x1p600)));
}
BESSELDIST_CALLED Complex rescued_reciprocal(Complex z) {
    Rough by = rescue(leading(square(z)));
    z = {z.re * by, z.im * by};
    Real inverse = 1.0 / square(z);
    return {z.re * inverse * by, -z.im * inverse * by};
}
BESSELDIST_CALLED Real rescued_modulus(Complex z) {
    Rough by = rescue(leading(square(z)));
    return sqrt(square({z.re * by, z.im * by})) / by;
}
BESSELDIST_INLINE Complex reciprocal(Complex z) {
    Real sum = square(z), inverse = 1.0 / sum;
    return all(moderate(leading(sum))) ? Complex(z.re * inverse, -z.im * inverse) : rescued_reciprocal(z);
}
BESSELDIST_INLINE Real modulus(Complex z) {
    Real sum = square(z);
    return all(moderate(leading(sum))) ? sqrt(sum) : rescued_modulus(z);
}
BESSELDIST_INLINE Real size(Complex z) {
    Rough x = leading(z.re), y = leading(z.im), sum = x * x + y * y;
    return all(moderate(sum)) ? rough_sqrt(sum) : leading(rescued_modulus(z));
}
BESSELDIST_INLINE Complex operator/(Complex a, Complex b) { return a * reciprocal(b); }

#define BESSELDIST_MIXED(T)                                                               \
    BESSELDIST_INLINE Complex operator+(Complex a, T b) { return {a.re + b, a.im}; }      \
    BESSELDIST_INLINE Complex operator+(T b, Complex a) { return {a.re + b, a.im}; }      \
    BESSELDIST_INLINE Complex operator-(Complex a, T b) { return {a.re - b, a.im}; }      \
    BESSELDIST_INLINE Complex operator-(T b, Complex a) { return {b - a.re, -a.im}; }     \
    BESSELDIST_INLINE Complex operator*(Complex a, T b) { return {a.re * b, a.im * b}; }  \
    BESSELDIST_INLINE Complex operator*(T b, Complex a) { return {a.re * b, a.im * b}; }  \
    BESSELDIST_INLINE Complex operator/(Complex a, T b) { return {a.re / b, a.im / b}; }  \
    BESSELDIST_INLINE Complex operator/(T b, Complex a) { return reciprocal(a) * b; }
BESSELDIST_MIXED(Real)
#ifdef BESSELDIST_WIDE
BESSELDIST_MIXED(double)
#endif

BESSELDIST_INLINE Complex sqrt(Complex z) {
    Real larger = sqrt(0.5 * (modulus(z) + size(z.re))), smaller = select(larger == 0.0, z.im, 0.5 * z.im / larger);
    return select(z.re >= 0.0, Complex(larger, smaller), Complex(size(smaller), select(z.im < 0.0, -larger, larger)));
}
BESSELDIST_HOT Complex exp(Complex z) {
    Real power = inlined_exp(z.re), sine, cosine;
    sine_and_cosine(z.im, sine, cosine);
    return select((power == 0.0) | (z.im == 0.0), Complex(power), Complex(power * cosine, power * sine));
}
BESSELDIST_CALLED Complex expm1(Complex z) {
    Real rise = expm1(z.re), sine, cosine;
    sine_and_cosine(0.5 * z.im, sine, cosine);
    Real fall = 2.0 * sine * sine;
    return {rise * (1.0 - fall) - fall, 2.0 * sine * cosine * (1.0 + rise)};
}
BESSELDIST_CALLED Complex log(Complex z) {
    Real sum = square(z), real = 0.5 * log(sum);
    Mask usual = moderate(leading(sum));
    return {all(usual) ? real : select(usual, real, log(modulus(z))), atan2(z.im, z.re)};
}
BESSELDIST_CALLED Complex log1p(Complex z) {
    Mask small = noise(z) < 0.5;
    Complex found = all(small) ? Complex(0.0, atan2(z.im, 1.0 + z.re)) : log(1.0 + z);
    return any(small) ? Complex(select(small, 0.5 * log1p(2.0 * z.re + square(z)), found.re), found.im) : found;
}

// No number is a ball here, so these are never reached.
BESSELDIST_INLINE Complex blurred(Complex z, Real) { return z; }
BESSELDIST_INLINE Complex ball_erfcx(Complex z) { return z; }
BESSELDIST_INLINE Complex ball_bessel(Real, Complex z) { return z; }
BESSELDIST_INLINE Complex ball_bessel_k(Real, Complex z) { return z; }
BESSELDIST_INLINE Real ball_log_gamma(Real x) { return x; }

// Python's abs, min, max and **. A NaN that comes first is the least and the greatest.
BESSELDIST_INLINE Real absolute(Real x) { return size(x); }
BESSELDIST_INLINE Real absolute(Complex z) { return modulus(z); }
BESSELDIST_INLINE Real python_min(Real a, Real b) { return select(b < a, b, a); }
BESSELDIST_INLINE Real python_max(Real a, Real b) { return select(b > a, b, a); }

template <class T>
BESSELDIST_INLINE T repeated_product(T x, Int n) {
    if (n == 2) return x * x;
    T found = n % 2 ? x : T(1.0);
    for (n /= 2; n > 0; n /= 2) {
        x = x * x;
        if (n % 2) found = found * x;
    }
    return found;
}
template <class T>
BESSELDIST_INLINE T whole_power(T x, Int n) { return n < 0 ? 1.0 / repeated_product(x, -n) : repeated_product(x, n); }
BESSELDIST_INLINE Complex power(Complex z, bd::Real y) {
    if (y == double(bd::truncated(y)) && bd::size(y) < 100.0) return whole_power(z, bd::truncated(y));
    return select((z == Complex(0.0)) & Mask(y > 0.0), z, exp(y * log(z)));
}
// Each product costs a rounding, so only a small power is made of them.
template <class T>
BESSELDIST_INLINE T power(T x, Int n) { return -4 <= n && n <= 4 ? whole_power(x, n) : power(x, bd::Real(double(n))); }
