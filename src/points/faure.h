// The Faure sequence (Faure 1982), a (0, d)-sequence in a prime base b >= d: coordinate j applies
// the j-th power of Pascal's matrix to the digits of the index, modulo b.
// Scrambling permutes each digit, then shifts it by a hash of the digits before it. That is a
// nested scramble, so it keeps the net and has the variance of Owen's (1995).
#ifndef QUASIMC_POINTS_FAURE_H
#define QUASIMC_POINTS_FAURE_H

#include "points/radix.h"

namespace quasimc {

class FaureColumn final : public Column {
 public:
  struct Options {
    std::uint32_t base;
    bool scramble;
  };

  FaureColumn(Options options, const Replicate& replicate, std::uint32_t coordinate)
      : radix_(options.base, replicate.end, 64),
        used_digits_(std::max(digits_below(replicate.end, radix_.base), radix_.low_digits)) {
    raise_pascal(coordinate);
    if (radix_.low_digits > 1) tabulate(std::min(radix_.block, replicate.end));
    if (!options.scramble) return;
    const Source source{replicate.key, coordinate, Purpose::nested};
    root_ = static_cast<std::uint32_t>(source.at(0).first);
    permutations_ = digit_permutations(source, radix_,
                                       [&](int k) { return k < used_digits_ ? radix_.base : 1; });
  }

  void fill(std::uint64_t first, std::size_t count, double* out) override {
    for_blocks(first, count, radix_.block,
               [&](std::uint64_t block, std::size_t offset, std::size_t n, std::size_t done) {
                 const Digits high = image(block * radix_.block);
                 for_tiles(n, kTile, [&](std::size_t start, std::size_t length) {
                   fill_tile(high, offset + start, length, out + done + start);
                 });
               });
  }

 private:
  using Digits = std::array<std::uint32_t, kDigits>;
  using Tile = std::array<std::uint32_t, kTile>;

  // Entry (row, column) is choose(column, row) power^(column - row).
  void raise_pascal(std::uint64_t power) {
    pascal_.assign(used_digits_, Digits{});
    pascal_[0][0] = 1;
    for (int column = 1; column < used_digits_; ++column) {
      const Digits& before = pascal_[column - 1];
      for (int row = 0; row <= column; ++row) {
        const std::uint64_t entry = power * before[row] + (row > 0 ? before[row - 1] : 0);
        pascal_[column][row] = static_cast<std::uint32_t>(entry % radix_.base);
      }
    }
  }

  // The digits of the point with this index.
  [[nodiscard]] Digits image(std::uint64_t index) const {
    Digits digits{};
    for (int column = 0; index > 0; ++column, index /= radix_.base) {
      const std::uint64_t digit = index % radix_.base;
      for (int row = 0; digit > 0 && row <= column; ++row) {
        digits[row] =
            static_cast<std::uint32_t>((digits[row] + digit * pascal_[column][row]) % radix_.base);
      }
    }
    return digits;
  }

  // The map is linear, so a point's digits are those of its block plus those of its offset.
  void tabulate(std::size_t size) {
    const auto base = static_cast<std::uint32_t>(radix_.base);
    low_.assign(radix_.low_digits, std::vector<std::uint32_t>(size));
    std::size_t span = 1;
    for (int column = 0; column < radix_.low_digits; ++column, span *= base) {
      for (int row = 0; row < radix_.low_digits; ++row) {
        for (std::size_t i = span; i < std::min(size, span * base); ++i) {
          low_[row][i] = add_modulo(low_[row][i - span], pascal_[column][row], base);
        }
      }
    }
  }

  // Digit k of each point of a tile, permuted if scrambled.
  void digits_at(int k, std::uint32_t high, std::size_t offset, std::size_t n, Tile& out) const {
    const auto shown = [&](std::uint32_t digit) {
      return permutations_.empty() ? digit : static_cast<std::uint32_t>(permutations_[k](digit));
    };
    if (k >= radix_.low_digits) return out.fill(shown(high));
    for (std::size_t i = 0; i < n; ++i) {
      const auto low = static_cast<std::uint32_t>(low_.empty() ? offset + i : low_[k][offset + i]);
      out[i] = shown(add_modulo(low, high, static_cast<std::uint32_t>(radix_.base)));
    }
  }

  void fill_tile(const Digits& high, std::size_t offset, std::size_t n, double* out) const {
    const bool scramble = !permutations_.empty();
    const int positions = scramble ? radix_.digits : std::min(used_digits_, radix_.digits);
    double rest = 0;
    for (int k = used_digits_ - 1; k >= radix_.digits; --k) {
      rest = (rest + high[k]) / static_cast<double>(radix_.base);
    }
    vectorised([&] {
      const auto base = static_cast<std::uint32_t>(radix_.base);
      Tile digits;
      Tile prefix;
      prefix.fill(root_);
      std::fill_n(out, n, 0.0);
      double denominator = 1;
      for (int k = 0; k < positions; ++k, denominator *= base) {
        digits_at(k, high[k], offset, n, digits);
        if (scramble) shift_by_prefix(base, n, digits.data(), prefix.data());
        QUASIMC_SIMD
        for (std::size_t i = 0; i < n; ++i) {
          out[i] = out[i] * base + static_cast<std::int32_t>(digits[i]);
        }
      }
      const double unit = scramble ? 0x1p-32 : 0;
      QUASIMC_SIMD
      for (std::size_t i = 0; i < n; ++i) {
        const double beyond = add_fractions(rest, (to_double(prefix[i]) + 0.5) * unit);
        out[i] = hold_inside((out[i] + beyond) / denominator, unit * 0x1p-21);
      }
    });
  }

  // `prefix` holds a hash of each point's earlier digits, and takes in this one.
  static QUASIMC_INLINE void shift_by_prefix(std::uint32_t base, std::size_t n,
                                             std::uint32_t* digits, std::uint32_t* prefix) {
    QUASIMC_SIMD
    for (std::size_t i = 0; i < n; ++i) {
      const std::uint32_t hash = prefix[i];
      prefix[i] = mix(hash + (digits[i] + 1) * 0x9E3779B9);
      digits[i] = add_modulo(digits[i], scale_to(hash, base), base);
    }
  }

  Radix radix_;
  int used_digits_;
  std::vector<Digits> pascal_;                   // by column
  std::vector<std::vector<std::uint32_t>> low_;  // by digit; empty if only the first one varies
  std::vector<Permutation> permutations_;
  std::uint32_t root_ = 0;
};

}  // namespace quasimc

#endif
