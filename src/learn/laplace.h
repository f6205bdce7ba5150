// Fits a Gaussian to one mode of the log integrand, as in Laplace's method. The curvature is
// measured over steps along which the logarithm drops by about 1, so that this works at a cusp too.
#ifndef QUASIMC_LEARN_LAPLACE_H
#define QUASIMC_LEARN_LAPLACE_H

#include "learn/ascent.h"
#include "learn/density.h"

namespace quasimc {

struct Mode {
  Component shape;  // `shape.share` is unused
  double height = 0;
  // Does a valley separate it from the earlier modes? If not, its ascent may just have stopped at
  // an edge.
  bool apart = true;

  void archive(Archive& fields) { fields(shape.mean, shape.root, height, apart); }

  [[nodiscard]] double log_mass() const {
    return height + shape.root.log_diagonal() + static_cast<double>(shape.root.d) * kLogRootTwoPi;
  }

  // The squared distance of a point, in standard deviations. The point is overwritten.
  double squared_distance(Vector& y) const {
    for (std::size_t j = 0; j < y.size(); ++j) y[j] -= shape.mean[j];
    shape.root.solve(y.data());
    return dot(y.data(), y.data(), y.size());
  }

  // Does a point lie within about 1.6 standard deviations of it?
  [[nodiscard]] bool holds(Vector y) const { return squared_distance(y) < 2.5; }

  [[nodiscard]] Vector axis(std::size_t j) const {
    Vector column(shape.root.d);
    for (std::size_t i = 0; i < column.size(); ++i) column[i] = shape.root[i][j];
    return column;
  }
};

class LaplaceFit {
 public:
  LaplaceFit() = default;

  // Each of the `passes` works along the axes that the one before has found.
  LaplaceFit(Mode start, int passes) : mode(std::move(start)), passes_(passes) { begin_pass(); }

  // Receives the values at `points`. An empty vector says that the budget does not allow them, and
  // the curvature then stays as it is.
  void receive(const Vector& values) {
    points.clear();
    if (values.empty() && phase_ != Phase::width) begin_widening();
    if (values.empty()) return;
    if (phase_ == Phase::steps) return receive_steps(values);
    if (phase_ == Phase::pairs) return finish_pass(values);
    receive_width(values);
  }

  void archive(Archive& fields) { fields(mode, points, phase_, passes_, round_, axes_, drops_); }

  Mode mode;
  Vector points;  // those that it waits for; none once it has finished

 private:
  enum class Phase : int { steps, pairs, width };

  static constexpr int kMostRescalings = 16;
  static constexpr int kMostWidenings = 6;
  // The points for the mixed derivatives take 16 d^3 bytes, so past this dimension there are none.
  static constexpr std::size_t kMostForPairs = 160;

  [[nodiscard]] std::size_t dimension() const { return mode.shape.mean.size(); }

  void add_both_sides(const Vector& direction, double length) {
    for (const double sign : {-1, 1}) add_point(mode.shape.mean, direction, sign * length, points);
  }

  void begin_pass() {
    phase_ = Phase::steps;
    round_ = 0;
    axes_.clear();
    for (std::size_t j = 0; j < dimension(); ++j) axes_.push_back(mode.axis(j));
    for (const Vector& axis : axes_) add_both_sides(axis, 1);
  }

  // Scales each axis until the second difference along it is about 1.
  void receive_steps(const Vector& values) {
    const bool is_last = ++round_ == kMostRescalings;
    bool settled = true;
    drops_.resize(dimension());
    for (std::size_t j = 0; j < dimension(); ++j) {
      const auto [low, high] = std::minmax(values[2 * j], values[2 * j + 1]);
      // At the edge of the support only one side is finite, so it is used for both.
      const double drop = 2 * mode.height - high - (std::isfinite(low) ? low : high);
      drops_[j] = std::clamp(drop, 0.05, 20.0);
      if ((drop > 0.3 && drop < 3) || is_last) continue;
      settled = false;
      for (double& part : axes_[j]) part /= std::sqrt(std::clamp(drop, 0.01, 100.0));
    }
    if (settled) return propose_pairs();
    for (const Vector& axis : axes_) add_both_sides(axis, 1);
  }

  // The four corners that give the mixed derivative of each pair of axes.
  void propose_pairs() {
    phase_ = Phase::pairs;
    for (std::size_t i = 0; i < dimension() && dimension() <= kMostForPairs; ++i) {
      for (std::size_t j = 0; j < i; ++j) {
        for (const double side : {-1, 1}) {
          Vector both;
          add_point(axes_[i], axes_[j], side, both);
          add_both_sides(both, 1);
        }
      }
    }
    if (points.empty()) finish_pass({});
  }

  void finish_pass(const Vector& values) {
    const std::size_t d = dimension();
    Square curvature(d);
    for (std::size_t i = 0, next = 0; i < d; ++i) {
      curvature[i][i] = drops_[i];
      for (std::size_t j = 0; j < i && !values.empty(); ++j, next += 4) {
        const double* at = &values[next];
        const double cross = (at[0] + at[1] - at[2] - at[3]) / 4;
        const double most = 0.9999 * std::sqrt(drops_[i] * drops_[j]);
        curvature[i][j] = std::isfinite(cross) ? std::clamp(cross, -most, most) : 0;
      }
    }
    const Square lower = curvature.root();
    Square factor(d);
    for (std::size_t i = 0; i < d; ++i) {
      for (std::size_t j = 0; j < d; ++j) factor[i][j] = axes_[j][i];
      lower.solve(factor[i]);
    }
    mode.shape.root = factor.squared().root();
    if (--passes_ > 0) return begin_pass();
    begin_widening();
  }

  void propose_width() {
    const double radius = std::sqrt(static_cast<double>(dimension()));
    for (std::size_t j = 0; j < dimension(); ++j) add_both_sides(mode.axis(j), radius);
  }

  // A Gaussian has most of its mass at radius sqrt(d), where its logarithm has dropped by d / 2. If
  // the integrand has dropped much less there, the fit is widened.
  void receive_width(Vector values) {
    const std::size_t d = dimension();
    std::sort(values.begin(), values.end());
    const double drop = mode.height - (values[d - 1] + values[d]) / 2;
    // After one widening the tails are known to be heavy, so a larger drop is required.
    if (!(drop < (round_ == 0 ? 0.35 : 0.7) * static_cast<double>(d))) return;
    for (double& cell : mode.shape.root.cells) cell *= 1.4;
    if (++round_ < kMostWidenings) propose_width();
  }

  void begin_widening() {
    phase_ = Phase::width;
    round_ = 0;
    propose_width();
  }

  Phase phase_ = Phase::steps;
  int passes_ = 0;
  int round_ = 0;
  std::vector<Vector> axes_;
  Vector drops_;  // the second difference along each of them
};

}  // namespace quasimc

#endif
