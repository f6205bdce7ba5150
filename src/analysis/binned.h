// The first-order index of one input, from runs that were not designed for it.
//
// The runs are sorted by the input and cut into bins, and a straight line is fitted in each bin.
// The index is one minus the share of the variance that the lines leave. Each squared residual is
// divided by one minus its leverage, so that an input with no effect gets 0 on average. The bins
// are halved until no finer ones explain significantly more, as in Lepski (1991), "On a problem of
// adaptive estimation in Gaussian white noise", and then once more, to keep the bias small.
#ifndef QUASIMC_ANALYSIS_BINNED_H
#define QUASIMC_ANALYSIS_BINNED_H

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

namespace quasimc {

struct FirstOrder {
  double estimate;
  double std_error;
  double df;  // Satterthwaite's degrees of freedom of the standard error
};

class BinnedFit {
 public:
  // `x` is sorted. If it holds the codes of `labels`, each value is a bin.
  BinnedFit(std::vector<double> x, bool labels) : x_(std::move(x)) {
    const std::size_t n = x_.size();
    const auto coarsest = static_cast<std::size_t>(2 * std::pow(static_cast<double>(n), 2.0 / 3));
    for (std::size_t size = std::min(coarsest, n); !labels && size >= kLeastInBin; size /= 2) {
      cuts_.push_back(cut(size));
    }
    std::vector<std::size_t> by_value = cut(1);
    if (cuts_.empty() || by_value.size() * kLeastInBin <= n) cuts_.push_back(std::move(by_value));
  }

  // `y` is in the order of `x`, with mean 0 and variance 1.
  [[nodiscard]] FirstOrder index(const std::vector<double>& y) const {
    std::vector<Noise> levels;
    std::vector<double> squares(y.size());
    for (const auto& ends : cuts_) levels.push_back(fit(ends, y, squares));
    std::size_t level = 0;
    while (is_improved_on(levels, level)) ++level;
    level = std::min(level + 1, levels.size() - 1);
    const double left = fit(cuts_[level], y, squares).mean;
    // The change from the level before stands in for the bias that remains. The correction for
    // leverage is a bias too if the runs are well spread, since they then leave less noise to fit.
    const double change = level > 0 ? levels[level - 1].mean - left : 0;
    const double bias = std::hypot(change, levels[level].correction) / 2;
    double second = 0;
    double fourth = 0;
    for (std::size_t i = 0; i < y.size(); ++i) {
      const double influence = left * y[i] * y[i] - (std::isnan(squares[i]) ? left : squares[i]);
      second += influence * influence;
      fourth += influence * influence * influence * influence;
    }
    const double std_error = std::hypot(std::sqrt(second) / static_cast<double>(y.size()), bias);
    return {1 - left, std_error, fourth > 0 ? 2 * second * second / fourth : 1e6};
  }

 private:
  // Smaller bins would add more noise than an estimator of neighbouring pairs has.
  static constexpr std::size_t kLeastInBin = 6;
  // Finer bins count as better if they gain this many standard errors.
  static constexpr double kSignificant = 2.5;
  // A point with this leverage is fitted exactly, and says nothing about the noise.
  static constexpr double kFullLeverage = 1 - 1e-9;

  struct Noise {
    double mean;        // the variance that the fit leaves
    double variance;    // the part of the variance of `mean` that comes from the fitted parameters
    double correction;  // the part of `mean` that the leverages have added
  };

  // Where the bins of about `size` points end. Equal values stay together.
  [[nodiscard]] std::vector<std::size_t> cut(std::size_t size) const {
    const std::size_t n = x_.size();
    std::vector<std::size_t> ends;
    for (std::size_t end = size; end < n && 2 * (n - end) >= size; ++end) {
      if (x_[end] == x_[end - 1]) continue;
      ends.push_back(end);
      end += size - 1;
    }
    ends.push_back(n);
    return ends;
  }

  // Writes each corrected squared residual to `squares`, or NaN for a point of full leverage.
  Noise fit(const std::vector<std::size_t>& ends, const std::vector<double>& y,
            std::vector<double>& squares) const {
    Noise noise{0, 0, 0};
    double counted = 0;
    std::size_t from = 0;
    for (const std::size_t to : ends) {
      const auto size = static_cast<double>(to - from);
      const double range = x_[to - 1] / 2 - x_[from] / 2;
      const auto place = [&](std::size_t i) {
        return range > 0 ? (x_[i] / 2 - x_[from] / 2) / range : 0;
      };
      double x_mean = 0;
      double y_mean = 0;
      for (std::size_t i = from; i < to; ++i) {
        x_mean += place(i) / size;
        y_mean += y[i] / size;
      }
      double xx = range > 0 ? 0 : 1;
      double xy = 0;
      for (std::size_t i = from; i < to; ++i) {
        xx += (place(i) - x_mean) * (place(i) - x_mean);
        xy += (place(i) - x_mean) * (y[i] - y_mean);
      }
      double sum = 0;
      for (std::size_t i = from; i < to; ++i) {
        const double dx = place(i) - x_mean;
        const double leverage = 1 / size + dx * dx / xx;
        const double residual = y[i] - y_mean - xy / xx * dx;
        squares[i] = leverage < kFullLeverage ? residual * residual / (1 - leverage) : std::nan("");
        if (std::isnan(squares[i])) continue;
        sum += squares[i];
        noise.correction += leverage * squares[i];
        ++counted;
      }
      const double parameters = range > 0 ? 2 : 1;
      noise.mean += sum;
      noise.variance += 2 * parameters * sum * sum / (size * std::max(size - parameters, 1.0));
      from = to;
    }
    return {noise.mean / counted, noise.variance / (counted * counted), noise.correction / counted};
  }

  static bool is_improved_on(const std::vector<Noise>& levels, std::size_t level) {
    for (std::size_t finer = level + 1; finer < levels.size(); ++finer) {
      // The coarser fit shares at most half of the finer one's parameters, and of its noise.
      const double own_share = 1 - std::ldexp(1.0, -static_cast<int>(finer - level));
      const double gain = levels[level].mean - levels[finer].mean;
      if (gain > kSignificant * std::sqrt(own_share * levels[finer].variance)) return true;
    }
    return false;
  }

  std::vector<double> x_;
  std::vector<std::vector<std::size_t>> cuts_;  // the ends of the bins, from coarse to fine
};

}  // namespace quasimc

#endif
