// A smooth increasing map of the real line: the rational quadratic spline of Gregory and Delbourgo
// (1982), "Piecewise rational quadratic interpolation to monotonic data". Its derivative is
// continuous, and its inverse has a closed form. Beyond its knots it is linear.
#ifndef QUASIMC_LEARN_SPLINE_H
#define QUASIMC_LEARN_SPLINE_H

#include <array>

#include "learn/square.h"

namespace quasimc {

class Spline {
 public:
  static constexpr std::size_t kKnots = 41;
  static constexpr double kStep = 0.25;

  static double knot(std::size_t i) {
    return (static_cast<double>(i) - (kKnots - 1) / 2.0) * kStep;
  }

  // From its values at the knots or, if there are none, the identity.
  explicit Spline(const double* values = nullptr) {
    for (std::size_t i = 0; i < kKnots; ++i) y_[i] = values ? values[i] : knot(i);
    for (std::size_t i = 1; i < kKnots; ++i) {
      y_[i] = std::max(y_[i], y_[i - 1] + 1e-13 * (1 + std::abs(y_[i])));
    }
    for (std::size_t i = 0; i < kKnots; ++i) {
      const double before = chord(i > 0 ? i - 1 : 0);
      slopes_[i] = std::sqrt(before * chord(std::min(i, kKnots - 2)));
    }
  }

  // at() and inverse() both multiply `slope` by the derivative of the forward map.
  double at(double v, double& slope) const {
    const double place = (v - knot(0)) / kStep;
    if (!(place > 0 && place < kKnots - 1)) {
      const std::size_t end = place > 0 ? kKnots - 1 : 0;
      slope *= slopes_[end];
      return y_[end] + (v - knot(end)) * slopes_[end];
    }
    const auto i = static_cast<std::size_t>(place);
    const double t = place - static_cast<double>(i);
    const double below = 1 / denominator(i, t);
    slope *= slope_at(i, t, below);
    return y_[i] + (y_[i + 1] - y_[i]) * t * (chord(i) * t + slopes_[i] * (1 - t)) * below;
  }

  double inverse(double y, double& slope) const {
    if (!(y > y_[0] && y < y_.back())) {
      const std::size_t end = y > y_[0] ? kKnots - 1 : 0;
      slope *= slopes_[end];
      return knot(end) + (y - y_[end]) / slopes_[end];
    }
    // A search without branches, since the points come in no order.
    std::size_t i = 0;
    for (std::size_t count = kKnots - 1; count > 1; count -= count / 2) {
      i += count / 2 * static_cast<std::size_t>(y_[i + count / 2] <= y);
    }
    const double part = (y - y_[i]) / (y_[i + 1] - y_[i]);
    const double b = slopes_[i] - part * (slopes_[i] + slopes_[i + 1] - 2 * chord(i));
    const double c = chord(i) * part;
    const double t = 2 * c / (b + std::sqrt(std::max(b * b + 4 * (chord(i) - b) * c, 0.0)));
    slope *= slope_at(i, t, 1 / denominator(i, t));
    return knot(i) + t * kStep;
  }

 private:
  [[nodiscard]] double chord(std::size_t i) const { return (y_[i + 1] - y_[i]) / kStep; }

  [[nodiscard]] double denominator(std::size_t i, double t) const {
    return chord(i) + (slopes_[i] + slopes_[i + 1] - 2 * chord(i)) * t * (1 - t);
  }

  [[nodiscard]] double slope_at(std::size_t i, double t, double below) const {
    const double s = chord(i);
    return s * s * below * below *
           (slopes_[i + 1] * t * t + 2 * s * t * (1 - t) + slopes_[i] * (1 - t) * (1 - t));
  }

  std::array<double, kKnots> y_{};
  std::array<double, kKnots> slopes_{};
};

}  // namespace quasimc

#endif
