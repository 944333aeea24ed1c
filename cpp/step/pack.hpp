// A vector of doubles, as wide as the instruction set of this translation unit allows.
//
// The schemes branch on whole vectors and pass a lane from one vector to the next, neither of
// which a compiler does for a plain loop.
#pragma once

#include "step/step.hpp"

#ifdef PLUMEWAVE_X86
#include <immintrin.h>
#endif

#ifdef _MSC_VER
#define PLUMEWAVE_INLINE __forceinline
#else
#define PLUMEWAVE_INLINE inline __attribute__((always_inline))
#endif

namespace plumewave::PLUMEWAVE_ISA {

#if defined(PLUMEWAVE_X86) && defined(__AVX512F__)
#define PLUMEWAVE_OP(name) _mm512_##name##_pd
using Lanes = __m512d;
#elif defined(PLUMEWAVE_X86) && defined(__AVX2__)
#define PLUMEWAVE_OP(name) _mm256_##name##_pd
using Lanes = __m256d;
#elif defined(PLUMEWAVE_X86)
#define PLUMEWAVE_OP(name) _mm_##name##_pd
using Lanes = __m128d;
#else
using Lanes = double __attribute__((vector_size(16)));
#endif

constexpr Index kLanes = sizeof(Lanes) / sizeof(double);

struct Pack {
  Lanes v;
  Pack() = default;
  Pack(Lanes lanes) : v(lanes) {}
#ifdef PLUMEWAVE_OP
  Pack(double x) : v(PLUMEWAVE_OP(set1)(x)) {}
#else
  Pack(double x) : v(Lanes{x, x}) {}
#endif
};

#ifdef PLUMEWAVE_OP
inline Pack load(const double* p) { return PLUMEWAVE_OP(loadu)(p); }
inline void store(double* p, Pack x) { PLUMEWAVE_OP(storeu)(p, x.v); }
inline Pack operator+(Pack x, Pack y) { return PLUMEWAVE_OP(add)(x.v, y.v); }
inline Pack operator-(Pack x, Pack y) { return PLUMEWAVE_OP(sub)(x.v, y.v); }
inline Pack operator*(Pack x, Pack y) { return PLUMEWAVE_OP(mul)(x.v, y.v); }
inline Pack operator/(Pack x, Pack y) { return PLUMEWAVE_OP(div)(x.v, y.v); }
inline Pack min(Pack x, Pack y) { return PLUMEWAVE_OP(min)(x.v, y.v); }
inline Pack max(Pack x, Pack y) { return PLUMEWAVE_OP(max)(x.v, y.v); }
inline Pack abs(Pack x) { return PLUMEWAVE_OP(andnot)(Pack(-0.0).v, x.v); }
inline Pack sqrt(Pack x) { return PLUMEWAVE_OP(sqrt)(x.v); }
#else
inline Pack load(const double* p) { return Lanes{p[0], p[1]}; }
inline void store(double* p, Pack x) { __builtin_memcpy(p, &x.v, sizeof x.v); }
inline Pack operator+(Pack x, Pack y) { return x.v + y.v; }
inline Pack operator-(Pack x, Pack y) { return x.v - y.v; }
inline Pack operator*(Pack x, Pack y) { return x.v * y.v; }
inline Pack operator/(Pack x, Pack y) { return x.v / y.v; }
inline Pack min(Pack x, Pack y) { return x.v < y.v ? x.v : y.v; }
inline Pack max(Pack x, Pack y) { return x.v > y.v ? x.v : y.v; }
inline Pack abs(Pack x) { return max(x, -x.v); }
inline Pack sqrt(Pack x) { return Lanes{__builtin_sqrt(x.v[0]), __builtin_sqrt(x.v[1])}; }
#endif

// `preceding<N>(below, here)` holds, for each lane of `here`, the value N cells down.
#if defined(PLUMEWAVE_X86) && defined(__AVX512F__)
inline __mmask8 operator>(Pack x, Pack y) { return _mm512_cmp_pd_mask(x.v, y.v, _CMP_GT_OQ); }
inline bool any(__mmask8 mask) { return mask != 0; }
inline Pack select(__mmask8 mask, Pack x, Pack y) { return _mm512_mask_blend_pd(mask, y.v, x.v); }
template <int N = 1>
Pack preceding(Pack below, Pack here) {
  return _mm512_castsi512_pd(
      _mm512_alignr_epi64(_mm512_castpd_si512(here.v), _mm512_castpd_si512(below.v), 8 - N));
}
#elif defined(PLUMEWAVE_X86) && defined(__AVX2__)
inline Lanes operator>(Pack x, Pack y) { return _mm256_cmp_pd(x.v, y.v, _CMP_GT_OQ); }
inline bool any(Lanes mask) { return _mm256_movemask_pd(mask) != 0; }
inline Pack select(Lanes mask, Pack x, Pack y) { return _mm256_blendv_pd(y.v, x.v, mask); }
template <int N = 1>
Pack preceding(Pack below, Pack here) {
  const Lanes second = _mm256_permute2f128_pd(below.v, here.v, 0x21);
  if constexpr (N == 2) return second;
  return N == 1 ? _mm256_shuffle_pd(second, here.v, 0b0101)
                : _mm256_shuffle_pd(below.v, second, 0b0101);
}
#elif defined(PLUMEWAVE_X86)
inline Lanes operator>(Pack x, Pack y) { return _mm_cmpgt_pd(x.v, y.v); }
inline bool any(Lanes mask) { return _mm_movemask_pd(mask) != 0; }
inline Pack select(Lanes mask, Pack x, Pack y) {
  return _mm_or_pd(_mm_and_pd(mask, x.v), _mm_andnot_pd(mask, y.v));
}
template <int N = 1>
Pack preceding(Pack below, Pack here) {
  return _mm_shuffle_pd(below.v, here.v, 0b01);
}
#else
using Mask = decltype(Lanes{} > Lanes{});
inline Mask operator>(Pack x, Pack y) { return x.v > y.v; }
inline bool any(Mask mask) { return mask[0] | mask[1]; }
inline Pack select(Mask mask, Pack x, Pack y) { return mask ? x.v : y.v; }
template <int N = 1>
Pack preceding(Pack below, Pack here) {
  return Lanes{below.v[1], here.v[0]};
}
#endif

#if defined(PLUMEWAVE_X86) && defined(__AVX512F__)
// Dividing is slow at this width. From a 14-bit estimate with residual e, the series through e³
// is good to rounding, and exact at x = 1.
inline Pack reciprocal(Pack x) {
  const Pack r = _mm512_rcp14_pd(x.v), e = 1.0 - x * r, s = r + r * e;
  return s + s * (e * e);
}
inline Pack inverse_sqrt(Pack x) {
  const Pack r = _mm512_rsqrt14_pd(x.v), e = 1.0 - x * r * r;
  return r + r * e * (0.5 + e * (0.375 + e * 0.3125));
}
#else
inline Pack reciprocal(Pack x) { return 1.0 / x; }
inline Pack inverse_sqrt(Pack x) { return 1.0 / sqrt(x); }
#endif

inline Pack clamp(Pack x, Pack low, Pack high) { return min(max(x, low), high); }

// `estimate`, kept between zero and the smaller of two jumps of one sign.
inline Pack limited(Pack estimate, Pack x, Pack y) {
  return clamp(estimate, min(0.0, max(x, y)), max(0.0, min(x, y)));
}

inline double lane(Pack x, Index i) {
  double values[kLanes];
  store(values, x);
  return values[i];
}

template <class Operation>
double reduce(Pack x, Operation combine) {
  Pack result = lane(x, 0);
  for (Index i = 1; i < kLanes; ++i) result = combine(result, Pack(lane(x, i)));
  return lane(result, 0);
}

inline double sum(Pack x) {
  return reduce(x, [](Pack a, Pack b) { return a + b; });
}
inline double least(Pack x) {
  return reduce(x, [](Pack v, Pack w) { return min(v, w); });
}
inline double greatest(Pack x) {
  return reduce(x, [](Pack v, Pack w) { return max(v, w); });
}

}  // namespace plumewave::PLUMEWAVE_ISA
