// Kronecker's sequence, frac(i alpha), with a random shift. Alpha is held to 128 binary places, so
// a point keeps full precision even at a 52-bit index.
#ifndef QUASIMC_POINTS_KRONECKER_H
#define QUASIMC_POINTS_KRONECKER_H

#include <cmath>

#include "points/lattice.h"

namespace quasimc {

// A number modulo 1.
struct Fraction {
  std::uint64_t high = 0;
  std::uint64_t low = 0;

  void add(double x) {
    double whole = 0;
    const double rest = std::modf(std::modf(std::abs(x), &whole) * 0x1p64, &whole);
    const auto first = static_cast<std::uint64_t>(whole);
    const auto second = static_cast<std::uint64_t>(rest * 0x1p64);
    if (x < 0) {
      high -= first + (low < second);
      low -= second;
    } else {
      low += second;
      high += first + (low < second);
    }
  }

  // The first 64 places of i times it, to within 2 in the last.
  [[nodiscard]] std::uint64_t times(std::uint64_t i) const {
    constexpr std::uint64_t kHalf = 0xFFFFFFFF;
    return i * high + (i >> 32) * (low >> 32) + ((i >> 32) * (low & kHalf) >> 32) +
           ((i & kHalf) * (low >> 32) >> 32);
  }
};

// Two steps of Newton's method, whose residuals are exact.
inline Fraction root_fraction(double square) {
  const double root = std::sqrt(square);
  const double left = std::fma(-root, root, square);
  const double step = left / (2 * root);
  Fraction fraction;
  fraction.add(root);
  fraction.add(step);
  fraction.add(std::fma(-step, step, std::fma(-2 * root, step, left)) / (2 * root));
  return fraction;
}

class KroneckerColumn final : public Column {
 public:
  struct Options {
    const double* alpha;
    bool roots;  // are the values the squares of the intended ones?
    bool scramble;
  };

  KroneckerColumn(Options options, const Replicate& replicate, std::uint32_t coordinate)
      : scramble_(options.scramble),
        shift_(scramble_ ? detail::lattice_shift(replicate, coordinate) : 0) {
    if (options.roots) {
      alpha_ = root_fraction(options.alpha[coordinate]);
    } else {
      alpha_.add(options.alpha[coordinate]);
    }
    for (std::size_t i = 0; i < kSteps; ++i) steps_[i] = alpha_.times(i);
  }

  // Runs start at multiples of their length, so that a value depends on its index alone.
  void fill(std::uint64_t first, std::size_t count, double* out) override {
    vectorised([=, steps = steps_.data(), scramble = scramble_] {
      for (std::size_t done = 0; done < count;) {
        const std::size_t place = (first + done) % kSteps;
        const std::size_t length = std::min(kSteps - place, count - done);
        const std::uint64_t start = alpha_.times(first + done - place) + shift_;
        QUASIMC_SIMD
        for (std::size_t i = 0; i < length; ++i)
          out[done + i] = to_unit((start + steps[place + i]) >> 12, scramble);
        done += length;
      }
    });
  }

 private:
  static constexpr std::size_t kSteps = 128;

  bool scramble_;
  std::uint64_t shift_;
  Fraction alpha_;
  std::array<std::uint64_t, kSteps> steps_{};
};

}  // namespace quasimc

#endif
