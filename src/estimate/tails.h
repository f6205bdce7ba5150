// The smallest and largest values seen, and what they say of the tails. The set does not depend on
// the order in which values arrive.
#ifndef QUASIMC_ESTIMATE_TAILS_H
#define QUASIMC_ESTIMATE_TAILS_H

#include <array>
#include <limits>
#include <numeric>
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

// A bucket sort with one bucket per value, which avoids most of the branch mispredictions of
// std::sort.
inline void sort_values(std::vector<double>& x) {
  const std::size_t n = x.size();
  const auto [least, most] = std::minmax_element(x.begin(), x.end());
  const double scale = n < 64 ? 0 : static_cast<double>(n - 1) / (*most - *least);
  if (!(scale > 0 && std::isfinite(scale))) return std::sort(x.begin(), x.end());
  const auto bucket = [n, scale, low = *least](double value) {
    return std::min(static_cast<std::size_t>((value - low) * scale), n - 1);
  };
  std::vector<std::uint32_t> ends(n + 1);
  for (const double value : x) ++ends[bucket(value) + 1];
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<double> dealt(n);
  for (const double value : x) dealt[ends[bucket(value)]++] = value;
  for (std::size_t i = 0, first = 0; i < n; first = ends[i++]) {
    if (ends[i] - first > 16) std::sort(dealt.begin() + first, dealt.begin() + ends[i]);
  }
  for (std::size_t i = 0; i < n; ++i) {
    std::size_t place = i;
    for (; place > 0 && x[place - 1] > dealt[i]; --place) x[place] = x[place - 1];
    x[place] = dealt[i];
  }
}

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
  sort_values(found);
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
    // A quick test with a single branch, which rejects most steps.
    const bool inner = reach >= 3 && i > 3 && i + 3 < n;
    const double near =
        inner ? step(i - 3) + step(i - 2) + step(i - 1) + step(i + 1) + step(i + 2) + step(i + 3)
              : 0;
    if (step(i) < 0.999 * near) continue;
    double lead = step(i) > largest ? step(i) : 0;
    for (std::size_t k = 1; k <= reach && lead > 0; ++k) {
      lead -= (k < i ? step(i - k) : 0) + (i + k < n ? step(i + k) : 0);
    }
    if (lead > 0) largest = step(i);
  }
  return largest;
}

