// The vocabulary of scalar.py, and Python's own constructs, for the compiled engine:
// in double, with BESSELDIST_WIDE in double-double, or with BESSELDIST_LANES in double and in lanes of doubles.
#pragma once
// A fused product would spoil the exact sums. GCC has no such pragma, and is told so by a flag, in setup.py.
#if defined(_MSC_VER) && !defined(__clang__)
#pragma fp_contract(off)
#elif defined(__clang__)
#pragma STDC FP_CONTRACT OFF
#endif

#include <Python.h>

#include <atomic>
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
#define BESSELDIST_CALLED static __attribute__((noinline))
#else
#define BESSELDIST_INLINE inline
#define BESSELDIST_CALLED inline
#endif
// In wide lanes the exponential is worth its share of the build.
#if BESSELDIST_LANES >= 4
#define BESSELDIST_HOT BESSELDIST_INLINE
#else
#define BESSELDIST_HOT BESSELDIST_CALLED
#endif

namespace bd {

typedef long long Int;
typedef unsigned long long Word;

// One number is a single lane. lanes.hpp has the same words for several.
typedef bool Mask;
typedef double Rough;
inline bool any(bool flag) { return flag; }
inline bool all(bool flag) { return flag; }
inline double select(bool which, double a, double b) { return which ? a : b; }
inline double rough_sqrt(double x) { return std::sqrt(x); }

#ifdef BESSELDIST_WIDE
typedef Wide Real;
const double EPS = 1e-31;
const Real PI = WIDE_PI;
inline Real select(bool which, Real a, Real b) { return which ? a : b; }
inline double leading(double x) { return x; }
inline Real inlined_exp(Real x) { return exp(x); }
inline Real rough_exp(Real x) { return std::exp(x.hi); }
inline Real rough_log(Real x) { return std::log(x.hi); }
inline Real size(Real x) { return std::signbit(x.hi) ? -x : x; }
inline Real noise(Real x) { return std::fabs(x.hi); }
inline bool finite(Real x) { return std::isfinite(x.hi); }
#else
typedef double Real;
typedef Word Bits;
const double EPS = 2.220446049250313e-16;
const Real PI = WIDE_PI.hi;
using std::sqrt;
inline Bits bits_of(double x) {
    Bits bits;
    std::memcpy(&bits, &x, sizeof(x));
    return bits;
}
inline double from_bits(Bits bits) {
    double x;
    std::memcpy(&x, &bits, sizeof(x));
    return x;
}
inline double each_where(bool, double (*f)(double, double), double a, double b, double) { return f(a, b); }
#include "elementary.hpp"
#endif

inline Int truncated(Real x) { return std::fabs(leading(x)) < 2e9 ? Int(leading(x)) : 0; }
#include "arithmetic.hpp"

#ifdef BESSELDIST_WIDE
inline Real power(Real x, Real y) {
    if (y == double(truncated(y))) return whole_power(x, truncated(y));
    return x > 0.0 && finite(x) && finite(y) ? exp(y * log(x)) : Real(std::pow(x.hi, y.hi));
}
#endif

// Python's ints.
inline Int absolute(Int k) { return k < 0 ? -k : k; }
inline Int python_min(Int a, Int b) { return b < a ? b : a; }
inline Int python_max(Int a, Int b) { return b > a ? b : a; }
inline Int power(Int k, Int n) { return repeated_product(k, n); }
template <Int n> inline Int floored_remainder(Int k) { return n & (n - 1) ? (k % n + n) % n : k & (n - 1); }
template <Int n> inline Int floored_quotient(Int k) { return n == 2 ? k >> 1 : (k - floored_remainder<n>(k)) / n; }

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
// Its tag names the function, for the code in lanes.
template <class Result, class... Arguments>
struct Bound {
    Result (*call)(const void*, Arguments...);
    int tag;
    Real record[48];

    Bound() = default;
    template <class Record>
    Bound(Result (*function)(const void*, Arguments...), int tag, const Record& fixed) : call(function), tag(tag) {
        static_assert(sizeof(Record) <= sizeof(record), "the translator checks the room that a record takes");
        std::memcpy(record, &fixed, sizeof(Record));
    }
    Result operator()(Arguments... arguments) const { return call(record, arguments...); }
};

// A function of a point and a record, at many points. A module of lanes supplies these, one for each tag that needs it.
typedef void (*Kernel)(const void* record, const Real* points, void* results, Int count);
const int MOST_LANES = 16;
struct Kernels {
    int lanes;
    Kernel (*of)(int tag);
    bool (**interrupted)();  // the engine puts its own here
};
inline std::atomic<const Kernels*> kernels;

template <auto function, int tag, class Result, class Record>
inline Int fill(Result* results, const Record& record, const Real* points, Int count) {
    if (const Kernels* in_use = kernels) {
        in_use->of(tag)(&record, points, results, count);
    } else {
        for (Int k = 0; k < count; ++k) results[k] = function(points[k], record);
    }
    return count;
}

// The values of `along`, each computed with the next few.
template <auto function, int tag, class Result, class Record>
struct Along {
    const Record record;
    const Real ratio;
    Int left, lanes, ready = 0, taken = 0;
    Real points[MOST_LANES];
    Result results[MOST_LANES];

    Along(const Record& record, Real first, Real ratio, Int count) : record(record), ratio(ratio), left(count) {
        const Kernels* in_use = kernels;
        lanes = in_use ? in_use->lanes : 1;
        lay_out(first);
    }
    void lay_out(Real point) {
        for (Int k = 0; k < lanes; ++k, point = point * ratio) points[k] = point;
    }
    bool has_more() {
        if (taken < ready) return true;
        taken = 0, ready = python_min(lanes, left), left -= ready;
        if (ready <= 0) return false;
        fill<function, tag>(results, record, points, ready);
        lay_out(points[lanes - 1] * ratio);  // now, so that they are in memory by the time that they are needed
        return true;
    }
    const Result& next() { return results[taken++]; }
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

#ifdef BESSELDIST_LANES
inline bool (*interrupted)();
#else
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
#endif

}  // namespace bd

#ifdef BESSELDIST_LANES
#include "lanes.hpp"
#endif
