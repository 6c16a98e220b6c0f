// Lanes of doubles, by the vector types of GCC and Clang. A register holds BESSELDIST_LANES of them. A number takes two
// registers, so that the processor has a second chain of work while it waits on the first.
// An int or a choice that differs between lanes is held as a double too.
#pragma once
#include <type_traits>
#include <utility>
#if defined(__x86_64__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

#define BESSELDIST_IN_PLACE __attribute__((always_inline))
#define BESSELDIST_APART __attribute__((noinline))

namespace bd::lanes {

const int WIDTH = BESSELDIST_LANES, COUNT = 2 * WIDTH;
static_assert(COUNT <= MOST_LANES);
typedef double Doubles __attribute__((vector_size(8 * WIDTH)));
typedef Word Words __attribute__((vector_size(8 * WIDTH)));

// The operations that the vector types lack, or do slowly.
#if BESSELDIST_LANES == 8 && defined(__AVX512F__)
BESSELDIST_INLINE Doubles roots(Doubles x) { return _mm512_sqrt_pd(x); }
BESSELDIST_INLINE bool any_set(Words m) { return _mm512_test_epi64_mask(__m512i(m), __m512i(m)); }
#elif BESSELDIST_LANES == 4 && defined(__AVX2__)
BESSELDIST_INLINE Doubles roots(Doubles x) { return _mm256_sqrt_pd(x); }
BESSELDIST_INLINE bool any_set(Words m) { return _mm256_movemask_pd(Doubles(m)); }
#elif BESSELDIST_LANES == 2 && defined(__x86_64__)
BESSELDIST_INLINE Doubles roots(Doubles x) { return _mm_sqrt_pd(x); }
BESSELDIST_INLINE bool any_set(Words m) { return _mm_movemask_pd(Doubles(m)); }
#elif BESSELDIST_LANES == 2 && defined(__aarch64__)
BESSELDIST_INLINE Doubles roots(Doubles x) { return Doubles(vsqrtq_f64(float64x2_t(x))); }
BESSELDIST_INLINE bool any_set(Words m) { return vmaxvq_u32(uint32x4_t(m)); }
#else  // so that a test can run any width on any machine
inline Doubles roots(Doubles x) {
    for (int k = 0; k < WIDTH; ++k) x[k] = std::sqrt(x[k]);
    return x;
}
inline bool any_set(Words m) {
    for (int k = 1; k < WIDTH; ++k) m[0] |= m[k];
    return m[0];
}
#endif
#if BESSELDIST_LANES == 4 && defined(__AVX2__)
BESSELDIST_INLINE Doubles blend(Words m, Doubles a, Doubles b) { return _mm256_blendv_pd(b, a, Doubles(m)); }
#else
BESSELDIST_INLINE Doubles blend(Words m, Doubles a, Doubles b) { return Doubles((Words(a) & m) | (Words(b) & ~m)); }
#endif

struct Real {
    Doubles low, high;
    Real() = default;
    BESSELDIST_INLINE Real(Doubles low, Doubles high) : low(low), high(high) {}
    BESSELDIST_INLINE Real(double x) : low(x - Doubles()), high(low) {}
    BESSELDIST_INLINE double operator[](int k) const { return reinterpret_cast<const double*>(this)[k]; }
};
typedef Real Rough;

struct Bits {
    Words low, high;
    Bits() = default;
    BESSELDIST_INLINE Bits(Words low, Words high) : low(low), high(high) {}
    BESSELDIST_INLINE Bits(Word x) : low(x + Words()), high(low) {}
    BESSELDIST_INLINE Word operator[](int k) const { return reinterpret_cast<const Word*>(this)[k]; }
};

// All the bits of a lane are set, or none.
struct Mask {
    Bits bits;
    Mask() = default;
    BESSELDIST_INLINE Mask(Words low, Words high) : bits(low, high) {}
    BESSELDIST_INLINE explicit Mask(Bits each) : bits(each) {}
    BESSELDIST_INLINE explicit Mask(bool flag) : bits(-Word(flag)) {}
    BESSELDIST_INLINE bool operator[](int k) const { return bits[k]; }
};

#define BESSELDIST_EACH(Result, Half, op, T) \
    BESSELDIST_INLINE Result operator op(T a, T b) { return {Half(a.low op b.low), Half(a.high op b.high)}; }
BESSELDIST_EACH(Real, Doubles, +, Real)
BESSELDIST_EACH(Real, Doubles, -, Real)
BESSELDIST_EACH(Real, Doubles, *, Real)
BESSELDIST_EACH(Real, Doubles, /, Real)
BESSELDIST_EACH(Mask, Words, <, Real)
BESSELDIST_EACH(Mask, Words, <=, Real)
BESSELDIST_EACH(Mask, Words, >, Real)
BESSELDIST_EACH(Mask, Words, >=, Real)
BESSELDIST_EACH(Mask, Words, ==, Real)
BESSELDIST_EACH(Mask, Words, !=, Real)
BESSELDIST_EACH(Bits, Words, +, Bits)
BESSELDIST_EACH(Bits, Words, -, Bits)
BESSELDIST_EACH(Bits, Words, &, Bits)
BESSELDIST_EACH(Bits, Words, |, Bits)
BESSELDIST_EACH(Bits, Words, ^, Bits)
BESSELDIST_INLINE Bits operator<<(Bits a, int by) { return {a.low << by, a.high << by}; }
BESSELDIST_INLINE Bits operator>>(Bits a, int by) { return {a.low >> by, a.high >> by}; }
BESSELDIST_INLINE Real operator-(Real a) { return {-a.low, -a.high}; }
BESSELDIST_INLINE Mask operator&(Mask a, Mask b) { return Mask(a.bits & b.bits); }
BESSELDIST_INLINE Mask operator|(Mask a, Mask b) { return Mask(a.bits | b.bits); }
BESSELDIST_INLINE Mask operator!(Mask a) { return Mask(a.bits ^ ~Word(0)); }
BESSELDIST_INLINE Mask operator!=(Mask a, Mask b) { return Mask(a.bits ^ b.bits); }
BESSELDIST_INLINE Mask operator==(Mask a, Mask b) { return !(a != b); }

BESSELDIST_INLINE Bits bits_of(Real x) { return {Words(x.low), Words(x.high)}; }
BESSELDIST_INLINE Real from_bits(Bits x) { return {Doubles(x.low), Doubles(x.high)}; }
BESSELDIST_INLINE Real sqrt(Real x) { return {roots(x.low), roots(x.high)}; }
BESSELDIST_INLINE Real select(Mask m, Real a, Real b) {
    return {blend(m.bits.low, a.low, b.low), blend(m.bits.high, a.high, b.high)};
}
BESSELDIST_INLINE Mask select(Mask m, Mask a, Mask b) { return (m & a) | (!m & b); }
BESSELDIST_INLINE bool any(Mask m) { return any_set(m.bits.low | m.bits.high); }
BESSELDIST_INLINE bool all(Mask m) { return !any(!m); }
BESSELDIST_INLINE Real rough_sqrt(Real x) { return sqrt(x); }

template <class Lane>
BESSELDIST_INLINE Real from_each(Lane lane) {
    Real found = 0.0;
#pragma GCC unroll 8
    for (int k = 0; k < WIDTH; ++k) found.low[k] = lane(k), found.high[k] = lane(WIDTH + k);
    return found;
}

// f(a, b) one lane at a time where the mask is set, and `otherwise` in the rest.
BESSELDIST_CALLED Real each_where(Mask m, double (*f)(double, double), Real a, Real b, Real otherwise) {
    return from_each([&](int k) { return m[k] ? f(a[k], b[k]) : otherwise[k]; });
}

#include "elementary.hpp"
BESSELDIST_INLINE Real power(Real x, double y) { return power(x, Real(y)); }  // or else y would be taken for an int
#include "arithmetic.hpp"

BESSELDIST_INLINE Complex spread(bd::Complex z) { return {z.re, z.im}; }
BESSELDIST_INLINE bd::Complex lane(Complex z, int k) { return {z.re[k], z.im[k]}; }
BESSELDIST_INLINE Real truncated(Real x) { return select(size(x) < 2e9, with_sign_of(x, floor(size(x))) + 0.0, 0.0); }
template <Int n> BESSELDIST_INLINE Real floored_quotient(Real k) { return floor(k / double(n)); }
template <Int n> BESSELDIST_INLINE Real floored_remainder(Real k) { return k - double(n) * floored_quotient<n>(k); }

// The next points of an array. Past its end the last point is repeated.
BESSELDIST_INLINE Real loaded(const double* points, Int left) {
    if (left < COUNT) return from_each([&](int k) { return points[k < left ? k : left - 1]; });
    Real found;
    std::memcpy(&found.low, points, sizeof(Doubles)), std::memcpy(&found.high, points + WIDTH, sizeof(Doubles));
    return found;
}

template <class Result, class InLanes, class Lane>
BESSELDIST_INLINE void store(Result* results, Int left, const InLanes& found, Lane lane) {
    if (left < COUNT) {
        for (int k = 0; k < left; ++k) results[k] = lane(k);
    } else if constexpr (std::is_same_v<Result, double>) {
        std::memcpy(results, &found.low, sizeof(Doubles)), std::memcpy(results + WIDTH, &found.high, sizeof(Doubles));
    } else {
#pragma GCC unroll 16
        for (int k = 0; k < COUNT; ++k) results[k] = lane(k);
    }
}

}  // namespace bd::lanes
