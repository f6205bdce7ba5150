// Vectors of 32-bit words on each path, with the operations that compilers vectorise badly:
//   fill(x, value)             the same value in every lane
//   multiply(x, m, high, low)  the halves of each 64-bit product x * m
//   reverse(x)                 the bits of each word, in reverse order
// Vectors go by reference: by value, their calling convention would depend on the path.
#ifndef QUASIMC_RUNTIME_WORDS_H
#define QUASIMC_RUNTIME_WORDS_H

#include "runtime/simd.h"

namespace quasimc {

QUASIMC_INLINE std::uint32_t reverse_bits(std::uint32_t x) {
  x = __builtin_bswap32(x);
  x = (x & 0x0F0F0F0F) << 4 | (x >> 4 & 0x0F0F0F0F);
  x = (x & 0x33333333) << 2 | (x >> 2 & 0x33333333);
  return (x & 0x55555555) << 1 | (x >> 1 & 0x55555555);
}

template <Isa>
struct Words32 {
  using Word = std::uint32_t;

  static QUASIMC_INLINE void fill(Word& x, std::uint32_t value) { x = value; }

  static QUASIMC_INLINE void multiply(const Word& x, std::uint32_t m, Word& high, Word& low) {
    const std::uint64_t product = std::uint64_t{x} * m;
    high = static_cast<Word>(product >> 32);
    low = static_cast<Word>(product);
  }

  static QUASIMC_INLINE void reverse(Word& x) { x = reverse_bits(x); }
};

template <class Path>
constexpr std::size_t kWidth = sizeof(typename Path::Word) / sizeof(std::uint32_t);

#ifdef QUASIMC_X86
constexpr std::array<std::uint64_t, 8> in_each_128_bits(std::uint64_t low, std::uint64_t high) {
  return {low, high, low, high, low, high, low, high};
}

// Tables for byte shuffles: the bytes of each word backwards, and each 4 bits backwards.
constexpr auto kByteOrder = in_each_128_bits(0x0405060700010203, 0x0C0D0E0F08090A0B);
constexpr auto kMirror = in_each_128_bits(0x0E060A020C040800, 0x0F070B030D050901);

// The widths differ in the names of their instructions alone. GCC 12 warns of AVX-512's unless
// they are given a mask.
#define QUASIMC_OP_128(name, ...) _mm_##name(__VA_ARGS__)
#define QUASIMC_OP_256(name, ...) _mm256_##name(__VA_ARGS__)
#define QUASIMC_OP_512(name, ...) _mm512_maskz_##name(-1, __VA_ARGS__)

// NOLINTBEGIN(bugprone-macro-parentheses)
#define QUASIMC_X86_WORDS(isa, target, bits, op)                                         \
  template <>                                                                            \
  struct Words32<isa> {                                                                  \
    using Word = std::uint32_t __attribute__((vector_size((bits) / 8)));                 \
    using Ints = __m##bits##i;                                                           \
    using Floats = __m##bits;                                                            \
                                                                                         \
    target static void fill(Word& x, std::uint32_t value) { x = Word{} + value; }        \
                                                                                         \
    target static void multiply(const Word& x, std::uint32_t m, Word& high, Word& low) { \
      const auto factor = Ints(Word{} + m);                                              \
      const Ints first = op(mul_epu32, op(unpacklo_epi32, Ints(x), Ints(x)), factor);    \
      const Ints second = op(mul_epu32, op(unpackhi_epi32, Ints(x), Ints(x)), factor);   \
      high = Word(op(shuffle_ps, Floats(first), Floats(second), 0xDD));                  \
      low = Word(op(shuffle_ps, Floats(first), Floats(second), 0x88));                   \
    }                                                                                    \
                                                                                         \
    target static void reverse(Word& x) {                                                \
      Ints order, mirror;                                                                \
      std::memcpy(&order, kByteOrder.data(), sizeof order);                              \
      std::memcpy(&mirror, kMirror.data(), sizeof mirror);                               \
      const auto bytes = Word(op(shuffle_epi8, Ints(x), order));                         \
      x = Word(op(shuffle_epi8, Ints(Word(mirror) << 4), Ints(bytes & 0x0F0F0F0F))) |    \
          Word(op(shuffle_epi8, mirror, Ints(bytes >> 4 & 0x0F0F0F0F)));                 \
    }                                                                                    \
  };
// NOLINTEND(bugprone-macro-parentheses)

QUASIMC_X86_WORDS(Isa::bits128, QUASIMC_FOR_128, 128, QUASIMC_OP_128)
#ifdef QUASIMC_AVX
QUASIMC_X86_WORDS(Isa::avx2, QUASIMC_FOR_AVX2, 256, QUASIMC_OP_256)
QUASIMC_X86_WORDS(Isa::avx512, QUASIMC_FOR_AVX512, 512, QUASIMC_OP_512)
#endif
#endif

#ifdef QUASIMC_NEON
template <>
struct Words32<Isa::bits128> {
  using Word = uint32x4_t;

  static QUASIMC_INLINE void fill(Word& x, std::uint32_t value) { x = vdupq_n_u32(value); }

  static QUASIMC_INLINE void multiply(const Word& x, std::uint32_t m, Word& high, Word& low) {
    const Word first = vreinterpretq_u32_u64(vmull_n_u32(vget_low_u32(x), m));
    const Word second = vreinterpretq_u32_u64(vmull_high_n_u32(x, m));
    high = vuzp2q_u32(first, second);
    low = vuzp1q_u32(first, second);
  }

  static QUASIMC_INLINE void reverse(Word& x) {
    x = vreinterpretq_u32_u8(vrev32q_u8(vrbitq_u8(vreinterpretq_u8_u32(x))));
  }
};
#endif

}  // namespace quasimc

#endif
