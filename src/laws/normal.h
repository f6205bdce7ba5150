// The standard normal quantile, by the rational approximations of Wichura (1988), "Algorithm
// AS 241: the percentage points of the normal distribution". The operations are in R's order, so
// that mean + sd z agrees with qnorm() also where it cancels.
#ifndef QUASIMC_LAWS_NORMAL_H
#define QUASIMC_LAWS_NORMAL_H

#include "laws/elementary.h"

namespace quasimc {

namespace detail {

struct Rational {
  std::array<double, 8> numerator;
  std::array<double, 8> denominator;
};

constexpr Rational kNormalCentre{
    {2509.0809287301226727, 33430.575583588128105, 67265.770927008700853, 45921.953931549871457,
     13731.693765509461125, 1971.5909503065514427, 133.14166789178437745, 3.387132872796366608},
    {5226.495278852854561, 28729.085735721942674, 39307.89580009271061, 21213.794301586595867,
     5394.1960214247511077, 687.1870074920579083, 42.313330701600911252, 1}};

constexpr Rational kNormalTail{
    {7.7454501427834140764e-4, 0.0227238449892691845833, 0.24178072517745061177,
     1.27045825245236838258, 3.64784832476320460504, 5.7694972214606914055, 4.6303378461565452959,
     1.42343711074968357734},
    {1.05075007164441684324e-9, 5.475938084995344946e-4, 0.0151986665636164571966,
     0.14810397642748007459, 0.68976733498510000455, 1.6763848301838038494, 2.05319162663775882187,
     1}};

constexpr Rational kNormalFarTail{
    {2.01033439929228813265e-7, 2.71155556874348757815e-5, 0.0012426609473880784386,
     0.026532189526576123093, 0.29656057182850489123, 1.7848265399172913358, 5.4637849111641143699,
     6.6579046435011037772},
    {2.04426310338993978564e-15, 1.4215117583164458887e-7, 1.8463183175100546818e-5,
     7.868691311456132591e-4, 0.0148753612908506148525, 0.13692988092273580531,
     0.59983220655588793769, 1}};

QUASIMC_INLINE double evaluate(const Rational& rational, double x, double factor = 1) {
  return factor * horner(rational.numerator, x) / horner(rational.denominator, x);
}

// The centre is computed for every value; the 15% in the tails are gathered and done again.
QUASIMC_INLINE void normal_tile(double* x, std::size_t n) {
  std::array<std::uint16_t, kTile> places;
  std::array<double, kTile> p;
  std::array<double, kTile> root;
  std::array<double, kTile> z;
  std::size_t tails = 0;
  for_each_where(
      n, [=](std::size_t i) { return std::abs(x[i] - 0.5) > 0.425; },
      [&](std::size_t i) { places[tails++] = static_cast<std::uint16_t>(i); });
  for (std::size_t i = 0; i < tails; ++i) {
    p[i] = x[places[i]];
    root[i] = -std::log(std::min(p[i], 1 - p[i]));
  }
  QUASIMC_SIMD
  for (std::size_t i = 0; i < n; ++i) {
    const double q = x[i] - 0.5;
    x[i] = evaluate(kNormalCentre, 0.180625 - q * q, q);
  }
  square_roots(root.data(), tails);
  QUASIMC_SIMD
  for (std::size_t i = 0; i < tails; ++i) z[i] = evaluate(kNormalTail, root[i] - 1.6);
  for (std::size_t i = 0; i < tails; ++i) {
    if (root[i] > 5) z[i] = root[i] < kInfinity ? evaluate(kNormalFarTail, root[i] - 5) : kInfinity;
    x[places[i]] = std::copysign(z[i], p[i] - 0.5);
  }
}

}  // namespace detail

inline void standard_normal(double* x, std::size_t n) {
  vectorised([=] {
    for_tiles(n, kTile,
              [&](std::size_t first, std::size_t count) { detail::normal_tile(x + first, count); });
  });
}

}  // namespace quasimc

#endif
