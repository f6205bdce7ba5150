// Principal axes of equal length span a space in which any basis serves, and each LAPACK picks its
// own. This picks one that depends on the space alone: each axis in turn explains all the remaining
// variance of the variable that has the most, or of the last such variable in a tie.
#ifndef QUASIMC_ALGEBRA_TIES_H
#define QUASIMC_ALGEBRA_TIES_H

#include "algebra/eigen.h"

namespace quasimc {

// `loadings` has a run of `axes` numbers for each variable, the largest of all about 1. Reflections
// turn the axes, so the covariance is kept even where their lengths only nearly tie.
inline void settle_tied_axes(double* loadings, std::size_t axes, std::size_t variables) {
  // This tolerance is far above rounding error, and is unlikely to match a ratio in a user's input.
  constexpr double kEqual = 0.99957079632679;
  std::vector<double> left(variables);
  for (std::size_t i = 0; i < variables; ++i) {
    left[i] = detail::dot(loadings + i * axes, loadings + i * axes, axes);
  }
  for (std::size_t axis = 0; axis + 1 < axes; ++axis) {
    const double most = *std::max_element(left.begin(), left.end());
    if (!(most > 0)) return;
    std::size_t chosen = variables - 1;
    while (left[chosen] < kEqual * most) --chosen;
    const std::size_t n = axes - axis;
    const double* own = loadings + chosen * axes + axis;
    std::vector<double> mirror(own, own + n);
    for (double& value : mirror) value /= std::sqrt(most);
    detail::make_reflection(mirror.data(), n);
    parallel_runs(variables, 1 + (1 << 15) / n, [&](std::size_t first, std::size_t count) {
      vectorised([&, v = mirror.data()] {
        for (std::size_t i = first; i < first + count; ++i) {
          if (left[i] == 0) continue;
          double* x = loadings + i * axes + axis;
          const double along = detail::dot(x, v, n);
          QUASIMC_SIMD
          for (std::size_t k = 0; k < n; ++k) x[k] -= along * v[k];
          if (i == chosen) std::fill_n(x + 1, n - 1, 0.0);
          left[i] = detail::dot(x + 1, x + 1, n - 1);
        }
      });
    });
    poll_interrupt();
  }
}

}  // namespace quasimc

#endif
