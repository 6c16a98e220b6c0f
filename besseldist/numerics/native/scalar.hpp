// The vocabulary of scalar.py for the compiled engine: in double, or with BESSELDIST_WIDE in double-double.
#pragma once
#include <Python.h>

#include <chrono>
#include <cmath>

#include "double_double.hpp"

#if defined(__FAST_MATH__) || defined(_M_FP_FAST) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "besseldist's error estimates and exact sums need IEEE arithmetic, so it cannot be built with fast-math"
#endif

// In double a call would cost as much as the arithmetic, and in double-double inlining only bloats the code.
#if defined(__GNUC__) && !defined(BESSELDIST_WIDE)
#define BESSELDIST_INLINE inline __attribute__((always_inline))
#undef CYTHON_INLINE
#define CYTHON_INLINE BESSELDIST_INLINE
#else
#define BESSELDIST_INLINE inline
#endif

namespace bd {

#ifdef BESSELDIST_WIDE
typedef Wide Real;
const double EPS = 1e-31;
const Real PI = WIDE_PI;
#else
typedef double Real;
const double EPS = 2.220446049250313e-16;
const Real PI = WIDE_PI.hi;
using std::atan2, std::exp, std::expm1, std::floor, std::log, std::log1p, std::sqrt;
inline void sine_and_cosine(double x, double& sine, double& cosine) { sine = std::sin(x), cosine = std::cos(x); }
#endif

#ifdef BESSELDIST_WIDE
inline Real sqrt(double x) { return sqrt(Real(x)); }
inline Real exp(double x) { return exp(Real(x)); }
inline Real noise(double x) { return std::fabs(x); }
inline Real size(double x) { return std::fabs(x); }
#endif

inline double leading(double x) { return x; }
inline Real pi(Real) { return PI; }
inline Real like(Real x, Real) { return x; }
inline Real rough(Real x) { return x; }
inline long whole(Real x) { return std::fabs(leading(x)) < 2e9 ? long(leading(x)) : 0; }
inline bool finite(Real x) { return std::isfinite(leading(x)); }
inline Real size(Real x) { return std::signbit(leading(x)) ? -x : x; }
inline Real rough_exp(Real x) { return std::exp(leading(x)); }
inline Real rough_log(Real x) { return std::log(leading(x)); }
inline Real sin(Real x) {
    Real sine, cosine;
    sine_and_cosine(x, sine, cosine);
    return sine;
}

// std::complex would guard each product against infinities, and is defined only for the built-in types.
struct Complex {
    Real re, im;
    Complex() = default;
    Complex(Real real, Real imaginary = 0.0) : re(real), im(imaginary) {}
#ifdef BESSELDIST_WIDE
    Complex(double real) : re(real), im(0.0) {}
#endif
};

inline Real re(Complex z) { return z.re; }
inline Real im(Complex z) { return z.im; }
inline Real square(Complex z) { return z.re * z.re + z.im * z.im; }
inline bool moderate(double square) { return square > 1e-280 && square < 1e280; }
inline Real noise(Complex z) { return std::fabs(leading(z.re)) + std::fabs(leading(z.im)); }
inline Real noise(Real x) { return std::fabs(leading(x)); }
BESSELDIST_INLINE Real size(Complex z) {
    double x = leading(z.re), y = leading(z.im), sum = x * x + y * y;
    return moderate(sum) ? std::sqrt(sum) : std::hypot(x, y);
}

inline Complex operator-(Complex a) { return {-a.re, -a.im}; }
inline Complex operator+(Complex a, Complex b) { return {a.re + b.re, a.im + b.im}; }
inline Complex operator-(Complex a, Complex b) { return {a.re - b.re, a.im - b.im}; }
inline Complex operator*(Complex a, Complex b) { return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re}; }
BESSELDIST_INLINE Complex reciprocal(Complex z) {
    Real sum = square(z);
    if (moderate(leading(sum))) {
        Real inverse = 1.0 / sum;
        return {z.re * inverse, -z.im * inverse};
    }
    Real unit = noise(z);
    z = {z.re / unit, z.im / unit};
    return {z.re / square(z) / unit, -z.im / square(z) / unit};
}
BESSELDIST_INLINE Complex operator/(Complex a, Complex b) { return a * reciprocal(b); }

inline bool operator==(Complex a, double b) { return a.re == b && a.im == 0.0; }
inline bool operator!=(Complex a, double b) { return !(a == b); }

