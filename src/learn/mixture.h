// Fits a mixture of Gaussians to weighted points by EM (Cappe, Douc, Guillin, Marin and Robert
// 2008, "Adaptive importance sampling in general mixture classes").
#ifndef QUASIMC_LEARN_MIXTURE_H
#define QUASIMC_LEARN_MIXTURE_H

#include "learn/margins.h"
#include "runtime/threads.h"

namespace quasimc {

class MixtureFit {
 public:
  MixtureFit(const Weighted& points, std::vector<Component> start)
      : points_(points), components(std::move(start)) {
    for (Component& own : components) {
      if (own.root.d == 0) own.root = Square(points.d, 1);
    }
  }

  // Runs EM. A component with few effective points is shrunk towards its old covariance, so that it
  // does not collapse.
  void improve(int steps) {
    const std::vector<Component> priors = components;
    for (int step = 0; step < steps; ++step) {
      const double before = likelihood_;
      attribute();
      if (step > 3 && likelihood_ < before + 1e-3) break;
      for_each(components.size(), [&](std::size_t k) { components[k] = refitted(k, priors[k]); });
    }
  }

  // Splits the `count` components that are least like Gaussians, each along the direction in which
  // its fourth moments are furthest from theirs.
  void split(std::size_t count) {
    attribute();
    std::vector<std::pair<double, Vector>> faults(components.size());
    for_each(components.size(), [&](std::size_t k) { faults[k] = fault_of(k); });
    for (; count > 0; --count) {
      const std::size_t k = std::max_element(faults.begin(), faults.end()) - faults.begin();
      if (!(faults[k].first > 0)) return;
      faults[k].first = 0;
      const Vector shift = components[k].root.times(faults[k].second);
      Square covariance = components[k].root.squared();
      for (std::size_t i = 0; i < shift.size(); ++i) {
        for (std::size_t j = 0; j <= i; ++j) covariance[i][j] -= 0.6 * shift[i] * shift[j];
      }
      components[k] = {components[k].share / 2, components[k].mean, covariance.root()};
      components.push_back(components[k]);
      for (std::size_t j = 0; j < shift.size(); ++j) {
        components[k].mean[j] -= 0.75 * shift[j];
        components.back().mean[j] += 0.75 * shift[j];
      }
    }
  }

 private:
  template <class Task>
  void for_each(std::size_t count, const Task& task) const {
    if (points_.y.size() * points_.d * components.size() > 1 << 21)
      return parallel_for(count, task);
    for (std::size_t k = 0; k < count; ++k) task(k);
  }

  void whiten(const Component& own, std::size_t i, Vector& s) const {
    for (std::size_t j = 0; j < s.size(); ++j) s[j] = points_[i][j] - own.mean[j];
    own.root.solve(s.data());
  }

  // The E step: divides each point's weight among the components.
  void attribute() {
    const std::size_t n = points_.size();
    parts_.assign(components.size(), Vector(n));
    for_each(components.size(), [&](std::size_t k) {
      Vector s(points_.d);
      const double offset = std::log(components[k].share) - components[k].root.log_diagonal();
      for (std::size_t i = 0; i < n; ++i) {
        whiten(components[k], i, s);
        parts_[k][i] = offset - dot(s.data(), s.data(), s.size()) / 2;
      }
    });
    likelihood_ = 0;
    for (std::size_t i = 0; i < n; ++i) {
      double top = kLogOfZero;
      double sum = 0;
      for (const Vector& part : parts_) top = std::max(top, part[i]);
      for (Vector& part : parts_) sum += part[i] = part[i] > top - 20 ? std::exp(part[i] - top) : 0;
      for (Vector& part : parts_) part[i] *= sum > 0 ? points_.weights[i] / sum : 0;
      likelihood_ += points_.weights[i] * (top + std::log(sum));
    }
  }

  [[nodiscard]] Component refitted(std::size_t k, const Component& prior) const {
    const std::size_t d = points_.d;
    const Vector& part = parts_[k];
    const double mass = std::accumulate(part.begin(), part.end(), 0.0);
    if (!(mass > 1e-100)) return {1e-100, prior.mean, prior.root};
    const double count = mass * mass / dot(part.data(), part.data(), part.size());
    Vector mean(d);
    for (std::size_t i = 0; i < part.size(); ++i) {
      for (std::size_t j = 0; part[i] > 0 && j < d; ++j) mean[j] += part[i] / mass * points_[i][j];
    }
    // The old covariance counts as d + 2 points, and for less when there are hardly any.
    const double trust = (count - 1) / (count + 1 + static_cast<double>(d));
    Square covariance = prior.root.squared();
    for (double& cell : covariance.cells)
      cell *= (1 - trust) * (components.size() == 1 && count < 4 ? 0.3 : 1);
    Vector s(d);
    for (std::size_t i = 0; i < part.size(); ++i) {
      if (part[i] < 1e-8 * mass) continue;
      for (std::size_t j = 0; j < d; ++j) {
        s[j] = points_[i][j] - mean[j];
        const double factor = trust * part[i] / mass * s[j];
        for (std::size_t m = 0; m <= j; ++m) covariance[j][m] += factor * s[m];
      }
    }
    return {mass, mean, covariance.root()};
  }

  // A score for splitting a component, and the direction of the split in its whitened coordinates.
  [[nodiscard]] std::pair<double, Vector> fault_of(std::size_t k) const {
    const std::size_t d = points_.d;
    const Vector& part = parts_[k];
    const double mass = std::accumulate(part.begin(), part.end(), 0.0);
    if (!(mass * mass > 4.0 * (d + 4) * dot(part.data(), part.data(), part.size()))) return {0, {}};
    Square excess(d, -(d + 2.0));
    Vector s(d);
    for (std::size_t i = 0; i < part.size(); ++i) {
      if (part[i] < 1e-8 * mass) continue;
      whiten(components[k], i, s);
      const double factor = part[i] / mass * dot(s.data(), s.data(), d);
      for (std::size_t j = 0; j < d; ++j) {
        for (std::size_t m = 0; m < d; ++m) excess[j][m] += factor * s[j] * s[m];
      }
    }
    double size = 0;
    for (std::size_t j = 0; j < d; ++j) s[j] = std::cos(static_cast<double>(j));
    for (int step = 0; step < 50; ++step) {
      s = excess.times(s);
      size = std::sqrt(dot(s.data(), s.data(), d)) + 1e-300;
      for (double& value : s) value /= size;
    }
    return {size * std::sqrt(mass), s};
  }

  const Weighted& points_;
  std::vector<Vector> parts_;
  double likelihood_ = 0;

 public:
  std::vector<Component> components;
};

}  // namespace quasimc

#endif
