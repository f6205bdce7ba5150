// Climbs a logarithm from many points at once, by the quasi-Newton method of Broyden, Fletcher,
// Goldfarb and Shanno, and fits a Gaussian to each distinct peak, as in Laplace's method.
#ifndef QUASIMC_LEARN_PEAKS_H
#define QUASIMC_LEARN_PEAKS_H

#include <functional>
#include <utility>

#include "learn/density.h"

namespace quasimc {

// The logarithm at some points, a row after another; -Inf where there is none. It gives no values
// once the evaluations are spent.
using Heights = std::function<Vector(const Vector& points)>;

struct Peak {
  Component shape;  // its share is unused
  double height;
  bool apart =
      true;  // is there a valley between it and those before? Climbs also end along an edge

  [[nodiscard]] double log_mass() const {
    return height + shape.root.log_diagonal() + static_cast<double>(shape.root.d) * kLogRootTwoPi;
  }

  [[nodiscard]] bool holds(Vector y) const {
    for (std::size_t j = 0; j < y.size(); ++j) y[j] -= shape.mean[j];
    shape.root.solve(y.data());
    return dot(y.data(), y.data(), y.size()) < 2.5;
  }
};

class PeakSearch {
 public:
  PeakSearch(std::size_t d, Heights heights) : d_(d), heights_(std::move(heights)) {}

  // The first start goes alone, so that the others can begin with the curvature of its peak. They
  // go in batches. Where there are several peaks, those go on until two in a row find none that
  // matters.
  std::vector<Peak> from(const Vector& starts, const Vector& values) {
    int quiet = 0;
    for (std::size_t first = 0; first < values.size() && quiet < (count_peaks() > 3 ? 2 : 1);) {
      std::vector<Climber> climbers;
      const Square inverse = peaks_.empty() ? Square(d_, 1) : peaks_[0].shape.root.squared();
      const std::size_t end = first == 0 ? 1 : std::min(first + kBatch, values.size());
      for (std::size_t i = first; i < end; ++i) {
        climbers.push_back({Vector(&starts[i * d_], &starts[i * d_] + d_), values[i], inverse});
        climbers.back().scaled = first > 0;
      }
      climb(climbers);
      std::stable_sort(climbers.begin(), climbers.end(),
                       [](const Climber& a, const Climber& b) { return a.height > b.height; });
      const std::size_t before = count_peaks();
      for (const Climber& climber : climbers) add_peak(climber);
      quiet = count_peaks() > before ? 0 : quiet + 1;
      first = end;
    }
    crowded = count_peaks() > 3 && (quiet == 0 || peaks_.size() == kMostPeaks || spent_);
    return peaks_;
  }

  bool crowded = false;  // may there be peaks that matter and were not found?

  // The top of one climb.
  Vector summit(const Vector& start, double height) {
    std::vector<Climber> climbers{{start, height, Square(d_, 1)}};
    climb(climbers);
    return climbers[0].y;
  }

 private:
  static constexpr std::size_t kMostPeaks = 40;
  static constexpr std::size_t kBatch = 32;
  static constexpr std::array<double, 4> kSteps{3, 1, 0.25, 0.02};

  struct Climber {
    Vector y;
    double height;
    Square inverse;  // of the curvature
    Vector gradient{};
    Vector step{};  // the last one
    bool scaled = false;
    int idle = 0;  // the steps in a row that have gained next to nothing
  };

  // Those with a share of the mass that a tolerance could notice.
  [[nodiscard]] std::size_t count_peaks() const {
    double top = kLogOfZero;
    for (const Peak& peak : peaks_) top = std::max(top, peak.log_mass());
    return std::count_if(peaks_.begin(), peaks_.end(), [top](const Peak& peak) {
      return peak.apart && peak.log_mass() > top - 9;
    });
  }

  [[nodiscard]] bool is_known(const Vector& y) const {
    return std::any_of(peaks_.begin(), peaks_.end(),
                       [&](const Peak& peak) { return peak.holds(y); });
  }

  static void add_point(const Vector& y, const Vector& way, double length, Vector& points) {
    for (std::size_t j = 0; j < y.size(); ++j) points.push_back(y[j] + length * way[j]);
  }

  void climb(std::vector<Climber>& climbers) {
    for (std::size_t step = 0; step < 60 + 6 * d_ && advance(climbers);) ++step;
  }

