// The Halton sequence (Halton 1960): coordinate j is the radical inverse of the index in base b_j.
// Scrambling permutes the digits, independently at each position of each coordinate (Owen 2017,
// "A randomized Halton algorithm in R"), and shifts what lies beyond the last of them.
#ifndef QUASIMC_POINTS_HALTON_H
#define QUASIMC_POINTS_HALTON_H

#include "points/radix.h"
#include "points/random.h"

namespace quasimc {

class HaltonColumn final : public Column {
 public:
  struct Options {
    const int* bases;
    bool scramble;
  };

  HaltonColumn(Options options, const Replicate& replicate, std::uint32_t coordinate)
      : radix_(options.bases[coordinate], replicate.end, 48),
        used_digits_(std::clamp(digits_below(replicate.end, radix_.base), radix_.low_digits,
                                radix_.digits)) {
    double place = radix_.denominator;
    for (int k = 0; k < radix_.digits; ++k) places_[k] = place /= static_cast<double>(radix_.base);
    if (options.scramble) scramble({replicate.key, coordinate, Purpose::digits}, replicate.end);
    if (radix_.block <= kLargestTable) tabulate(std::min(radix_.block, replicate.end));
  }

  void fill(std::uint64_t first, std::size_t count, double* out) override {
    vectorised([=] {
      for_blocks(first, count, radix_.block,
                 [&](std::uint64_t block, std::size_t offset, std::size_t n, std::size_t done) {
                   fill_block(block, offset, n, out + done);
                 });
    });
  }

 private:
  static constexpr std::uint64_t kLargestTable = 4096;

  void scramble(Source source, std::uint64_t end) {
    std::uint64_t largest = end - 1;
    permutations_ = digit_permutations(
        source, radix_, [&](int) { return std::exchange(largest, largest / radix_.base) + 1; });
    for (int k = used_digits_; k < radix_.digits; ++k) unused_part_ += term(k, 0);
    shift_ = word_to_uniform(source.at(0).first);
  }

  // What a digit at position k adds to the numerator.
  [[nodiscard]] double term(int k, std::uint64_t digit) const {
    const std::uint64_t shown = permutations_.empty() ? digit : permutations_[k](digit);
    return static_cast<double>(static_cast<std::int64_t>(shown)) * places_[k];
  }

  // The numerators of the low digits, for the first `size` indices of a block.
  void tabulate(std::size_t size) {
    low_.assign(size, 0);
    std::size_t span = 1;
    for (int k = 0; k < radix_.low_digits; ++k, span *= radix_.base) {
      for (std::size_t digit = std::min<std::size_t>(radix_.base, (size - 1) / span + 1);
           digit-- > 0;) {
        const double value = term(k, digit);
        const std::size_t length = std::min(span, size - digit * span);
        for (std::size_t i = 0; i < length; ++i) low_[digit * span + i] = low_[i] + value;
      }
    }
  }

  // A base too large for a table has one low digit.
  __attribute__((noinline)) void first_digits(std::size_t offset, std::size_t n,
                                              double* out) const {
    for (std::size_t i = 0; i < n; ++i) out[i] = term(0, offset + i);
  }

  QUASIMC_INLINE void fill_block(std::uint64_t block, std::size_t offset, std::size_t n,
                                 double* out) const {
    double high = unused_part_;
    for (int k = radix_.low_digits; k < used_digits_; ++k, block /= radix_.base) {
      high += term(k, block % radix_.base);
    }
    const double rest =
        block == 0 ? shift_ : add_fractions(shift_, radical_inverse(block, radix_.base));
    if (low_.empty()) first_digits(offset, n, out);
    const double* low = low_.empty() ? out : low_.data() + offset;
    const double denominator = radix_.denominator;
    const double least = permutations_.empty() ? 0 : 0x1p-53;
    QUASIMC_SIMD
    for (std::size_t i = 0; i < n; ++i) {
      out[i] = hold_inside((low[i] + high + rest) / denominator, least);
    }
  }

  Radix radix_;
  int used_digits_;
  std::array<double, kDigits> places_{};
  std::vector<Permutation> permutations_;
  std::vector<double> low_;
  double unused_part_ = 0;  // from the digits that are zero in every index asked for
  double shift_ = 0;
};

}  // namespace quasimc

#endif
