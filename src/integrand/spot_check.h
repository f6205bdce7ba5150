// Chooses the rows of a block to compare with one-point calls. The choice depends only on a segment
// and on the extremes seen before it, and not on how segments are grouped into blocks.
#ifndef QUASIMC_INTEGRAND_SPOT_CHECK_H
#define QUASIMC_INTEGRAND_SPOT_CHECK_H

#include <array>
#include <vector>

#include "runtime/simd.h"

namespace quasimc {

// The minimum and maximum seen so far in a column.
struct Records {
  double least;
  double most;
};

// Extends `records` to cover x, ignoring NaN.
template <class Number>
Records widen(Records records, const Number* x, std::size_t n) {
  constexpr std::size_t kWidth = 16;
  vectorised([&] {
    std::array<double, kWidth> least;
    std::array<double, kWidth> most;
    least.fill(records.least);
    most.fill(records.most);
    const auto take = [&](std::size_t lane, double value) {
      least[lane] = value < least[lane] ? value : least[lane];
      most[lane] = value > most[lane] ? value : most[lane];
    };
    std::size_t i = 0;
    for (; i + kWidth <= n; i += kWidth) {
      QUASIMC_SIMD
      for (std::size_t lane = 0; lane < kWidth; ++lane) take(lane, x[i + lane]);
    }
    for (; i < n; ++i) take(0, x[i]);
    records = {*std::min_element(least.begin(), least.end()),
               *std::max_element(most.begin(), most.end())};
  });
  return records;
}

// Adds the rows, among `count` from `first`, that hold a new minimum or maximum.
template <class Number>
void pick_records(const Number* x, std::size_t first, std::size_t count, Records& records,
                  std::vector<std::size_t>& rows) {
  const Records wider = widen(records, x + first, count);
  const auto pick = [&](double value) {
    rows.push_back(std::find(x + first, x + first + count, value) - x);
  };
  if (wider.least < records.least) pick(wider.least);
  if (wider.most > records.most) pick(wider.most);
  records = wider;
}

// Adds every stride-th row from a random start, and at least one.
inline void pick_at_random(std::uint64_t word, std::size_t first, std::size_t count,
                           std::size_t stride, std::vector<std::size_t>& rows) {
  stride = std::min(stride, count);
  for (std::size_t i = word % stride; i < count; i += stride) rows.push_back(first + i);
}

// Are two values equal, up to the rounding from summing in a different order?
inline bool close(double a, double b) {
  if (a == b || (std::isnan(a) && std::isnan(b))) return true;
  return std::isfinite(a - b) && std::abs(a - b) <= 1e-10 * std::abs(a);
}

// The absolute difference to allow for cancellation: 1e-12 times the median nonzero magnitude in
// the column.
inline double cancellation(const double* x, std::size_t n) {
  std::vector<double> sizes;
  for (std::size_t i = 0; i < n; ++i) {
    if (x[i] != 0 && std::isfinite(x[i])) sizes.push_back(std::abs(x[i]));
  }
  if (sizes.empty()) return 0;
  const auto middle = sizes.begin() + (sizes.size() - 1) / 2;
  std::nth_element(sizes.begin(), middle, sizes.end());
  return 1e-12 * *middle;
}

}  // namespace quasimc

#endif
