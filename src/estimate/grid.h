// Tensor-product quadrature, a block of nodes at a time.
#ifndef QUASIMC_ESTIMATE_GRID_H
#define QUASIMC_ESTIMATE_GRID_H

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace quasimc {

// One axis: node i is (i + offset) / steps. Weights repeat with a period away from the ends, so
// those of a short rule serve for any length. Each node has two: its rule's, and a finer rule's.
struct Axis {
  std::uint64_t nodes;
  double offset;
  double steps;
  std::uint64_t period;
  std::uint64_t short_nodes;
  const double* weights;

  [[nodiscard]] const double* weights_of(std::uint64_t i) const {
    const std::uint64_t cut = nodes - short_nodes;
    if (cut == 0 || i < period) return weights + 2 * i;
    return weights + 2 * (i >= cut + 2 * period ? i - cut : period + i % period);
  }
};

// Nodes first, ..., first + n - 1, with the first axis running fastest. `weights` is n by 2.
inline void fill_grid(const std::vector<Axis>& axes, std::uint64_t first, std::size_t n, double* u,
                      double* weights) {
  std::fill_n(weights, 2 * n, 1.0);
  std::uint64_t run = 1;  // how many nodes in a row share this coordinate
  for (const Axis& axis : axes) {
    std::uint64_t i = first / run % axis.nodes;
    std::uint64_t left = run - first % run;
    for (std::size_t row = 0; row < n; left = run) {
      const double value = (static_cast<double>(i) + axis.offset) / axis.steps;
      const double* pair = axis.weights_of(i);
      for (; left > 0 && row < n; --left, ++row) {
        u[row] = value;
        weights[row] *= pair[0];
        weights[n + row] *= pair[1];
      }
      if (++i == axis.nodes) i = 0;
    }
    u += n;
    run *= axis.nodes;
  }
}

// Adds x . w to the pair (sum, what rounding has lost from it), by Knuth's two-sum.
inline void add_products(const double* x, const double* w, std::size_t n, double* pair) {
  double sum = pair[0];
  double lost = pair[1];
  for (std::size_t i = 0; i < n; ++i) {
    const double term = x[i] * w[i];
    const double next = sum + term;
    const double taken = next - sum;
    lost += (sum - (next - taken)) + (term - taken);
    sum = next;
  }
  pair[0] = sum;
  pair[1] = lost;
}

}  // namespace quasimc

#endif
