// What every compiled quantile function implements.
#ifndef QUASIMC_LAWS_QUANTILE_H
#define QUASIMC_LAWS_QUANTILE_H

#include <cstddef>
#include <memory>
#include <vector>

namespace quasimc {

class Quantile {
 public:
  virtual ~Quantile() = default;
  // Replaces probabilities in [0, 1] by their quantiles. Any thread may call it.
  virtual void apply(double* x, std::size_t n) const = 0;
};

// One for each coordinate, or none to stay in the unit cube.
using Margins = std::vector<std::unique_ptr<Quantile>>;

}  // namespace quasimc

#endif