#define BESSELDIST_MIXED(T)                                                  \
    inline Complex operator+(Complex a, T b) { return {a.re + b, a.im}; }     \
    inline Complex operator+(T b, Complex a) { return {a.re + b, a.im}; }     \
    inline Complex operator-(Complex a, T b) { return {a.re - b, a.im}; }     \
    inline Complex operator-(T b, Complex a) { return {b - a.re, -a.im}; }    \
    inline Complex operator*(Complex a, T b) { return {a.re * b, a.im * b}; } \
    inline Complex operator*(T b, Complex a) { return {a.re * b, a.im * b}; } \
    inline Complex operator/(Complex a, T b) { return {a.re / b, a.im / b}; } \
    inline Complex operator/(T b, Complex a) { return reciprocal(a) * b; }
BESSELDIST_MIXED(Real)
#ifdef BESSELDIST_WIDE
BESSELDIST_MIXED(double)
#endif

BESSELDIST_INLINE Real modulus(Complex z) {
    Real sum = square(z);
    if (moderate(leading(sum))) return sqrt(sum);
    Real unit = noise(z);
    return unit == 0.0 ? unit : unit * sqrt(square(z / unit));
}
BESSELDIST_INLINE Complex sqrt(Complex z) {
    Real larger = sqrt(0.5 * (modulus(z) + size(z.re)));
    if (larger == 0.0) return z;
    Real smaller = 0.5 * z.im / larger;
    return z.re >= 0.0 ? Complex(larger, smaller) : Complex(size(smaller), z.im < 0.0 ? -larger : larger);
}
BESSELDIST_INLINE Complex exp(Complex z) {
    Real power = exp(z.re), sine, cosine;
    if (power == 0.0 || z.im == 0.0) return power;
    sine_and_cosine(z.im, sine, cosine);
    return {power * cosine, power * sine};
}
inline Complex expm1(Complex z) {
    Real rise = expm1(z.re), sine, cosine;
    sine_and_cosine(0.5 * z.im, sine, cosine);
    Real fall = 2.0 * sine * sine;
    return {rise * (1.0 - fall) - fall, 2.0 * sine * cosine * (1.0 + rise)};
}
inline Complex log(Complex z) {
    Real sum = square(z);
    return {moderate(leading(sum)) ? 0.5 * log(sum) : log(modulus(z)), atan2(z.im, z.re)};
}
inline Complex log1p(Complex z) {
    if (!(noise(z) < 0.5)) return log(1.0 + z);
    return {0.5 * log1p(2.0 * z.re + square(z)), atan2(z.im, 1.0 + z.re)};
}

struct Row {
    Real cells[24];
    const Real* table;
    Real operator[](long k) const { return cells[k]; }
};
inline Real entry(const Row& row, long k) { return row.table[k]; }
template <class... Numbers>
inline Row derive(const Row& from, Numbers... numbers) {
    static_assert(sizeof...(numbers) * sizeof(Real) <= sizeof(Row::cells), "a row holds at most 24 numbers");
    Row row;
    int k = 0;
    ((row.cells[k++] = numbers), ...);
    row.table = from.table;
    return row;
}

// Not every flag that bends the arithmetic shows in a macro, so the built engine is asked as well.
inline bool keeps_ieee_arithmetic() {
    volatile double one = 1.0, small = 0x1p-60, zero = 0.0, three = 3.0, ten = 10.0;
    double third = one / three, nan = zero / zero;
    bool sums_are_exact = exact_sum(one, small).lo == small && exact_sum(small, one).lo == small;
    bool rounds_each_step = third * three - one == 0.0 && three / 10.0 == three / ten && one / ten == 0.1;
    return sums_are_exact && rounds_each_step && nan != nan && !std::isfinite(one / zero) && std::signbit(-zero);
}

// Ctrl-C. Some twenty times a second a long computation takes the GIL, so that Python can run its handlers.
// Only the main thread gets signals, so the threads that share a call also watch a flag that it sets.
struct Watch {
    bool stopped;
    unsigned asked;
    std::chrono::steady_clock::time_point due;
    const volatile char* abandoned;
};
inline Watch& watch() {
    static thread_local Watch state;
    return state;
}
inline void start_watch(const volatile char* abandoned, double work) {
    work_left() = work;
    watch() = {false, 0, std::chrono::steady_clock::now() + std::chrono::milliseconds(50), abandoned};
}
inline bool interrupted() {
    if (++watch().asked % 64 == 0 && !watch().stopped && std::chrono::steady_clock::now() > watch().due) {
        const volatile char* abandoned = watch().abandoned;  // a handler may use the engine, and so the watch
        double work = work_left();
        bool stop = (abandoned && *abandoned) || !Py_IsInitialized();  // a daemon thread outlives the interpreter
        if (!stop) {
            PyGILState_STATE held = PyGILState_Ensure();
            stop = PyErr_CheckSignals() < 0;
            PyGILState_Release(held);
        }
        start_watch(abandoned, work);
        watch().stopped = stop;
    }
    return watch().stopped || work_left() < 0;
}

}  // namespace bd
