// Fits the curve of a ridge. It finds the direction whose squared coordinate best predicts the
// points, beyond a linear fit. A shear by that square straightens the ridge and, unlike a mixture,
// extrapolates it beyond the points.
#ifndef QUASIMC_LEARN_BENDS_H
#define QUASIMC_LEARN_BENDS_H

#include "learn/ascent.h"
#include "learn/margins.h"

namespace quasimc {

class BendFit {
 public:
  explicit BendFit(const Weighted& points) : d_(points.d), mean_(points.d), white_(points) {
    Square covariance(d_);
    for (std::size_t i = 0; i < points.size(); ++i) {
      for (std::size_t j = 0; j < d_; ++j) mean_[j] += points.weights[i] * points[i][j];
    }
    for (std::size_t i = 0; i < points.size(); ++i) {
      double* s = &white_.y[i * d_];
      for (std::size_t j = 0; j < d_; ++j) {
        s[j] -= mean_[j];
        for (std::size_t m = 0; m <= j; ++m) covariance[j][m] += points.weights[i] * s[j] * s[m];
      }
    }
    root_ = covariance.root();
    for (std::size_t i = 0; i < points.size(); ++i) root_.solve(&white_.y[i * d_]);
  }

  // Returns the best bend, or an empty one if that does not raise the mean log density by more than
  // `least`.
  [[nodiscard]] Bend best(double least) const {
    Vector start = steepest_axis();
    if (!(moments(start.data()).gain > least / 2)) return {};
    const auto heights = [&](const Vector& ways) {
      Vector values;
      for (const double* way = ways.data(); way < ways.data() + ways.size(); way += d_) {
        values.push_back(1e3 * moments(way).gain - 100 * std::pow(dot(way, way, d_) - 1, 2));
      }
      return values;
    };
    Vector way = maximise(heights, start);
    const Moments found = moments(way.data());
    if (!(found.gain > least)) return {};
    const double length = std::sqrt(dot(way.data(), way.data(), d_));
    for (double& part : way) part /= length;
    root_.solve_transposed(way.data());
    return {way, dot(way.data(), mean_.data(), d_), root_.times(found.slopes)};
  }

 private:
  struct Moments {
    Vector slopes;  // from regressing the whitened points on the square
    double gain;
  };

  [[nodiscard]] Moments moments(const double* way) const {
    const double length = std::sqrt(dot(way, way, d_)) + 1e-300;
    Vector slopes(d_);
    double fourth = 0;
    for (std::size_t i = 0; i < white_.size(); ++i) {
      const double t = dot(way, white_[i], d_) / length;
      const double part = white_.weights[i] * t * t;
      fourth += part * t * t;
      for (std::size_t j = 0; j < d_; ++j) slopes[j] += part * white_[i][j];
    }
    const double skew = dot(way, slopes.data(), d_) / length;
    const double variance = std::max(fourth - 1 - skew * skew, 1e-10);
    for (std::size_t j = 0; j < d_; ++j)
      slopes[j] = (slopes[j] - skew * way[j] / length) / variance;
    const double explained = dot(slopes.data(), slopes.data(), d_) * variance;
    return {slopes, -std::log(std::max(1 - explained, 1e-8)) / 2};
  }

  // A starting direction: the best axis, or its sum or difference with another axis.
  [[nodiscard]] Vector steepest_axis() const {
    Vector best(d_, 1);
    double most = -1;
    const auto consider = [&](std::size_t j, std::size_t other, double sign) {
      Vector way(d_);
      way[other] = sign * std::sqrt(0.5);
      way[j] = j == other ? 1 : std::sqrt(0.5);
      const double gain = moments(way.data()).gain;
      if (gain > most) std::tie(best, most) = std::pair(way, gain);
    };
    for (std::size_t j = 0; j < d_; ++j) consider(j, j, 1);
    const std::size_t first = std::max_element(best.begin(), best.end()) - best.begin();
    for (std::size_t j = 0; j < 2 * d_; ++j) consider(first, j / 2, j % 2 == 0 ? 1 : -1);
    return best;
  }

  std::size_t d_;
  Vector mean_;
  Weighted white_;
  Square root_;
};

}  // namespace quasimc

#endif