  // One step of all that are still climbing; tells whether there were any.
  bool advance(std::vector<Climber>& climbers) {
    std::vector<Climber*> active;
    Vector points;
    Vector gaps;
    for (Climber& own : climbers) {
      if (own.idle >= 3 || is_known(own.y)) continue;
      active.push_back(&own);
      for (std::size_t j = 0; j < d_; ++j) {
        gaps.push_back(std::max(1e-5 * std::sqrt(std::abs(own.inverse[j][j])),
                                1e-11 * std::abs(own.y[j]) + 1e-14));
        points.insert(points.end(), own.y.begin(), own.y.end());
        points[points.size() - d_ + j] += gaps.back();
      }
    }
    Vector values = active.empty() ? Vector{} : heights_(points);
    spent_ = spent_ || (values.empty() && !active.empty());
    if (values.empty()) return false;
    points.clear();
    for (std::size_t i = 0; i < active.size(); ++i) {
      Climber& own = *active[i];
      Vector gradient(d_);
      for (std::size_t j = 0; j < d_; ++j) {
        const double slope = (values[i * d_ + j] - own.height) / gaps[i * d_ + j];
        gradient[j] = std::isfinite(slope) ? slope : 0;
      }
      update(own, gradient);
      own.step = own.inverse.times(gradient);
      const double length = std::sqrt(dot(own.step.data(), own.step.data(), d_));
      const double most = own.scaled ? 2 + std::sqrt(dot(own.y.data(), own.y.data(), d_)) : 0.5;
      for (double& part : own.step) part *= std::min(most / (length + 1e-300), 1.0);
      for (const double step : kSteps) add_point(own.y, own.step, step, points);
    }
    values = heights_(points);
    for (std::size_t i = 0; i < active.size() && !values.empty(); ++i) {
      move(*active[i], &values[i * kSteps.size()]);
    }
    return !values.empty();
  }

  void update(Climber& own, const Vector& gradient) const {
    Vector change = std::exchange(own.gradient, gradient);
    if (change.empty()) return;
    for (std::size_t j = 0; j < d_; ++j) change[j] -= gradient[j];
    const double bend = dot(change.data(), own.step.data(), d_);
    if (!(bend > 1e-12)) return;
    if (!std::exchange(own.scaled, true))
      own.inverse = Square(d_, bend / dot(change.data(), change.data(), d_));
    const Vector pulled = own.inverse.times(change);
    const double factor = 1 + dot(change.data(), pulled.data(), d_) / bend;
    for (std::size_t i = 0; i < d_; ++i) {
      for (std::size_t j = 0; j < d_; ++j) {
        const Vector& s = own.step;
        own.inverse[i][j] += (factor * s[i] * s[j] - pulled[i] * s[j] - s[i] * pulled[j]) / bend;
      }
    }
  }

  void move(Climber& own, const double* values) const {
    const std::size_t best = std::max_element(values, values + kSteps.size()) - values;
    const double gain = values[best] - own.height;
    own.idle = gain > 2e-3 ? 0 : own.idle + 1;
    for (std::size_t j = 0; j < d_; ++j) own.y[j] += own.step[j] *= gain > 0 ? kSteps[best] : 0;
    if (gain > 0) {
      own.height = values[best];
    } else {
      for (double& cell : own.inverse.cells) cell /= 200;
    }
  }

  void add_peak(const Climber& climber) {
    if (peaks_.size() == kMostPeaks || is_known(climber.y)) return;
    // A peak this far down would need to be twenty times as wide on every axis to matter.
    if (!peaks_.empty() && climber.height < peaks_[0].height - 15 - 3 * static_cast<double>(d_))
      return;
    Peak peak{{1, climber.y, climber.inverse.root()}, climber.height};
    // A second pass works along the axes that the first has found. Later peaks start from those.
    for (int pass = 0; pass < (peaks_.empty() ? 2 : 1); ++pass) {
      if (!measure(peak)) break;
    }
    widen(peak);
    const auto is_held = [&](const Peak& other) { return peak.holds(other.shape.mean); };
    if (std::any_of(peaks_.begin(), peaks_.end(), is_held)) return;
    peak.apart = is_apart(peak);
    peaks_.push_back(peak);
  }

