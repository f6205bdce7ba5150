// Refines Brownian paths by the Brownian bridge: given the two ends of a step of length h, the
// middle is normal around their mean, with the variance h / 4.
#ifndef QUASIMC_LAWS_BRIDGE_H
#define QUASIMC_LAWS_BRIDGE_H

#include <algorithm>
#include <cmath>
#include <vector>

#include "laws/closed_form.h"

namespace quasimc {

// Halves every step of n paths, which start from 0 at time 0. All blocks are column-major. `coarse`
// has a column for each of `times`, and `u` a column of uniform numbers for each time after 0.
// `fine` gets the columns of both.
inline void halve_steps(const double* coarse, const double* u, std::size_t n,
                        const std::vector<double>& times, double* fine) {
  const std::vector<double> origin(n, 0.0);
  const double* left = origin.data();
  double before = 0;
  for (const double time : times) {
    if (time > before) {
      std::copy_n(u, n, fine);
      NormalQuantile(0, std::sqrt(time - before) / 2).apply(fine, n);
      for (std::size_t i = 0; i < n; ++i) fine[i] += (left[i] + coarse[i]) / 2;
      u += n;
      fine += n;
    }
    fine = std::copy_n(coarse, n, fine);
    left = coarse;
    coarse += n;
    before = time;
  }
}

}  // namespace quasimc

#endif
