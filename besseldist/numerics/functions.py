# compiled
"""The special functions that the transforms need, to the working precision. Balls take them from Arb."""

from .engine.scalar import (
    EPS,
    NAN,
    Complex,
    Real,
    ball_bessel,
    ball_bessel_k,
    ball_erfcx,
    ball_log_gamma,
    blurred,
    complex_of,
    exp,
    expm1,
    floor,
    im,
    is_ball,
    like,
    log,
    noise,
    pi,
    radius,
    re,
    rough,
    rough_exp,
    rough_log,
    size,
    sqrt,
    truncated,
)

FULL_DEPTH = 37.0 if EPS > 1e-20 else 73.0  # exp(-FULL_DEPTH) is below one rounding
_MAX_RECURRENCE = 300_000
_EULER = 0.5772156649015329
_EULER_REST = -4.942915152430645e-18  # what float64 leaves of Euler's constant
LARGE_ORDER = 8.0  # times the depth: from here a Bessel function's integral is near enough to a Gaussian one
_SADDLE_STEP = 3.7  # a Gaussian allows pi sqrt(2), in its widths over the root of the depth


def exp_and_expm1(z: Complex) -> tuple[Complex, Complex]:
    """exp(z) and exp(z) - 1, each to full relative accuracy. A ball shows any cancellation in its radius."""
    if 0 < noise(z) < 0.5:
        less_one = expm1(z)
        return 1 + less_one, less_one
    power = exp(z)
    return power, power - 1


def log_gamma(x: Real) -> Real:
    """For x > 0: Stirling's series, after shifting x up until ten terms are enough."""
    if is_ball(x):
        return ball_log_gamma(x)
    shifts = like(1.0, x)
    while x < (8 if EPS > 1e-20 else 40):
        shifts, x = shifts * x, x + 1
    u = 1 / (x * x)
    late = like(1.0, x) / 156 - u * (like(3617.0, x) / 122400 - u * (like(43867.0, x) / 244188 - u * 174611 / 125400))
    series = like(1.0, x) / 1680 - u * (like(1.0, x) / 1188 - u * (like(691.0, x) / 360360 - u * late))
    series = like(1.0, x) / 12 - u * (like(1.0, x) / 360 - u * (like(1.0, x) / 1260 - u * series))
    return (x - 0.5) * log(x) - x + log(2 * pi(x)) / 2 + series / x - log(shifts)


def erfcx(z: Complex) -> Complex:
    """exp(z^2) erfc(z) for Re z >= 0: the trapezoidal rule with its pole, after Al Azah and Chandler-Wilde (2021)."""
    if is_ball(re(z)):
        return ball_erfcx(z)
    if noise(z) > 1e40:
        return 1 / (z * sqrt(pi(re(z))))
    h, square = like(0.5 if EPS > 1e-20 else 0.359375, re(z)), z * z
    # The nodes are at whole or at half steps, whichever keeps them away from the pole at i z.
    steps = size(im(z)) / h
    halves = re(z) > size(im(z)) or not 0.25 <= steps - floor(steps) <= 0.75
    node = h / 2 if halves else h
    weight, fall, slowing = exp(-node * node), exp(-h * (2 * node + h)), exp(-2 * h * h)
    total = 0 if halves else 0.5 / square
    while node * node < FULL_DEPTH:
        total = total + weight / (square + node * node)
        node, weight, fall = node + h, weight * fall, fall * slowing
    total = total * z * (2 * h / pi(h))
    if re(z) < pi(h) / h and re(square) - 2 * pi(h) / h * re(z) > -FULL_DEPTH - 3:
        turn = exp(z * (2 * pi(h) / h))
        total = total + 2 * exp(square) / (1 + turn if halves else 1 - turn)
    return total


def _bessel_series(a: Real, z: Complex) -> tuple[Complex, Complex, float]:
    quarter = z * z / 4
    term = quarter / a
    total, sizes, k = 1 + term, 1 + noise(term), 1
    while noise(term) > EPS / 8 * sizes or k * k < noise(quarter) / (a + 1):
        term = term * quarter * (1 / ((a + k) * (k + 1)))
        total, sizes, k = total + term, sizes + noise(term), k + 1
    return -z, total, (2 + k / 3.0) * sizes / noise(total)


