// The smallest and largest values seen, and what they say of the tails. The set does not depend on
// the order in which values arrive.
#ifndef QUASIMC_ESTIMATE_TAILS_H
#define QUASIMC_ESTIMATE_TAILS_H

#include <vector>

#include "runtime/simd.h"

namespace quasimc {

// Values kept at each end.
constexpr std::size_t kTail = 1024;

namespace detail {

inline void drop_middle(std::vector<double>& x, bool sorted) {
  if (x.size() <= 2 * kTail) return;
  const auto from = x.begin() + kTail;
  const auto to = x.end() - kTail;
  if (!sorted) {
    std::nth_element(x.begin(), from, x.end());
    std::nth_element(from, to, x.end());
  }
  x.erase(from, to);
}

}  // namespace detail

// Takes n more values into `kept`, which is sorted.
inline void keep_extremes(std::vector<double>& kept, const double* x, std::size_t n) {
  std::vector<double> found;
  if (kept.size() < 2 * kTail) {
    found.assign(x, x + n);
  } else {
    const double low = kept[kTail - 1];
    const double high = kept[kTail];
    const auto outside = [=](std::size_t i) -> bool { return (x[i] < low) | (x[i] > high); };
    vectorised([&] { for_each_where(n, outside, [&](std::size_t i) { found.push_back(x[i]); }); });
  }
  detail::drop_middle(found, false);
  std::sort(found.begin(), found.end());
  const auto middle = kept.insert(kept.end(), found.begin(), found.end());
  std::inplace_merge(kept.begin(), middle, kept.end());
  detail::drop_middle(kept, true);
}

// The largest step between neighbours that exceeds the `reach` steps on each side of it together,
// and has `least` values or more on each side; or 0.
inline double largest_step(const double* x, std::size_t n, std::size_t reach, std::size_t least) {
  const auto step = [=](std::size_t i) { return std::abs(x[i] - x[i - 1]); };
  double largest = 0;
  for (std::size_t i = std::max<std::size_t>(least, 1); i + least <= n && i < n; ++i) {
    double lead = step(i) > largest ? step(i) : 0;
    for (std::size_t k = 1; k <= reach && lead > 0; ++k) {
      lead -= (k < i ? step(i - k) : 0) + (i + k < n ? step(i + k) : 0);
    }
    if (lead > 0) largest = step(i);
  }
  return largest;
}

// Hill's (1975) estimate of the tail index, for the heavier side; 0 if too few values lie out
// there. The mean exists below 1 and the variance below 1/2. Distances are from the middle of the
// set, and only the outer eighth of a side is used, so that an exponential tail gives about 0.35.
inline double tail_index(const double* sorted, std::size_t n) {
  const double centre = sorted[(n - 1) / 2] / 2 + sorted[n / 2] / 2;
  const auto side = [&](std::size_t beyond, auto distance) {
    const std::size_t used = beyond / 8;
    // A value that recurs at the very end is a bound.
    if (used < 6 || distance(0) == distance(5)) return 0.0;
    double sum = 0;
    for (std::size_t i = 0; i < used; ++i) sum += std::log(distance(i) / distance(used));
    return sum / static_cast<double>(used);
  };
  const auto [from, to] = std::equal_range(sorted, sorted + n, centre);
  return std::max(side(from - sorted, [&](std::size_t i) { return centre - sorted[i]; }),
                  side(sorted + n - to, [&](std::size_t i) { return sorted[n - 1 - i] - centre; }));
}

}  // namespace quasimc

#endif
