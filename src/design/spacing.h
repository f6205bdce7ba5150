// How near the points of any design come to each other, in space and in its projections.
#ifndef QUASIMC_DESIGN_SPACING_H
#define QUASIMC_DESIGN_SPACING_H

#include "laws/elementary.h"
#include "runtime/lanes.h"
#include "runtime/threads.h"

namespace quasimc {

// Over one point's pairs with those before it.
struct Spacing {
  double least_square = kInfinity;
  double log_maxpro = -kInfinity;  // of the sum of the inverse products of squared differences
};

inline Spacing spacing_of(const double* x, std::size_t n, std::size_t d, std::size_t i) {
  std::vector<double> squares(i);
  std::vector<double> logs(i);
  bool tied = false;
  for (std::size_t k = 0; k < d; ++k, x += n) {
    tied = tied || std::find(x, x + i, x[i]) != x + i;
    vectorised([=, squares = squares.data(), logs = logs.data()] {
      QUASIMC_SIMD
      for (std::size_t j = 0; j < i; ++j) {
        squares[j] += (x[i] - x[j]) * (x[i] - x[j]);
        logs[j] -= 2 * logarithm(std::abs(x[i] - x[j]) + 0x1p-1022);
      }
    });
  }
  const double top = *std::max_element(logs.begin(), logs.end());
  transform(logs.data(), i, [top](double log) { return exponential(std::max(log - top, -700.0)); });
  const double sum = sum_lanes(i, [&](std::size_t j) { return logs[j]; });
  return {*std::min_element(squares.begin(), squares.end()),
          tied ? kInfinity : top + std::log(sum)};
}

}  // namespace quasimc

#endif