def _bessel_asymptotic(a: Real, z: Complex) -> tuple[Complex, Complex, float]:
    """Hankel's expansion, with both of its exponentials."""
    nu, inverse = a - 1, 1 / (8 * z)
    term: Complex = 1
    same, alternate, k = term, term, 0
    while noise(term) > EPS / 8:
        term = term * inverse * ((2 * nu - (2 * k + 1)) * (2 * nu + (2 * k + 1)) / (k + 1))
        same, alternate, k = same + term, alternate + (term if k % 2 == 1 else -term), k + 1
    turn = (nu + 0.5) * pi(a)
    minor = same * exp(complex_of(0, turn if im(z) >= 0 else -turn) - 2 * z)
    gamma, power = log_gamma(a), nu * log(z / 2)
    base = (alternate + minor) / sqrt(2 * pi(a) * z)
    spoilt = (4 + noise(minor) * (2 + noise(turn))) / noise(alternate + minor)
    return gamma - power, base, 20 + noise(gamma) + noise(power) + spoilt


def _bessel_recurrence(a: Real, z: Complex) -> tuple[Complex, Complex, float]:
    """Miller's backward recurrence for the ratios of 0F1(b + k), normalised by Gegenbauer's expansion of exp(z)."""
    order, r, quarter = truncated(floor(a)) - 1, rough(size(z)), z * z / 4
    b = a - order
    turning = max(r, 1.0 * order) + FULL_DEPTH / 3 * (1 + exp(rough_log(r) / 3))
    decaying = sqrt(1.0 * order * order + 2.6 * FULL_DEPTH * r * r / rough(re(z))) + FULL_DEPTH / 2
    if not min(turning, decaying) < _MAX_RECURRENCE:
        return z, z, NAN
    count = truncated(min(turning, decaying))
    ratio: Complex = 0
    total, product, exponent, sizes = 1 + ratio, 1 + ratio, ratio, 1.0
    for k in range(count, -1, -1):
        ratio = 1 / (1 + quarter * ratio * (1 / ((b + k) * (b + (k + 1)))))
        step = z * ratio * ((2 * b + (k - 2)) / ((b + (k - 1)) * (2 * k + 2))) if k > 0 else z * ratio
        total, sizes = 1 + step * total, 1 + rough(size(step)) * sizes
        if k < order:
            product = product * ratio
            if not 1e-100 < noise(product) < 1e100:
                exponent, product = exponent + log(product), 1
    if order < 0:
        product = 1 + quarter * ratio / (a * b)
    return exponent, product / total, (4 + 2 * sqrt(1.0 * count)) * (1 + sizes / noise(total))


def _bessel_saddle(a: Real, z: Complex, depth: float) -> tuple[Complex, Complex, float]:
    """For a large order: Schlaefli's integral, by the trapezoidal rule on the steepest line through its saddle.

    With R = sqrt(nu^2 + z^2) it is Gamma(a) exp(R - z) ((R + nu) / 2)^-nu times the integral over u of
    exp(R (cosh u - 1) + nu (sinh u - u)) / (2 pi i). Debye's series is the expansion of that integral.
    """
    nu = a - 1
    root = sqrt(nu * nu + z * z)
    step = like(_SADDLE_STEP / sqrt(depth), a) / sqrt(root)
    half = complex_of(0, like(0.5, a)) * step
    growth = expm1(half)
    rise: Complex = 0
    total: Complex = 0.5
    for k in range(1, truncated(depth) + 1):
        rise = rise + growth + rise * growth  # exp(u / 2) - 1
        sinh = rise * (2 + rise) / (2 + 2 * rise)  # of u / 2, whose cosh is 1 + rise - sinh
        even, odd = 2 * root * sinh * sinh, 2 * nu * (sinh * (1 + rise - sinh) - k * half)
        total = total + (exp(even + odd) + exp(even - odd)) / 2
        if rough(re(even)) + size(rough(re(odd))) < -depth:
            break
    gamma, power, rest = log_gamma(a), nu * log((root + nu) / 2), nu * nu / (root + z)
    base = blurred(total, exp(like(2 - depth, a))) * step / pi(a)
    return gamma - power + rest, base, 20 + noise(gamma) + noise(power) + noise(rest)


