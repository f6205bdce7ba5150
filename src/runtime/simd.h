// Run-time choice of instruction set. A kernel is written once, as scalar loops marked
// QUASIMC_SIMD, and vectorised() compiles it for AVX-512, for AVX2 and for any processor.
// Multiply-adds are never fused, so the three versions round alike and agree bit for bit.
#ifndef QUASIMC_RUNTIME_SIMD_H
#define QUASIMC_RUNTIME_SIMD_H

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>

// mingw does not align the stack for wide vectors.
#if defined(__x86_64__) && !defined(_WIN32) && !defined(QUASIMC_PORTABLE)
#define QUASIMC_X86
#include <immintrin.h>
#endif

#ifdef __clang__
#pragma STDC FP_CONTRACT OFF
#define QUASIMC_KERNEL __attribute__((flatten, noinline))
#define QUASIMC_UNROLL _Pragma("unroll")
#else
#define QUASIMC_KERNEL __attribute__((flatten, noinline, optimize("fp-contract=off")))
#define QUASIMC_UNROLL _Pragma("GCC unroll 32")
#endif

// clang vectorises at -O2 without being asked, and warns when asked in vain.
#if defined(_OPENMP) && !defined(__clang__)
#define QUASIMC_SIMD _Pragma("omp simd")
#define QUASIMC_SIMD_INTO_MASK _Pragma("omp simd reduction(| : mask)")
#else
#define QUASIMC_SIMD
#define QUASIMC_SIMD_INTO_MASK
#endif

#define QUASIMC_INLINE inline __attribute__((always_inline))

namespace quasimc {

enum class Isa : int { portable = 0, avx2 = 1, avx512 = 2 };

// Values that a kernel keeps on the stack at once.
constexpr std::size_t kTile = 256;

inline Isa best_isa() {
#ifdef QUASIMC_X86
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
      __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl")) {
    return Isa::avx512;
  }
  if (__builtin_cpu_supports("avx2")) return Isa::avx2;
#endif
  return Isa::portable;
}

// Set on the main thread, between parallel regions.
inline Isa active_isa = Isa::portable;

namespace detail {

template <class Kernel>
QUASIMC_KERNEL void run_portable(Kernel kernel) {
  kernel();
}

#ifdef QUASIMC_X86
template <class Kernel>
QUASIMC_KERNEL __attribute__((target("avx2"))) void run_avx2(Kernel kernel) {
  kernel();
}

template <class Kernel>
QUASIMC_KERNEL __attribute__((target("avx512f,avx512dq,avx512bw,avx512vl"))) void run_avx512(
    Kernel kernel) {
  kernel();
}
#endif

}  // namespace detail

template <class Kernel>
void vectorised(Kernel kernel) {
#ifdef QUASIMC_X86
  if (active_isa == Isa::avx512) return detail::run_avx512(kernel);
  if (active_isa == Isa::avx2) return detail::run_avx2(kernel);
#endif
  detail::run_portable(kernel);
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

// A choice by masks: GCC will not vectorise a branch whose arms could raise an exception.
QUASIMC_INLINE double select(bool condition, double yes, double no) {
  const std::uint64_t mask = -static_cast<std::uint64_t>(condition);
  return from_bits((to_bits(yes) & mask) | (to_bits(no) & ~mask));
}

// k as a double, for k < 2^52. AVX2 has no instruction for it.
QUASIMC_INLINE double to_double(std::uint64_t k) { return from_bits(to_bits(0x1p52) | k) - 0x1p52; }

// Calls visit(offset, count) on consecutive runs of at most `size` out of n.
template <class Visit>
QUASIMC_INLINE void for_tiles(std::size_t n, std::size_t size, Visit visit) {
  for (std::size_t offset = 0; offset < n; offset += size)
    visit(offset, std::min(size, n - offset));
}

// Calls visit(i), in order, for each i below n that passes the test. Few should.
template <class Test, class Visit>
QUASIMC_INLINE void for_each_where(std::size_t n, Test test, Visit visit) {
  for_tiles(n, 64, [&](std::size_t first, std::size_t count) {
    std::uint64_t mask = 0;
    QUASIMC_SIMD_INTO_MASK
    for (std::uint64_t i = 0; i < count; ++i) mask |= std::uint64_t{test(first + i)} << i;
    for (; mask != 0; mask &= mask - 1) visit(first + __builtin_ctzll(mask));
  });
}

// Square roots in place. std::sqrt may set errno, which stops a loop from being vectorised.
QUASIMC_INLINE void square_roots(double* x, std::size_t n) {
  std::size_t i = 0;
#ifdef QUASIMC_X86
  for (; i + 2 <= n; i += 2) _mm_storeu_pd(x + i, _mm_sqrt_pd(_mm_loadu_pd(x + i)));
#endif
  for (; i < n; ++i) x[i] = std::sqrt(x[i]);
}

}  // namespace quasimc

#endif
