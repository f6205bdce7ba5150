// Logarithm and exponential without branches or tables, so that loops over them vectorise. Both
// are within two units in the last place.
#ifndef QUASIMC_LAWS_ELEMENTARY_H
#define QUASIMC_LAWS_ELEMENTARY_H

#include <array>
#include <limits>

#include "runtime/simd.h"

namespace quasimc {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kPi = 3.141592653589793;

// log(2) in two parts; the first times an exponent is exact.
constexpr double kLog2High = 0x1.62e42fee00000p-1;
constexpr double kLog2Low = 0x1.a39ef35793c76p-33;

// Adding this rounds a small number to a whole one, which lands in the low bits.
constexpr double kRounder = 0x1.8p52;

// Coefficients run from the highest power down.
template <std::size_t N>
QUASIMC_INLINE double horner(const std::array<double, N>& coefficients, double x) {
  double sum = coefficients[0];
  QUASIMC_UNROLL
  for (std::size_t k = 1; k < N; ++k) sum = sum * x + coefficients[k];
  return sum;
}

// For positive normal x. With m in [sqrt(1/2), sqrt(2)), log(m) = 2 atanh((m - 1) / (m + 1)).
QUASIMC_INLINE double logarithm(double x) {
  constexpr std::array<double, 10> kSeries{2.0 / 21, 2.0 / 19, 2.0 / 17, 2.0 / 15, 2.0 / 13,
                                           2.0 / 11, 2.0 / 9,  2.0 / 7,  2.0 / 5,  2.0 / 3};
  const std::uint64_t biased = (to_bits(x) + (to_bits(1.0) - to_bits(0.7071067811865476))) >> 52;
  const double f = from_bits(to_bits(x) - (biased << 52) + to_bits(1.0)) - 1;
  const double exponent = to_double(biased) - 1023;
  const double s = f / (2 + f);
  const double square = s * s;
  return exponent * kLog2High +
         (f - (s * (f - square * horner(kSeries, square)) - exponent * kLog2Low));
}

// -log(1 - u) for u in [0, 1]. The second term restores what 1 - u rounds away.
QUASIMC_INLINE double standard_exponential(double u) {
  const double rest = 1 - u;
  return select(rest > 0, (u - (1 - rest)) / rest - logarithm(rest), kInfinity);
}

// 2^k for whole k in [-1022, 1023].
QUASIMC_INLINE double power_of_two(double k) {
  return from_bits((to_bits(k + kRounder) + 1023) << 52);
}

QUASIMC_INLINE double exponential(double x) {
  constexpr std::array<double, 12> kSeries{
      1.0 / 6227020800, 1.0 / 479001600, 1.0 / 39916800, 1.0 / 3628800, 1.0 / 362880, 1.0 / 40320,
      1.0 / 5040,       1.0 / 720,       1.0 / 120,      1.0 / 24,      1.0 / 6,      1.0 / 2};
  x = select(x < -750, -750, select(x > 710, 710, x));
  const double k = (x * 1.4426950408889634 + kRounder) - kRounder;
  const double r = (x - k * kLog2High) - k * kLog2Low;
  // Two factors reach subnormal and infinite results.
  const double half = (k * 0.5 + kRounder) - kRounder;
  return (1 + (r + r * r * horner(kSeries, r))) * power_of_two(half) * power_of_two(k - half);
}

}  // namespace quasimc

#endif
