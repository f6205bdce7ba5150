// Run-time choice of instruction set. A kernel is written once, as scalar loops marked
// QUASIMC_SIMD, and vectorised() compiles it for each path: AVX-512, AVX2, 128 bits (SSE4.2 or
// NEON) and any processor. Multiply-adds are never fused, so all agree bit for bit.
#ifndef QUASIMC_RUNTIME_SIMD_H
#define QUASIMC_RUNTIME_SIMD_H

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>

#if defined(__x86_64__) && !defined(QUASIMC_PORTABLE)
#define QUASIMC_X86
#include <immintrin.h>
// With SSE4.1 alone, GCC 12 leaves a loop with select() scalar.
#define QUASIMC_FOR_128 __attribute__((target("sse4.2")))
// mingw does not align the stack for wider vectors.
#ifndef _WIN32
#define QUASIMC_AVX
#define QUASIMC_FOR_AVX2 __attribute__((target("avx2")))
#define QUASIMC_FOR_AVX512 __attribute__((target("avx512f,avx512dq,avx512bw,avx512vl")))
#endif
#elif defined(__AARCH64EL__) && !defined(QUASIMC_PORTABLE)
#define QUASIMC_NEON
#include <arm_neon.h>
#define QUASIMC_FOR_128
#endif

// clang vectorises at -O2 without being asked, and warns when asked in vain.
#ifdef __clang__
#pragma STDC FP_CONTRACT OFF
#define QUASIMC_KERNEL __attribute__((flatten, noinline))
// It flattens one level of calls only, and a visitor that is left out has no vector path.
#define QUASIMC_VISITS inline __attribute__((always_inline, flatten))
#define QUASIMC_UNROLL _Pragma("unroll")
#define QUASIMC_SIMD
#else
// Turns off fused multiply-add, which on arm64 would change the course of a design search.
#ifdef __FP_FAST_FMA
#pragma GCC optimize("fp-contract=off")
#endif
#define QUASIMC_KERNEL              \
  __attribute__((flatten, noinline, \
                 optimize("fp-contract=off", "tree-vectorize", "vect-cost-model=cheap")))
#define QUASIMC_VISITS inline __attribute__((always_inline))
#define QUASIMC_UNROLL _Pragma("GCC unroll 32")
#define QUASIMC_SIMD _Pragma("GCC ivdep")
#endif

#define QUASIMC_INLINE inline __attribute__((always_inline))
// Forces a large visitor to be inlined. Otherwise GCC would compile it outside the kernel, without
// the kernel's instruction set.
#define QUASIMC_VISITOR __attribute__((always_inline))

namespace quasimc {

enum class Isa : int { portable = 0, bits128 = 1, avx2 = 2, avx512 = 3 };

#ifdef QUASIMC_NEON
constexpr std::array<const char*, 2> kIsaNames{"portable", "neon"};
#else
constexpr std::array<const char*, 4> kIsaNames{"portable", "sse4", "avx2", "avx512"};
#endif

// Values that a kernel keeps on the stack at once.
constexpr std::size_t kTile = 256;

inline Isa best_isa() {
#ifdef QUASIMC_AVX
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
      __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl")) {
    return Isa::avx512;
  }
  if (__builtin_cpu_supports("avx2")) return Isa::avx2;
#endif
#if defined(QUASIMC_X86)
  return __builtin_cpu_supports("sse4.2") ? Isa::bits128 : Isa::portable;
#elif defined(QUASIMC_NEON)
  return Isa::bits128;
#else
  return Isa::portable;
#endif
}

// Set on the main thread, between parallel regions.
inline Isa active_isa = Isa::portable;

namespace detail {

template <class Kernel, class... Told>
QUASIMC_KERNEL void run_portable(Kernel kernel, Told... path) {
  kernel(path...);
}

#ifdef QUASIMC_FOR_128
template <class Kernel, class... Told>
QUASIMC_KERNEL QUASIMC_FOR_128 void run_128(Kernel kernel, Told... path) {
  kernel(path...);
}
#endif

#ifdef QUASIMC_AVX
template <class Kernel, class... Told>
QUASIMC_KERNEL QUASIMC_FOR_AVX2 void run_avx2(Kernel kernel, Told... path) {
  kernel(path...);
}

template <class Kernel, class... Told>
QUASIMC_KERNEL QUASIMC_FOR_AVX512 void run_avx512(Kernel kernel, Told... path) {
  kernel(path...);
}
#endif

}  // namespace detail

