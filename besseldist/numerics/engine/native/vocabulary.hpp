// The vocabulary of scalar.py, and Python's own constructs, for the compiled engine:
// in double, or with BESSELDIST_WIDE in double-double.
#pragma once
#include <Python.h>

#include <chrono>
#include <cmath>
#include <cstring>

#include "double_double.hpp"

#if defined(__FAST_MATH__) || defined(_M_FP_FAST) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "besseldist's error estimates and exact sums need IEEE arithmetic, so it cannot be built with fast-math"
#endif

// In double a call would cost as much as the arithmetic, and in double-double inlining only bloats the code.
#if defined(__GNUC__) && !defined(BESSELDIST_WIDE)
#define BESSELDIST_INLINE inline __attribute__((always_inline))
#else
#define BESSELDIST_INLINE inline
#endif

namespace bd {

typedef long long Int;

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
inline Real middle(Real x) { return x; }
inline Int truncated(Real x) { return std::fabs(leading(x)) < 2e9 ? Int(leading(x)) : 0; }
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

inline Complex complex_of(Real x, Real y) { return {x, y}; }
inline Real re(Real x) { return x; }
inline Real im(Real) { return 0.0; }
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

inline bool operator==(Complex a, Complex b) { return a.re == b.re && a.im == b.im; }
inline bool operator!=(Complex a, Complex b) { return !(a == b); }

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

// No number is a ball here, so the last three of these are never reached.
inline bool is_ball(Real) { return false; }
inline Real radius(Real) { return 0.0; }
inline Complex blurred(Complex z, Real) { return z; }
inline Complex ball_erfcx(Complex z) { return z; }
inline Complex ball_bessel(Real, Complex z) { return z; }
inline Real ball_log_gamma(Real x) { return x; }

// Python's abs, min, max, //, % and **. A NaN that comes first is the least and the greatest.
inline Int absolute(Int k) { return k < 0 ? -k : k; }
inline Real absolute(Real x) { return size(x); }
inline Real absolute(Complex z) { return modulus(z); }
template <class T> BESSELDIST_INLINE T python_min(T a, T b) { return b < a ? b : a; }
template <class T> BESSELDIST_INLINE T python_max(T a, T b) { return b > a ? b : a; }
template <Int n> inline Int floored_remainder(Int k) { return n & (n - 1) ? (k % n + n) % n : k & (n - 1); }
template <Int n> inline Int floored_quotient(Int k) { return n == 2 ? k >> 1 : (k - floored_remainder<n>(k)) / n; }

template <class T>
BESSELDIST_INLINE T repeated_product(T x, Int n) {
    if (n == 2) return x * x;
    T found = n % 2 ? x : T(1);
    for (n /= 2; n > 0; n /= 2) {
        x = x * x;
        if (n % 2) found = found * x;
    }
    return found;
}
inline Int power(Int k, Int n) { return repeated_product(k, n); }
template <class T>
BESSELDIST_INLINE T whole_power(T x, Int n) { return n < 0 ? 1.0 / repeated_product(x, -n) : repeated_product(x, n); }
inline Complex power(Complex z, Real y) {
    if (y == double(truncated(y)) && size(y) < 100.0) return whole_power(z, truncated(y));
    return z == Complex(0.0) && y > 0.0 ? z : exp(y * log(z));
}
inline Real power(Real x, Real y) {
#ifdef BESSELDIST_WIDE
    if (y == double(truncated(y))) return whole_power(x, truncated(y));
    if (x > 0.0 && finite(x) && finite(y)) return exp(y * log(x));
#endif
    return std::pow(leading(x), leading(y));
}
// Each product costs a rounding, so only a small power is made of them.
template <class T>
BESSELDIST_INLINE T power(T x, Int n) { return absolute(n) <= 4 ? whole_power(x, n) : power(x, Real(double(n))); }

template <class A, class B> struct Several2 { A item0; B item1; };
template <class A, class B, class C> struct Several3 { A item0; B item1; C item2; };
template <class A, class B, class C, class D> struct Several4 { A item0; B item1; C item2; D item3; };

template <class Item>
struct Table {
    const Item* first;
    Int count;
    const Item& operator[](Int k) const { return first[k]; }
};
template <class Item>
inline Table<Item> as_table(Table<Real> numbers) {
    return {reinterpret_cast<const Item*>(numbers.first), numbers.count / Int(sizeof(Item) / sizeof(Real))};
}

// What `bind` gives. It holds a copy of the record, so that one compiled inversion serves every transform.
template <class Result, class... Arguments>
struct Bound {
    Result (*call)(const void*, Arguments...);
    Real record[28];

    Bound() = default;
    template <class Record>
    Bound(Result (*function)(const void*, Arguments...), const Record& fixed) : call(function) {
        static_assert(sizeof(Record) <= sizeof(record), "the translator checks the room that a record takes");
        std::memcpy(record, &fixed, sizeof(Record));
    }
    Result operator()(Arguments... arguments) const { return call(record, arguments...); }
};

// What the translator lists for entry.hpp.
template <class Estimate>
struct Listed {
    const char* name;
    Int cells, tables;
    Bound<Estimate, Real, Real> (*load)(const Real* cells, const Table<Real>* tables);
};
struct Source {
    const char* path;
    unsigned long checksum;
};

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
