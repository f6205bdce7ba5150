// The L2 discrepancies, by their closed forms (Warnock 1972; Hickernell 1998, "A generalized
// discrepancy and quadrature error bound"; Zhou, Fang and Ning 2013 for the mixture). Each is
//   whole^d - 2 mean_i prod_k single(x_ik) + mean_ij prod_k pair(x_ik, x_jk).
#ifndef QUASIMC_DISCREPANCY_L2_H
#define QUASIMC_DISCREPANCY_L2_H

#include <numeric>
#include <vector>

#include "runtime/lanes.h"
#include "runtime/threads.h"

namespace quasimc {

struct StarKernel {
  static constexpr long double kWhole = 1.0L / 3;
  static double single(double x) { return (1 - x * x) / 2; }
  static QUASIMC_INLINE double pair(double x, double y) { return 1 - (x < y ? y : x); }
};

struct CenteredKernel {
  static constexpr long double kWhole = 13.0L / 12;
  static double single(double x) { return 1 + std::abs(x - 0.5) * (1 - std::abs(x - 0.5)) / 2; }
  static QUASIMC_INLINE double pair(double x, double y) {
    return 1 + (std::abs(x - 0.5) + std::abs(y - 0.5) - std::abs(x - y)) / 2;
  }
};

struct WraparoundKernel {
  static constexpr long double kWhole = 4.0L / 3;
  static long double single(double) { return kWhole; }
  static QUASIMC_INLINE double pair(double x, double y) {
    return 1.5 - std::abs(x - y) * (1 - std::abs(x - y));
  }
};

struct MixtureKernel {
  static constexpr long double kWhole = 19.0L / 12;
  static long double single(double x) {
    return 5.0L / 3 - std::abs(x - 0.5) * (1 + std::abs(x - 0.5)) / 4;
  }
  static QUASIMC_INLINE double pair(double x, double y) {
    const double gap = std::abs(x - y);
    return (1.875 - std::abs(x - 0.5) / 4) - std::abs(y - 0.5) / 4 + gap * (gap / 2 - 0.75);
  }
};

namespace detail {

// The sum of the pair terms between the points of one tile and all points from that tile on, with
// those beyond the tile counted twice.
template <class Kernel>
long double pairs_from_tile(const double* x, std::size_t n, std::size_t d, std::size_t first,
                            std::size_t count) {
  std::vector<double> tile(d * kTile);
  for (std::size_t k = 0; k < d; ++k) std::copy_n(x + k * n + first, count, &tile[k * kTile]);
  long double total = 0;
  vectorised([&] {
    std::array<double, kTile> product;
    for (std::size_t i = first; i < n; ++i) {
      product.fill(1);
      for (std::size_t k = 0; k < d; ++k) {
        const double own = x[k * n + i];
        const double* others = &tile[k * kTile];
        QUASIMC_SIMD
        for (std::size_t j = 0; j < count; ++j) product[j] *= Kernel::pair(own, others[j]);
      }
      total +=
          sum_lanes(count, [&](std::size_t j) { return product[j]; }) * (i < first + count ? 1 : 2);
    }
  });
  return total;
}

}  // namespace detail

// `x` is column-major, n by d.
template <class Kernel>
double squared_discrepancy(const double* x, std::size_t n, std::size_t d) {
  const std::size_t grain = std::clamp<std::size_t>((std::size_t{1} << 28) / (n * d), 16, kTile);
  std::vector<long double> parts((n + grain - 1) / grain);
  const auto count = static_cast<long double>(n);
  parallel_runs(n, grain, [&](std::size_t first, std::size_t length) {
    long double part = detail::pairs_from_tile<Kernel>(x, n, d, first, length) / count;
    for (std::size_t i = first; i < first + length; ++i) {
      long double product = 2;
      for (std::size_t k = 0; k < d; ++k) product *= Kernel::single(x[k * n + i]);
      part -= product;
    }
    parts[first / grain] = part / count;
  });
  const long double whole = std::pow(Kernel::kWhole, static_cast<long double>(d));
  return static_cast<double>(std::accumulate(parts.begin(), parts.end(), whole));
}

}  // namespace quasimc

#endif