// Calls kernel(), or kernel(Tag<the path in use>{}) if given a Tag, such as Words32.
template <template <Isa> class... Tag, class Kernel>
void vectorised(Kernel kernel) {
#ifdef QUASIMC_AVX
  if (active_isa == Isa::avx512) return detail::run_avx512(kernel, Tag<Isa::avx512>{}...);
  if (active_isa == Isa::avx2) return detail::run_avx2(kernel, Tag<Isa::avx2>{}...);
#endif
#ifdef QUASIMC_FOR_128
  if (active_isa == Isa::bits128) return detail::run_128(kernel, Tag<Isa::bits128>{}...);
#endif
  detail::run_portable(kernel, Tag<Isa::portable>{}...);
}

// Replaces each x[i] by map(x[i]).
template <class Map>
void transform(double* x, std::size_t n, Map map) {
  vectorised([=] {
    QUASIMC_SIMD
    for (std::size_t i = 0; i < n; ++i) x[i] = map(x[i]);
  });
}

QUASIMC_INLINE std::uint64_t to_bits(double x) {
  std::uint64_t bits;
  std::memcpy(&bits, &x, sizeof bits);
  return bits;
}

QUASIMC_INLINE double from_bits(std::uint64_t bits) {
  double x;
  std::memcpy(&x, &bits, sizeof x);
  return x;
}

// All ones, or none.
QUASIMC_INLINE std::uint64_t mask_of(bool condition) { return -std::uint64_t{condition}; }

// A choice by masks: GCC will not vectorise a branch whose arms could raise an exception.
QUASIMC_INLINE double select(bool condition, double yes, double no) {
  const std::uint64_t mask = mask_of(condition);
  return from_bits((to_bits(yes) & mask) | (to_bits(no) & ~mask));
}

// k as a double, for k < 2^52. AVX2 has no instruction for it.
QUASIMC_INLINE double to_double(std::uint64_t k) { return from_bits(to_bits(0x1p52) | k) - 0x1p52; }

// Calls visit(offset, count) on consecutive runs of at most `size` out of n.
template <class Visit>
QUASIMC_VISITS void for_tiles(std::size_t n, std::size_t size, Visit visit) {
  for (std::size_t offset = 0; offset < n; offset += size)
    visit(offset, std::min(size, n - offset));
}

// Before AVX2, the lanes of a vector cannot be shifted by different amounts.
constexpr std::array<std::uint64_t, 64> kSingleBits = [] {
  std::array<std::uint64_t, 64> bits{};
  for (std::size_t i = 0; i < bits.size(); ++i) bits[i] = std::uint64_t{1} << i;
  return bits;
}();

// Calls visit(i), in order, for each i below n that passes the test. Few should.
template <class Test, class Visit>
QUASIMC_INLINE void for_each_where(std::size_t n, Test test, Visit visit) {
  for_tiles(n, 64, [&](std::size_t first, std::size_t count) {
    std::uint64_t mask = 0;
    for (std::size_t i = 0; i < count; ++i) {
      mask |= kSingleBits[i] & mask_of(test(first + i));
    }
    for (; mask != 0; mask &= mask - 1) visit(first + __builtin_ctzll(mask));
  });
}

// Square roots in place. std::sqrt may set errno, which stops a loop from being vectorised.
QUASIMC_INLINE void square_roots(double* x, std::size_t n) {
  std::size_t i = 0;
#if defined(QUASIMC_X86)
  for (; i + 2 <= n; i += 2) _mm_storeu_pd(x + i, _mm_sqrt_pd(_mm_loadu_pd(x + i)));
#elif defined(QUASIMC_NEON)
  for (; i + 2 <= n; i += 2) vst1q_f64(x + i, vsqrtq_f64(vld1q_f64(x + i)));
#endif
  for (; i < n; ++i) x[i] = std::sqrt(x[i]);
}

}  // namespace quasimc

#endif
