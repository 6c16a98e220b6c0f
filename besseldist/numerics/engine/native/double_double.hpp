// A real number as the unevaluated sum of two doubles: about 31 digits, on any IEEE machine.
// The sums and products are Knuth's and Dekker's exact ones, so the compiler must neither reorder nor fuse them.
#pragma once
#include <cmath>

namespace bd {

struct Wide {
    double hi, lo;
    Wide() = default;
    Wide(double high, double low = 0.0) : hi(high), lo(low) {}
};

const Wide WIDE_PI(3.141592653589793, 1.2246467991473532e-16);
const Wide WIDE_LOG_2(0.6931471805599453, 2.3190468138462996e-17);

// An infinity has no low part, and computing one would turn it into NaN.
inline Wide renormalised(double big, double small) {
    double sum = big + small;
    return std::isfinite(sum) ? Wide(sum, small - (sum - big)) : Wide(std::isfinite(small) ? sum : big);
}
inline Wide exact_sum(double a, double b) {
    double sum = a + b, part = sum - a;
    return Wide(sum, (a - (sum - part)) + (b - part));
}
inline Wide exact_product(double a, double b) {
    double product = a * b;
    return Wide(product, std::fma(a, b, -product));
}

inline Wide operator-(Wide a) { return Wide(-a.hi, -a.lo); }
inline Wide operator+(Wide a, Wide b) {
    Wide high = exact_sum(a.hi, b.hi), low = exact_sum(a.lo, b.lo);
    high = renormalised(high.hi, high.lo + low.hi);
    return renormalised(high.hi, high.lo + low.lo);
}
inline Wide operator-(Wide a, Wide b) { return a + -b; }
inline Wide operator*(Wide a, Wide b) {
    Wide product = exact_product(a.hi, b.hi);
    return renormalised(product.hi, product.lo + (a.hi * b.lo + a.lo * b.hi));
}
inline Wide operator/(Wide a, Wide b) {
    double first = a.hi / b.hi;
    Wide product = exact_product(first, b.hi);
    return renormalised(first, (((a.hi - product.hi) - product.lo) + (a.lo - first * b.lo)) / b.hi);
}
inline Wide operator+(Wide a, double b) {
    Wide sum = exact_sum(a.hi, b);
    return renormalised(sum.hi, sum.lo + a.lo);
}
inline Wide operator+(double a, Wide b) { return b + a; }
inline Wide operator-(Wide a, double b) { return a + -b; }
inline Wide operator-(double a, Wide b) { return -b + a; }
inline Wide operator*(Wide a, double b) {
    Wide product = exact_product(a.hi, b);
    return renormalised(product.hi, product.lo + a.lo * b);
}
inline Wide operator*(double a, Wide b) { return b * a; }
inline Wide operator/(Wide a, double b) { return a / Wide(b); }
inline Wide operator/(double a, Wide b) { return Wide(a) / b; }
#define BESSELDIST_ASSIGNING(op) \
    inline Wide& operator op##=(Wide& a, Wide b) { return a = a op b; }
BESSELDIST_ASSIGNING(+)
BESSELDIST_ASSIGNING(-)
BESSELDIST_ASSIGNING(*)
BESSELDIST_ASSIGNING(/)
inline bool operator==(Wide a, Wide b) { return a.hi == b.hi && a.lo == b.lo; }
inline bool operator==(Wide a, double b) { return a == Wide(b); }
inline bool operator!=(Wide a, Wide b) { return !(a == b); }
inline bool operator!=(Wide a, double b) { return !(a == b); }
inline bool operator<(Wide a, Wide b) { return a.hi < b.hi || (a.hi == b.hi && a.lo < b.lo); }
inline bool operator<=(Wide a, Wide b) { return a < b || a == b; }
inline bool operator>(Wide a, Wide b) { return b < a; }
inline bool operator>=(Wide a, Wide b) { return b <= a; }

inline double leading(Wide a) { return a.hi; }
inline Wide scaled(Wide a, int power) { return Wide(std::ldexp(a.hi, power), std::ldexp(a.lo, power)); }
inline Wide floor(Wide a) {
    double high = std::floor(a.hi);
    return high == a.hi ? renormalised(high, std::floor(a.lo)) : Wide(high);
}
inline Wide sqrt(Wide a) {
    double root = std::sqrt(a.hi);
    return renormalised(root, (a - exact_product(root, root)).hi / (2 * root));
}

// The sum of x^k / (first + stride k)! over k < count.
inline Wide factorial_series(Wide x, int first, int stride, int count) {
    static const struct Reciprocals {
        Wide of[30];
        Reciprocals() {
            of[0] = 1.0;
            for (int k = 1; k < 30; k++) of[k] = of[k - 1] / k;
        }
    } reciprocals;
    Wide sum = 0.0;
    for (int k = count - 1; k >= 0; k--) sum = sum * x + reciprocals.of[first + stride * k];
    return sum;
}

// How many more exponentials this thread may take. They are most of the work, and so measure it without a clock.
inline double& work_left() {
    static thread_local double left;
    return left;
}

// exp(x) - 1 for |x| < 1/2: the series at x / 16, doubled four times.
inline Wide small_expm1(Wide x) {
    work_left() -= 1;
    x = x * 0.0625;
    Wide sum = x * factorial_series(x, 1, 1, 14);
    for (int k = 0; k < 4; k++) sum = sum * (sum + 2.0);
    return sum;
}
inline Wide exp(Wide x) {
    if (!(std::fabs(x.hi) < 709.78)) return std::exp(x.hi);
    double power = std::nearbyint(x.hi / WIDE_LOG_2.hi);
    return scaled(small_expm1(x - WIDE_LOG_2 * power) + 1.0, int(power));
}
inline Wide expm1(Wide x) { return std::fabs(x.hi) < 0.5 ? small_expm1(x) : exp(x) - 1.0; }

// Each inverse function is one step of Newton's method from its value in double.
inline Wide log1p(Wide x);
inline Wide log(Wide x) {
    if (!(x.hi > 0 && std::isfinite(x.hi))) return std::log(x.hi);
    int power = std::ilogb(x.hi * 0.7) + 1;
    return log1p(scaled(x, -power) - 1.0) + WIDE_LOG_2 * power;
}
inline Wide log1p(Wide x) {
    if (!(x.hi > -0.35 && x.hi < 0.6)) return log(x + 1.0);
    double first = std::log1p(x.hi);
    Wide reached = small_expm1(first);
    return renormalised(first, (x - reached).hi / (1 + reached.hi));
}
inline void sine_and_cosine(Wide x, Wide& sine, Wide& cosine) {
    double quarters = std::nearbyint(x.hi / (WIDE_PI.hi / 2));
    x = x - WIDE_PI * (quarters / 2);
    Wide s = x * factorial_series(-(x * x), 1, 2, 14), c = sqrt(1.0 - s * s);
    double turn = quarters - 4 * std::floor(quarters / 4);
    sine = turn == 0 ? s : turn == 1 ? c : turn == 2 ? -s : -c;
    cosine = turn == 0 ? c : turn == 1 ? -s : turn == 2 ? -c : s;
}
inline Wide atan2(Wide y, Wide x) {
    double first = std::atan2(y.hi, x.hi);
    Wide sine, cosine;
    sine_and_cosine(first, sine, cosine);
    return renormalised(first, (y * cosine - x * sine).hi / (x.hi * cosine.hi + y.hi * sine.hi));
}

}  // namespace bd
