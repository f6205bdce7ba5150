// The Sobol' sequence (Sobol' 1967) in the Gray-code order of Antonov and Saleev (1979), with the
// direction numbers of Joe and Kuo (2003, 2008). A point is linear in the bits of its index, so it
// is its block's first point XOR an entry of a small table.
#ifndef QUASIMC_POINTS_SOBOL_H
#define QUASIMC_POINTS_SOBOL_H

#include <utility>

#include "points/owen.h"
#include "points/sampler.h"

namespace quasimc {

enum class SobolScramble : int { none = 0, shift = 1, linear = 2, owen = 3 };

class SobolColumn final : public Column {
 public:
  struct Options {
    const int* polynomials;
    const int* initial;  // `stride` numbers for each coordinate
    std::size_t stride;
    SobolScramble scramble;
  };

  SobolColumn(const Options& options, const Replicate& replicate, std::uint32_t coordinate)
      : scramble_(options.scramble), bits_(digits_below(replicate.end, 2)) {
    recur(options.polynomials[coordinate], options.initial + coordinate * options.stride);
    Words words({replicate.key, coordinate, Purpose::sobol});
    if (scramble_ != SobolScramble::none) shift_ = words.next() >> (64 - kDigits);
    if (scramble_ == SobolScramble::owen) hash_ = NestedHash(words);
    if (scramble_ >= SobolScramble::linear) multiply_by_random_matrix(words);
    // Bit k of an index sets bits k and k - 1 of its Gray code.
    for (int k = bits_ - 1; k > 0; --k) steps_[k] ^= steps_[k - 1];
    tabulate();
  }

  void fill(std::uint64_t first, std::size_t count, double* out) override {
    const bool centred = scramble_ != SobolScramble::none;
    visit(first, count,
          [=](std::size_t i, std::uint64_t digits) { out[i] = to_unit(digits, centred); });
  }

  // Calls store(i, the 52 digits of point first + i) for each i below count.
  template <class Store>
  void visit(std::uint64_t first, std::size_t count, Store store) const {
    vectorised<Words32>([=, hash = hash_](auto path) {
      std::uint64_t start = shift_;
      std::uint64_t before = 0;
      for_blocks(first, count, kBlock,
                 [&](std::uint64_t block, std::size_t offset, std::size_t n,
                     std::size_t done) QUASIMC_VISITOR {
                   for (std::uint64_t bits = block ^ before; bits != 0; bits &= bits - 1) {
                     start ^= steps_[kBlockBits + __builtin_ctzll(bits)];
                   }
                   before = block;
                   std::uint32_t head = head_of(start);
                   const std::uint32_t tail = tail_of(start);
                   const std::uint32_t* heads = heads_.data() + offset;
                   const std::uint32_t* tails = tails_.data() + offset;
                   std::array<std::uint32_t, kBlock> hashed;
                   if (scramble_ == SobolScramble::owen) {
                     hash.apply<decltype(path)>(heads, std::exchange(head, 0), n, hashed.data());
                     heads = hashed.data();
                   }
                   QUASIMC_SIMD
                   for (std::size_t i = 0; i < n; ++i) {
                     store(done + i,
                           std::uint64_t{heads[i] ^ head} << kTailDigits | (tails[i] ^ tail));
                   }
                 });
    });
  }

 private:
  static constexpr int kTailDigits = kDigits - 32;
  static constexpr int kBlockBits = 8;
  static constexpr std::size_t kBlock = std::size_t{1} << kBlockBits;

  void recur(std::uint32_t polynomial, const int* initial) {
    const int degree = 31 - __builtin_clz(polynomial);
    for (int k = 0; k < bits_; ++k) {
      if (degree == 0 || k < degree) {
        steps_[k] = static_cast<std::uint64_t>(degree == 0 ? 1 : initial[k]) << (kDigits - 1 - k);
        continue;
      }
      steps_[k] = steps_[k - degree] >> degree;
      for (int lag = 1; lag <= degree; ++lag) {
        steps_[k] ^= steps_[k - lag] * (polynomial >> (degree - lag) & 1);
      }
    }
  }

  // The matrix is lower triangular with a unit diagonal. Direction k has no digit past the k-th.
  void multiply_by_random_matrix(Words& words) {
    std::array<std::uint64_t, kDigits> columns;
    for (int k = 0; k < bits_; ++k) {
      columns[k] = (words.next() | std::uint64_t{1} << 63) >> (64 - kDigits + k);
      std::uint64_t product = 0;
      for (int digit = 0; digit <= k; ++digit) {
        product ^= columns[digit] * (steps_[k] >> (kDigits - 1 - digit) & 1);
      }
      steps_[k] = product;
    }
  }

  // The first 32 digits, reversed if the hash is to read them, and the others.
  [[nodiscard]] QUASIMC_INLINE std::uint32_t head_of(std::uint64_t digits) const {
    const auto head = static_cast<std::uint32_t>(digits >> kTailDigits);
    return scramble_ == SobolScramble::owen ? reverse_bits(head) : head;
  }

  static QUASIMC_INLINE std::uint32_t tail_of(std::uint64_t digits) {
    return static_cast<std::uint32_t>(digits) & ((std::uint32_t{1} << kTailDigits) - 1);
  }

  void tabulate() {
    heads_[0] = tails_[0] = 0;
    for (int k = 0; k < std::min(bits_, kBlockBits); ++k) {
      const std::size_t span = std::size_t{1} << k;
      const std::uint32_t head = head_of(steps_[k]);
      const std::uint32_t tail = tail_of(steps_[k]);
      QUASIMC_SIMD
      for (std::size_t i = 0; i < span; ++i) {
        heads_[span + i] = heads_[i] ^ head;
        tails_[span + i] = tails_[i] ^ tail;
      }
    }
  }

  SobolScramble scramble_;
  int bits_;
  std::array<std::uint64_t, kDigits> steps_{};  // what each bit of the index adds to a point
  std::uint64_t shift_ = 0;
  NestedHash hash_;
  std::array<std::uint32_t, kBlock> heads_;
  std::array<std::uint32_t, kBlock> tails_;
};

}  // namespace quasimc

#endif
