// Maximises a function from several starting points at once, by the quasi-Newton method of Broyden,
// Fletcher, Goldfarb and Shanno. It proposes points and receives their values: first for the
// gradients, and then for a search along each direction.
#ifndef QUASIMC_LEARN_ASCENT_H
#define QUASIMC_LEARN_ASCENT_H

#include <array>
#include <functional>
#include <utility>

#include "learn/square.h"

namespace quasimc {

// Adds the point y + length * direction to a list of points, which has one row after another.
inline void add_point(const Vector& y, const Vector& direction, double length, Vector& points) {
  for (std::size_t j = 0; j < y.size(); ++j) points.push_back(y[j] + length * direction[j]);
}

// The current point of the ascent from one start.
struct Iterate {
  Vector y;
  double height = 0;
  Square inverse;       // the estimate of the inverse Hessian, negated
  bool scaled = false;  // is `inverse` more than a guess?
  Vector gradient{};
  Vector step{};  // the latest one
  Vector gaps{};  // the step sizes of the finite differences
  int idle = 0;   // the steps in a row that have gained next to nothing

  void archive(Archive& fields) { fields(y, height, inverse, scaled, gradient, step, gaps, idle); }
};

class Ascent {
 public:
  // Tells whether a point lies at a mode that is known already, so that its ascent can stop.
  using IsKnown = std::function<bool(const Iterate&)>;

  Ascent() = default;
  Ascent(std::vector<Iterate> starts, const IsKnown& is_known) : iterates(std::move(starts)) {
    propose_gradients(is_known);
  }

  // Receives the values at `points`. An empty vector ends the ascent.
  void receive(const Vector& values, const IsKnown& is_known) {
    points.clear();
    if (values.empty()) return;
    if (!std::exchange(searching_, !searching_)) return propose_steps(values);
    for (std::size_t i = 0; i < active_.size(); ++i) {
      move(iterates[active_[i]], &values[i * kLengths.size()]);
    }
    if (++steps_ < kSteps + kStepsForEachAxis * dimension()) propose_gradients(is_known);
  }

  void archive(Archive& fields) { fields(iterates, points, active_, steps_, searching_); }

  std::vector<Iterate> iterates;
  Vector points;  // those that it waits for; none once it has finished

 private:
  // The method needs about one step for each axis to learn the curvature, and more on a ridge.
  static constexpr std::size_t kSteps = 60;
  static constexpr std::size_t kStepsForEachAxis = 6;
  // The multiples of the Newton step that the search along a direction tries.
  static constexpr std::array<double, 4> kLengths{3, 1, 0.25, 0.02};
  // An ascent ends after kMostIdle steps in a row that each gain less than kLeastGain.
  static constexpr int kMostIdle = 3;
  static constexpr double kLeastGain = 2e-3;

  [[nodiscard]] std::size_t dimension() const { return iterates[0].y.size(); }

  void propose_gradients(const IsKnown& is_known) {
    const std::size_t d = dimension();
    active_.clear();
    for (std::size_t i = 0; i < iterates.size(); ++i) {
      Iterate& own = iterates[i];
      if (own.idle >= kMostIdle || is_known(own)) continue;
      active_.push_back(i);
      own.gaps.resize(d);
      for (std::size_t j = 0; j < d; ++j) {
        own.gaps[j] = std::max(1e-5 * std::sqrt(std::abs(own.inverse[j][j])),
                               1e-11 * std::abs(own.y[j]) + 1e-14);
        points.insert(points.end(), own.y.begin(), own.y.end());
        points[points.size() - d + j] += own.gaps[j];
      }
    }
  }

  void propose_steps(const Vector& values) {
    const std::size_t d = dimension();
    for (std::size_t i = 0; i < active_.size(); ++i) {
      Iterate& own = iterates[active_[i]];
      Vector gradient(d);
      for (std::size_t j = 0; j < d; ++j) {
        const double slope = (values[i * d + j] - own.height) / own.gaps[j];
        gradient[j] = std::isfinite(slope) ? slope : 0;
      }
      update_inverse(own, gradient);
      own.step = own.inverse.times(gradient);
      const double length = std::sqrt(dot(own.step.data(), own.step.data(), d));
      const double most = own.scaled ? 2 + std::sqrt(dot(own.y.data(), own.y.data(), d)) : 0.5;
      for (double& part : own.step) part *= std::min(most / (length + 1e-300), 1.0);
      for (const double multiple : kLengths) add_point(own.y, own.step, multiple, points);
    }
  }

  static void update_inverse(Iterate& own, const Vector& gradient) {
    const std::size_t d = gradient.size();
    Vector change = std::exchange(own.gradient, gradient);
    if (change.empty()) return;
    for (std::size_t j = 0; j < d; ++j) change[j] -= gradient[j];
    const double curvature = dot(change.data(), own.step.data(), d);
    if (!(curvature > 1e-12)) return;
    if (!std::exchange(own.scaled, true)) {
      own.inverse = Square(d, curvature / dot(change.data(), change.data(), d));
    }
    const Vector pulled = own.inverse.times(change);
    const double factor = 1 + dot(change.data(), pulled.data(), d) / curvature;
    const Vector& s = own.step;
    for (std::size_t i = 0; i < d; ++i) {
      for (std::size_t j = 0; j < d; ++j) {
        own.inverse[i][j] +=
            (factor * s[i] * s[j] - pulled[i] * s[j] - s[i] * pulled[j]) / curvature;
      }
    }
  }

  // Takes the best of the steps that were tried. If none gained, the next ones are far shorter.
  static void move(Iterate& own, const double* values) {
    const std::size_t best = std::max_element(values, values + kLengths.size()) - values;
    const double gain = values[best] - own.height;
    own.idle = gain > kLeastGain ? 0 : own.idle + 1;
    for (std::size_t j = 0; j < own.y.size(); ++j) {
      own.step[j] *= gain > 0 ? kLengths[best] : 0;
      own.y[j] += own.step[j];
    }
    if (gain > 0) {
      own.height = values[best];
    } else {
      for (double& cell : own.inverse.cells) cell /= 200;
    }
  }

  std::vector<std::size_t> active_;
  std::size_t steps_ = 0;
  bool searching_ = false;  // are `points` those of the search along the directions?
};

// Runs an ascent from one start to its end. `function` takes a list of points, and should be cheap.
template <class Function>
Vector maximise(const Function& function, const Vector& start) {
  const auto is_known = [](const Iterate& /*own*/) { return false; };
  Ascent ascent({{start, function(start)[0], Square(start.size(), 1)}}, is_known);
  while (!ascent.points.empty()) ascent.receive(function(ascent.points), is_known);
  return ascent.iterates[0].y;
}

}  // namespace quasimc

#endif
