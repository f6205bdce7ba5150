// The accumulator. A summary of n rows of k columns is a flat record, so that R can store it:
//   n, k means, k root-mean-square deviations, k mean magnitudes, and if `full` k x k correlations.
// It holds no squares, so values near 1e-200 or 1e200 neither underflow nor overflow.
#ifndef QUASIMC_ESTIMATE_SUMMARY_H
#define QUASIMC_ESTIMATE_SUMMARY_H

#include <array>
#include <vector>

#include "runtime/lanes.h"

namespace quasimc {

struct Layout {
  std::size_t k;
  bool full;

  [[nodiscard]] std::size_t size() const { return 1 + 3 * k + (full ? k * k : 0); }
  [[nodiscard]] static std::size_t mean(std::size_t j) { return 1 + j; }
  [[nodiscard]] std::size_t spread(std::size_t j) const { return 1 + k + j; }
  [[nodiscard]] std::size_t magnitude(std::size_t j) const { return 1 + 2 * k + j; }
  [[nodiscard]] std::size_t cor(std::size_t i, std::size_t j) const { return 1 + (3 + j) * k + i; }
};

// Column j starts at x + j stride. The values are finite, and n is at least 1.
inline void summarise(Layout layout, const double* x, std::size_t stride, std::size_t n,
                      double* out) {
  struct Scaled {
    const double* x;
    double scale;
    double mean;
    double spread;
    QUASIMC_INLINE double operator()(std::size_t i) const { return x[i] * scale - mean; }
  };
  std::vector<Scaled> columns(layout.k);
  const auto count = static_cast<double>(n);
  out[0] = count;
  vectorised([&] {
    for (std::size_t j = 0; j < layout.k; ++j) {
      const double* v = x + j * stride;
      const double largest = max_lanes(n, [=](std::size_t i) { return std::abs(v[i]); });
      const double scale = std::ldexp(1, -std::ilogb(std::max(largest, 0x1p-1000)));
      Scaled column{v, scale, v[0] * scale, 0};
      column.mean += sum_lanes(n, column) / count;
      column.spread =
          std::sqrt(sum_lanes(n, [=](std::size_t i) { return column(i) * column(i); }) / count);
      out[Layout::mean(j)] = column.mean / scale;
      out[layout.spread(j)] = column.spread / scale;
      out[layout.magnitude(j)] =
          sum_lanes(n, [=](std::size_t i) { return std::abs(v[i]) * scale; }) / count / scale;
      columns[j] = column;
      for (std::size_t h = 0; layout.full && h <= j; ++h) {
        const Scaled other = columns[h];
        const double norm = count * column.spread * other.spread;
        out[layout.cor(h, j)] = out[layout.cor(j, h)] =
            norm > 0 ? sum_lanes(n, [=](std::size_t i) { return column(i) * other(i); }) / norm : 0;
      }
    }
  });
}

// The pairwise update of Chan, Golub and LeVeque (1983), in deviations rather than their squares.
inline void merge(Layout layout, double* into, const double* from) {
  const double n = into[0] + from[0];
  const double share = from[0] / n;
  const double rest = into[0] / n;
  std::vector<std::array<double, 3>> parts(layout.k);
  into[0] = n;
  for (std::size_t j = 0; j < layout.k; ++j) {
    const double gap = from[Layout::mean(j)] - into[Layout::mean(j)];
    parts[j] = {std::sqrt(rest) * into[layout.spread(j)], std::sqrt(share) * from[layout.spread(j)],
                std::sqrt(rest * share) * gap};
    const double spread = std::hypot(std::hypot(parts[j][0], parts[j][1]), parts[j][2]);
    for (double& part : parts[j]) part = spread > 0 ? part / spread : 0;
    into[Layout::mean(j)] += share * gap;
    into[layout.spread(j)] = spread;
    into[layout.magnitude(j)] += share * (from[layout.magnitude(j)] - into[layout.magnitude(j)]);
    for (std::size_t h = 0; layout.full && h <= j; ++h) {
      const std::size_t at = layout.cor(h, j);
      into[at] = into[layout.cor(j, h)] = into[at] * parts[h][0] * parts[j][0] +
                                          from[at] * parts[h][1] * parts[j][1] +
                                          parts[h][2] * parts[j][2];
    }
  }
}

}  // namespace quasimc

#endif