namespace detail {

// Two estimates of a tail's index, from distances in decreasing order. The mean exists for an index
// below 1, and the variance below 1/2. Hill's (1975) estimator uses the `used` largest distances.
template <class Distance>
double hill_index(std::size_t used, Distance distance) {
  double sum = 0;
  for (std::size_t i = 0; i < used; ++i) sum += std::log(distance(i) / distance(used));
  return sum / static_cast<double>(used);
}

// The estimator of Hosking and Wallis (1987), "Parameter and quantile estimation for the
// generalized Pareto distribution", takes all n. It varies less, but mistakes a narrow bounded peak
// for a tail.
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
// lighter tail than it has. In a small sample Hill's index is noisy, so a lower limit applies only
// if moment_index() exceeds it too. A tail that `ends_light`, falling faster than any power far
// beyond the sample, hides no such peak, and its intervals still cover up to a higher limit.
inline bool has_heavy_tail(const double* sorted, std::size_t n, bool ends_light = false) {
  constexpr double kLimit = 0.63;
  constexpr double kLightLimit = 0.75;
  constexpr double kSmallSampleLimit = 0.4;
  const double centre = sorted[(n - 1) / 2] / 2 + sorted[n / 2] / 2;
  const auto side = [&](std::size_t beyond, auto distance) {
    const std::size_t used = beyond / 8;
    // If the most extreme value is repeated, the tail is taken to be bounded.
    if (used < 6 || distance(0) == distance(5)) return false;
    const double index = detail::hill_index(used, distance);
    if (index > (ends_light ? kLightLimit : kLimit)) return true;
    return n <= 256 && std::min(index, detail::moment_index(beyond, distance)) > kSmallSampleLimit;
  };
  const auto [from, to] = std::equal_range(sorted, sorted + n, centre);
  return side(from - sorted, [&](std::size_t i) { return centre - sorted[i]; }) ||
         side(sorted + n - to, [&](std::size_t i) { return sorted[n - 1 - i] - centre; });
}

// The error from the last cells of both tails, for `count` points of weight 1, whose n extremes are
// sorted. With R replicates, the R most extreme values are about a sample of the tail beyond them.
// Its deviation is that of a generalised Pareto law, fitted to the values of ranks R, 4R and 16R
// (R, 2R and 4R in a small sample) as by Pickands (1975), "Statistical inference using extreme
// order statistics". The shape is capped, and the deviation is limited to the range of the R
// values; a tail known to follow a power law gets a wider floor elsewhere. The factor 0.85 makes
// this floor seldom exceed the usual standard error.
inline double tail_error(const double* sorted, std::size_t n, std::size_t replicates,
                         double count) {
  const auto units = static_cast<double>(replicates);
  const std::size_t ratio = count >= 32 * units ? 4 : 2;
  const std::array<std::size_t, 4> ranks{1, replicates, replicates * ratio,
                                         replicates * ratio * ratio};
  if (ranks[3] > kTail || static_cast<double>(ranks[3]) > count / 2) return 0;
  // Ranks that reach into the bulk make a bounded tail look like a normal one.
  const double lightest = count >= 48 * units ? -0.4 : 0.1;
  const auto step = static_cast<double>(ratio);
  const auto deviation = [&](auto value) {
    const auto span = [&](int i) { return std::abs(value(ranks[i]) - value(ranks[i + 1])); };
    const double fitted = std::log(span(1) / span(2)) / std::log(step);
    if (!(fitted > lightest)) return 0.0;
    const double shape = std::min(fitted, 0.5);
    const double rate =
        std::abs(shape) < 1e-9 ? 1 / std::log(step) : shape / (1 - std::pow(step, -shape));
    const double capped = std::min(shape, 0.3);
    const double scale = span(2) * std::pow(step, shape) * rate;
    return std::min(scale / (1 - capped) / std::sqrt(1 - 2 * capped), span(0));
  };
  return 0.85 * std::sqrt(units) *
         std::hypot(deviation([=](std::size_t rank) { return sorted[rank - 1]; }),
                    deviation([=](std::size_t rank) { return sorted[n - rank]; }));
}

// A generalised Pareto fit, in which i times the spacing at rank i has mean scale * i^-shape.
// `error` is the shape's standard error for independent points. `bend` is the shape minus that of
// the outer ranks alone, in standard errors of the latter. `misfit` is the mean square of the
// standardised residuals.
struct TailFit {
  double shape;
  double scale;
  double error;
  double bend;
  double misfit;
};

namespace detail {

struct Octave {
  double log_rank;
  double log_spacing;
  double count;
};

inline TailFit fit_octaves(const Octave* from, const Octave* to) {
  const auto sum = [=](auto term) {
    double total = 0;
    for (const Octave* o = from; o != to; ++o)
      total += o->count * term(o->log_rank, o->log_spacing);
    return total;
  };
  const double count = sum([](double, double) { return 1; });
  const double x0 = sum([](double x, double) { return x; }) / count;
  const double y0 = sum([](double, double y) { return y; }) / count;
  const double spread = sum([=](double x, double) { return (x - x0) * (x - x0); });
  const double shape = sum([=](double x, double y) { return (x - x0) * (y0 - y); }) / spread;
  const double squares =
      sum([=](double x, double y) { return std::pow(y - y0 + shape * (x - x0), 2); });
  return {shape, std::exp(y0 + shape * x0), 1 / std::sqrt(spread), 0,
          squares / static_cast<double>(to - from - 2)};
}

}  // namespace detail

// Fits the `ranks` outermost values, from value(0) inwards, by the regression of Beirlant, Dierckx,
// Goegebeur and Matthys (1999), "Tail index estimation and an exponential regression model", on
// octaves of ranks. The first three values are left out: they vary too much from sample to sample.
// Ties, or under 32 ranks, give NaN.
template <class Value>
TailFit fit_tail(std::size_t ranks, Value value) {
  constexpr double kNone = std::numeric_limits<double>::quiet_NaN();
  std::vector<detail::Octave> octaves;
  for (std::size_t first = 4; 2 * first <= ranks; first *= 2) {
    double sum = 0;
    for (std::size_t i = first; i < 2 * first; ++i) {
      sum += static_cast<double>(i) * std::abs(value(i - 1) - value(i));
    }
    const auto count = static_cast<double>(first);
    // 4 / e is the geometric mean of an octave, and the logarithm of a mean is low by 1 / 2n.
    octaves.push_back({std::log(1.4715 * count), std::log(sum / count) + 0.5 / count, count});
  }
  if (octaves.size() < 3) return {kNone, kNone, kNone, kNone, kNone};
  const detail::Octave* from = octaves.data();
  TailFit fit = detail::fit_octaves(from, from + octaves.size());
  const TailFit outer =
      detail::fit_octaves(from, from + std::max<std::size_t>(octaves.size() - 2, 3));
  fit.bend = (fit.shape - outer.shape) / outer.error;
  return fit;
}

namespace detail {

using EndValues = std::array<double, 6>;

// The first three entries are the third divided differences, which remove any quadratic trend.
inline EndValues third_differences(const EndValues& at, EndValues y) {
  for (std::size_t order = 1; order <= 3; ++order) {
    for (std::size_t i = 0; i + order < y.size(); ++i) {
      y[i] = (y[i + 1] - y[i]) / (at[i + order] - at[i]);
    }
  }
  return y;
}

inline bool steepens(const EndValues& distance, const EndValues& values, double power) {
  const EndValues seen = third_differences(distance, values);
  const double rounding = 1e-9 * (std::abs(values[0]) + std::abs(values[3]));
  // The differences of noise alternate in sign.
  const bool steady = seen[1] / seen[2] > 1;
  if (!steady || std::abs(seen[0]) * std::pow(distance[3], 3) <= rounding) return false;
  EndValues powers{};
  for (std::size_t i = 0; i < powers.size(); ++i) powers[i] = std::pow(distance[i], -power);
  const EndValues limit = third_differences(distance, powers);
  return seen[0] / seen[1] > limit[0] / limit[1];
}

}  // namespace detail

// Do values y, at sorted places u of the unit interval, steepen towards an end faster than the
// distance to the power -`power` does?
inline bool has_steep_end(const double* u, const double* y, std::size_t n, double power) {
  detail::EndValues distance{};
  detail::EndValues values{};
  if (n < values.size()) return false;
  for (const bool upper : {false, true}) {
    for (std::size_t i = 0; i < values.size(); ++i) {
      distance[i] = upper ? 1 - u[n - 1 - i] : u[i];
      values[i] = y[upper ? n - 1 - i : i];
    }
    if (detail::steepens(distance, values, power)) return true;
  }
  return false;
}

}  // namespace quasimc

#endif
