// Fractions in any base, shared by the Halton and Faure sequences. The leading digits form a whole
// numerator that a double holds exactly, so one division gives the correctly rounded point.
#ifndef QUASIMC_POINTS_RADIX_H
#define QUASIMC_POINTS_RADIX_H

#include <vector>

#include "points/permutation.h"

namespace quasimc {

struct Radix {
  std::uint64_t base;
  int digits = 0;          // the most with base^digits <= 2^52
  double denominator = 1;  // base^digits
  int low_digits = 1;      // those that vary within a block
  std::uint64_t block;     // base^low_digits

  // A block has at least `least_block` indices, unless fewer than that are wanted in all.
  Radix(std::uint32_t radix, std::uint64_t end, std::uint64_t least_block)
      : base(radix), block(radix) {
    for (; denominator * radix <= 0x1p52; ++digits) denominator *= radix;
    for (; block < std::min(least_block, end); ++low_digits) block *= base;
  }
};

// An independent permutation of the digits at each position, as far as `reach(position)`.
template <class Reach>
std::vector<Permutation> digit_permutations(Source source, const Radix& radix, Reach reach) {
  std::vector<Permutation> permutations;
  permutations.reserve(radix.digits);
  for (int k = 0; k < radix.digits; ++k) {
    permutations.emplace_back(source.branch(k), radix.base, reach(k));
  }
  return permutations;
}

// The digits of i, mirrored about the point.
inline double radical_inverse(std::uint64_t i, std::uint64_t base) {
  if (i == 0) return 0;
  return (static_cast<double>(i % base) + radical_inverse(i / base, base)) /
         static_cast<double>(base);
}

// (a + b) mod 1, for a and b in [0, 1).
QUASIMC_INLINE double add_fractions(double a, double b) {
  const double sum = a + b;
  return sum - select(sum >= 1, 1, 0);
}

}  // namespace quasimc

#endif
