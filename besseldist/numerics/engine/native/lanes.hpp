// BESSELDIST_LANES doubles in a vector register, by the vector types of GCC and Clang. An int or a choice that differs
// between lanes is held as a double too.
#pragma once
#if defined(__x86_64__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

#define BESSELDIST_IN_PLACE __attribute__((always_inline))
#define BESSELDIST_APART __attribute__((noinline))

namespace bd::lanes {

const int COUNT = BESSELDIST_LANES;
typedef double Doubles __attribute__((vector_size(8 * COUNT)));
typedef Word Bits __attribute__((vector_size(8 * COUNT)));
typedef decltype(Doubles() < Doubles()) Flags;

struct Real {
    Doubles of;
    Real() = default;
    BESSELDIST_INLINE Real(Doubles each) : of(each) {}
    BESSELDIST_INLINE Real(double x) : of(x - Doubles()) {}
};
typedef Real Rough;

// All the bits of a lane are set, or none.
struct Mask {
    Flags of;
    Mask() = default;
    BESSELDIST_INLINE Mask(Flags each) : of(each) {}
    BESSELDIST_INLINE explicit Mask(bool flag) : of(Flags() - Int(flag)) {}
};

#define BESSELDIST_EACH(Result, op, T) \
    BESSELDIST_INLINE Result operator op(T a, T b) { return a.of op b.of; }
BESSELDIST_EACH(Real, +, Real)
BESSELDIST_EACH(Real, -, Real)
BESSELDIST_EACH(Real, *, Real)
BESSELDIST_EACH(Real, /, Real)
BESSELDIST_EACH(Mask, <, Real)
BESSELDIST_EACH(Mask, <=, Real)
BESSELDIST_EACH(Mask, >, Real)
BESSELDIST_EACH(Mask, >=, Real)
BESSELDIST_EACH(Mask, ==, Real)
BESSELDIST_EACH(Mask, !=, Real)
BESSELDIST_EACH(Mask, &, Mask)
BESSELDIST_EACH(Mask, |, Mask)
BESSELDIST_INLINE Real operator-(Real a) { return -a.of; }
BESSELDIST_INLINE Mask operator!(Mask a) { return ~a.of; }
BESSELDIST_INLINE Mask operator!=(Mask a, Mask b) { return a.of ^ b.of; }
BESSELDIST_INLINE Mask operator==(Mask a, Mask b) { return !(a != b); }
BESSELDIST_INLINE Bits bits_of(Real x) { return Bits(x.of); }
BESSELDIST_INLINE Real from_bits(Bits bits) { return Doubles(bits); }
BESSELDIST_INLINE Mask select(Mask which, Mask a, Mask b) { return (which & a) | (!which & b); }

// The operations that the vector types lack, or do slowly.
#if BESSELDIST_LANES == 8 && defined(__AVX512F__)
BESSELDIST_INLINE Real sqrt(Real x) { return _mm512_sqrt_pd(x.of); }
BESSELDIST_INLINE bool any(Mask m) { return _mm512_test_epi64_mask(__m512i(m.of), __m512i(m.of)); }
#elif BESSELDIST_LANES == 4 && defined(__AVX2__)
BESSELDIST_INLINE Real sqrt(Real x) { return _mm256_sqrt_pd(x.of); }
BESSELDIST_INLINE bool any(Mask m) { return _mm256_movemask_pd(Doubles(m.of)); }
#elif BESSELDIST_LANES == 2 && defined(__x86_64__)
BESSELDIST_INLINE Real sqrt(Real x) { return _mm_sqrt_pd(x.of); }
BESSELDIST_INLINE bool any(Mask m) { return _mm_movemask_pd(Doubles(m.of)); }
#elif BESSELDIST_LANES == 2 && defined(__aarch64__)
BESSELDIST_INLINE Real sqrt(Real x) { return Doubles(vsqrtq_f64(float64x2_t(x.of))); }
BESSELDIST_INLINE bool any(Mask m) { return vmaxvq_u32(uint32x4_t(m.of)); }
#else  // so that a test can run any width on any machine
inline Real sqrt(Real x) {
    for (int k = 0; k < COUNT; ++k) x.of[k] = std::sqrt(x.of[k]);
    return x;
}
inline bool any(Mask m) {
    for (int k = 1; k < COUNT; ++k) m.of[0] |= m.of[k];
    return m.of[0];
}
#endif
#if BESSELDIST_LANES == 4 && defined(__AVX2__)
BESSELDIST_INLINE Real select(Mask m, Real a, Real b) { return _mm256_blendv_pd(b.of, a.of, Doubles(m.of)); }
#else
BESSELDIST_INLINE Real select(Mask m, Real a, Real b) { return Doubles((Flags(a.of) & m.of) | (Flags(b.of) & ~m.of)); }
#endif
BESSELDIST_INLINE bool all(Mask m) { return !any(!m); }
BESSELDIST_INLINE Real rough_sqrt(Real x) { return sqrt(x); }

// f(a, b) one lane at a time where the mask is set, and `otherwise` in the rest.
BESSELDIST_CALLED Real each_where(Mask m, double (*f)(double, double), Real a, Real b, Real otherwise) {
    for (int k = 0; k < COUNT; ++k) {
        if (m.of[k]) otherwise.of[k] = f(a.of[k], b.of[k]);
    }
    return otherwise;
}

#include "elementary.hpp"
#include "arithmetic.hpp"

BESSELDIST_INLINE Complex spread(bd::Complex z) { return {z.re, z.im}; }
BESSELDIST_INLINE bd::Complex lane(Complex z, int k) { return {z.re.of[k], z.im.of[k]}; }
BESSELDIST_INLINE Real truncated(Real x) { return select(size(x) < 2e9, with_sign_of(x, floor(size(x))) + 0.0, 0.0); }
template <Int n> BESSELDIST_INLINE Real floored_quotient(Real k) { return floor(k / double(n)); }
template <Int n> BESSELDIST_INLINE Real floored_remainder(Real k) { return k - double(n) * floored_quotient<n>(k); }

// A lane that is switched off may hold any index, so it reads the first number instead.
BESSELDIST_INLINE Real gathered(Mask m, const double* numbers, Real index) {
    Bits at = (bits_of(index + SHIFTER) - bits_of(SHIFTER)) & Bits(m.of);
    Real found = 0.0;
#pragma GCC unroll 8
    for (int k = 0; k < COUNT; ++k) found.of[k] = numbers[at[k]];
    return found;
}

// The next points of an array. Past its end the last point is repeated.
BESSELDIST_INLINE Real loaded(const double* points, Int left) {
    Real found = 0.0;
    if (left >= COUNT) {
        std::memcpy(&found, points, sizeof(found));
    } else {
        for (int k = 0; k < COUNT; ++k) found.of[k] = points[k < left ? k : left - 1];
    }
    return found;
}

template <class Result, class Lane>
BESSELDIST_INLINE void store(Result* results, Int left, Lane lane) {
    if (left >= COUNT) {
#pragma GCC unroll 8
        for (int k = 0; k < COUNT; ++k) results[k] = lane(k);
    } else {
        for (int k = 0; k < left; ++k) results[k] = lane(k);
    }
}

}  // namespace bd::lanes