  bool is_apart(const Peak& peak) {
    Vector middles;
    for (const Peak& other : peaks_) {
      for (std::size_t j = 0; j < d_; ++j)
        middles.push_back((peak.shape.mean[j] + other.shape.mean[j]) / 2);
    }
    const Vector values = peaks_.empty() ? Vector{} : heights_(middles);
    std::size_t valleys = 0;
    for (std::size_t k = 0; k < values.size(); ++k) {
      valleys += values[k] < std::min(peak.height, peaks_[k].height) - 0.5;
    }
    return 2 * valleys >= values.size();
  }

  // Gives a peak the curvature over steps in which it drops by about 1, so that a cusp has one too.
  bool measure(Peak& peak) {
    std::vector<Vector> axes(d_);
    for (std::size_t j = 0; j < d_; ++j) axes[j] = axis_of(peak, j);
    Vector drops(d_);
    if (!fit_steps(peak, axes, drops)) return false;
    Vector points;
    for (std::size_t i = 0; i < d_; ++i) {
      for (std::size_t j = 0; j < i; ++j) {
        for (const double side : {-1, 1}) {
          Vector both = axes[i];
          for (std::size_t m = 0; m < d_; ++m) both[m] += side * axes[j][m];
          for (const double sign : {-1, 1}) add_point(peak.shape.mean, both, sign, points);
        }
      }
    }
    const Vector values = d_ > 1 ? heights_(points) : Vector{0};
    if (values.empty()) return false;
    Square curvature(d_);
    for (std::size_t i = 0, next = 0; i < d_; ++i) {
      curvature[i][i] = drops[i];
      for (std::size_t j = 0; j < i; ++j, next += 4) {
        const double* at = &values[next];
        const double cross = (at[0] + at[1] - at[2] - at[3]) / 4;
        const double most = 0.9999 * std::sqrt(drops[i] * drops[j]);
        curvature[i][j] = std::isfinite(cross) ? std::clamp(cross, -most, most) : 0;
      }
    }
    const Square lower = curvature.root();
    Square factor(d_);
    for (std::size_t i = 0; i < d_; ++i) {
      for (std::size_t j = 0; j < d_; ++j) factor[i][j] = axes[j][i];
      lower.solve(factor[i]);
    }
    peak.shape.root = factor.squared().root();
    return true;
  }

  // A Gaussian has its mass where it has dropped by d / 2. A peak that has not is made wider.
  void widen(Peak& peak) {
    const auto d = static_cast<double>(d_);
    for (int round = 0; round < 6; ++round) {
      Vector points;
      for (std::size_t j = 0; j < d_; ++j) {
        for (const double sign : {-1, 1})
          add_point(peak.shape.mean, axis_of(peak, j), sign * std::sqrt(d), points);
      }
      Vector values = heights_(points);
      if (values.empty()) return;
      std::sort(values.begin(), values.end());
      const double drop = peak.height - (values[d_ - 1] + values[d_]) / 2;
      // One that has proved heavier than a Gaussian has its mass further out still.
      if (!(drop < (round == 0 ? 0.35 : 0.7) * d)) return;
      for (double& cell : peak.shape.root.cells) cell *= 1.4;
    }
  }

  [[nodiscard]] Vector axis_of(const Peak& peak, std::size_t j) const {
    Vector axis(d_);
    for (std::size_t i = 0; i < d_; ++i) axis[i] = peak.shape.root[i][j];
    return axis;
  }

  // Scales each axis until the second difference along it is about 1.
  bool fit_steps(const Peak& peak, std::vector<Vector>& axes, Vector& drops) {
    for (int round = 0; round < 16; ++round) {
      Vector points;
      for (const Vector& axis : axes) {
        for (const double sign : {-1, 1}) add_point(peak.shape.mean, axis, sign, points);
      }
      const Vector values = heights_(points);
      if (values.empty()) return false;
      bool settled = true;
      for (std::size_t j = 0; j < d_; ++j) {
        const auto [low, high] = std::minmax(values[2 * j], values[2 * j + 1]);
        // Beside an edge, one side must do.
        const double drop = 2 * peak.height - high - (std::isfinite(low) ? low : high);
        drops[j] = std::clamp(drop, 0.05, 20.0);
        if ((drop > 0.3 && drop < 3) || round == 15) continue;
        settled = false;
        for (double& part : axes[j]) part /= std::sqrt(std::clamp(drop, 0.01, 100.0));
      }
      if (settled) break;
    }
    return true;
  }

  std::size_t d_;
  Heights heights_;
  std::vector<Peak> peaks_;
  bool spent_ = false;
};

}  // namespace quasimc

#endif
