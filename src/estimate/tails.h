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

namespace detail {

// Two estimates of a tail's index, from distances that fall from distance(0). The mean exists below
// 1 and the variance below 1/2. Hill's (1975) takes the outer `used`.
template <class Distance>
double hill_index(std::size_t used, Distance distance) {
  double sum = 0;
  for (std::size_t i = 0; i < used; ++i) sum += std::log(distance(i) / distance(used));
  return sum / static_cast<double>(used);
}

// That of Hosking and Wallis (1987), "Parameter and quantile estimation for the generalized Pareto
// distribution", takes all n. It varies less, but mistakes a narrow bounded peak for a tail.
template <class Distance>
double moment_index(std::size_t n, Distance distance) {
  double sum = 0;
  double weighted = 0;
  for (std::size_t i = 0; i < n; ++i) {
    const double share = distance(i) / distance(0);
    sum += share;
    weighted += share * (1 - 2 * static_cast<double>(i) / static_cast<double>(n - 1));
  }
  return weighted > 0 ? 2 - sum / weighted : 0;
}

}  // namespace detail

// Is either tail too heavy for an error bar? Distances are from the middle of the set, and Hill's
// index takes the outer eighth of a side, which gives about 0.35 for an exponential tail. Vehtari,
// Simpson, Gelman, Yao and Gabry (2024), "Pareto smoothed importance sampling", set the limit at
// 0.7, and lower for a small sample. Ours is lower still: a sample that has missed the peak shows a
// lighter tail than it has. In a small one, the second index guards against Hill's noise.
inline bool has_heavy_tail(const double* sorted, std::size_t n) {
  constexpr double kLimit = 0.63;
  constexpr double kSmallSampleLimit = 0.4;
  const double centre = sorted[(n - 1) / 2] / 2 + sorted[n / 2] / 2;
  const auto side = [&](std::size_t beyond, auto distance) {
    const std::size_t used = beyond / 8;
    // A value that recurs at the very end is a bound.
    if (used < 6 || distance(0) == distance(5)) return false;
    const double index = detail::hill_index(used, distance);
    if (index > kLimit) return true;
    return n <= 256 && std::min(index, detail::moment_index(beyond, distance)) > kSmallSampleLimit;
  };
  const auto [from, to] = std::equal_range(sorted, sorted + n, centre);
  return side(from - sorted, [&](std::size_t i) { return centre - sorted[i]; }) ||
         side(sorted + n - to, [&](std::size_t i) { return sorted[n - 1 - i] - centre; });
}

}  // namespace quasimc

#endif