def bessel(a: Real, z: Complex) -> tuple[Complex, Complex, float]:
    """exp(-z) 0F1(a; z^2 / 4) as exp(exponent) * base, and the roundings in it, for a > 0.

    It is Gamma(a) exp(-z) I_nu(z) / (z / 2)^nu with nu = a - 1, is entire in z, and never underflows.
    """
    right = -z if rough(re(z)) < 0 else z  # but for exp(-z), the function is even
    r, depth = size(z), -rough_log(radius(pi(a))) if is_ball(a) else FULL_DEPTH
    # One saddle is enough away from the turning points at z = +-i nu, and from the zeros beyond them.
    one_saddle = rough(a) > LARGE_ORDER * depth and (2 * r < a or rough(re(right)) > size(rough(im(z))))
    longest = r * r / (2 * (sqrt(a * a + r * r) + a))  # the index of the series' largest term
    if is_ball(a):
        if not (one_saddle and longest > depth):
            return 0, ball_bessel(a, z), 0.0
        exponent, base, _ = _bessel_saddle(a, right, depth)
        return exponent + (right - z), base, 0.0
    if r == 0 or (longest < 25 and longest * (r - re(right)) < r):
        exponent, base, roundings = _bessel_series(a, right)
    elif r > 0.55 * FULL_DEPTH + a * a / 2:
        exponent, base, roundings = _bessel_asymptotic(a, right)
    elif one_saddle:
        exponent, base, roundings = _bessel_saddle(a, right, depth)
    else:
        exponent, base, roundings = _bessel_recurrence(a, right)
    return exponent + (right - z), base, roundings + 2 * noise(min(r, a)) + 2 * noise(im(z))


def _bessel_k_series(z: Complex, depth: float) -> tuple[Complex, Complex, float]:
    """K_0 is the sum of (z^2 / 4)^k (psi(k + 1) - log(z / 2)) / k!^2, and z K_1 is -z times its slope."""
    quarter, shift = z * z / 4, -log(z / 2) - (like(_EULER, re(z)) + _EULER_REST)
    term: Complex = 1
    first, second, sizes, k = shift, term, 1 + noise(shift), 0
    aim = rough_exp(-depth - 3 - rough(re(z)))
    while noise(term) > aim:
        k += 1
        inverse = like(1.0, re(z)) / k
        term, shift = term * (quarter * (inverse * inverse)), shift + inverse
        part = term * shift
        first, second, sizes = first + part, second + (term - 2 * k * part), sizes + noise(part)
    growth = exp(z)
    return growth * first, growth * second, 4 + 2 * sizes / noise(first)


def _bessel_k_recurrence(z: Complex, depth: float) -> tuple[Complex, Complex, float]:
    """Temme's (1975) backward recurrence for w_k = (1/2)_k^2 U(k + 1/2, 1, 2 z) / k!, whose sum is (2 z)^(-1/2)."""
    r = rough(size(z))
    count = truncated(min(depth * depth / (4 * (r + rough(re(z)))) + depth / 4 + 3, _MAX_RECURRENCE))
    if r > 10 * depth:  # the terms fall as k! / (2 z)^k, and more of them could overflow
        count = truncated(depth / rough_log(r / depth))
    later: Complex = 0
    current: Complex = 1
    total = current
    for k in range(count, 0, -1):
        share = like(k, re(z)) / ((k - 0.5) * (k - 0.5))
        later, current = current, (2 * share) * (z + k) * current - share * (k + 1) * later
        total = total + current
    unit = sqrt(pi(re(z)) / 2) / (sqrt(z) * total)
    return unit * current, unit * ((z + 0.5) * current - later), 10.0


def bessel_k(z: Complex, depth: float, with_first: bool) -> tuple[Complex, Complex, float]:
    """exp(z) K_0(z), z exp(z) K_1(z), and their roundings, to this depth and for |arg z| < 2.5.

    Unless the first order is asked for, the second number may be anything.
    """
    if is_ball(re(z)):
        return ball_bessel_k(0, z), z * ball_bessel_k(1, z) if with_first else z, 0.0
    depth = min(depth, FULL_DEPTH)
    # The series cancels by exp(|z| + Re z), so it serves as far as there are digits to spare.
    if rough(size(z) + re(z)) < max(FULL_DEPTH - depth - 1, 2.0) and noise(z) < 10:
        zeroth, first, roundings = _bessel_k_series(z, depth)
    else:
        zeroth, first, roundings = _bessel_k_recurrence(z, depth)
    return zeroth, first, roundings + rough_exp(-depth) / EPS
