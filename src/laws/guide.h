// Inversion of a table in constant expected time, by the guide table of Chen and Asau (1974).
#ifndef QUASIMC_LAWS_GUIDE_H
#define QUASIMC_LAWS_GUIDE_H

#include <algorithm>

#include "laws/quantile.h"

namespace quasimc {

struct Guide {
  const double* cumulative;  // never decreasing, and ending at 1 or more
  const int* starts;         // the answers for u = 0, 1 / cells, ..., 1, and for 1 again
  double cells;              // a power of two

  // The least i with cumulative[i] >= u.
  [[nodiscard]] std::size_t find(double u) const {
    const int* cell = starts + static_cast<int>(u * cells);
    if (cell[1] - cell[0] <= 1) return cell[0] + static_cast<int>(cumulative[cell[0]] < u);
    return std::lower_bound(cumulative + cell[0], cumulative + cell[1], u) - cumulative;
  }
};

class DiscreteQuantile final : public Quantile {
 public:
  DiscreteQuantile(Guide guide, const double* values) : guide_(guide), values_(values) {}

  void apply(double* x, std::size_t n) const override {
    for (std::size_t i = 0; i < n; ++i) x[i] = values_[guide_.find(x[i])];
  }

 private:
  Guide guide_;
  const double* values_;
};

}  // namespace quasimc

#endif
