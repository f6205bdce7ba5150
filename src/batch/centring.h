// Fits a Gaussian to one integrand of a batch by Newton's method. Derivatives are taken over steps
// of the Gaussian's own size, so the fit is a fixed point that changes smoothly with the
// parameters. The search in learn/modes.h does not have that property, and takes ten times as many
// points.
#ifndef QUASIMC_BATCH_CENTRING_H
#define QUASIMC_BATCH_CENTRING_H

#include "batch/method.h"

namespace quasimc::batch {

class Centring {
 public:
  enum class State : int { working, settled, failed };

  // It settles once a round moves the fit by under `precision` standard deviations.
  Centring(std::size_t d, double precision) : frame(d), precision_(precision), accepted_(d) {}

  // The centre, two points along each axis, and two along the diagonal of each pair of axes.
  void propose(Values& points) const {
    const std::size_t d = dimension();
    Values y(d);
    frame.add_point(y.data(), points);
    for (std::size_t i = 0; i < d; ++i) {
      for (std::size_t j = i + 1; j-- > 0;) {
        for (const double sign : {1, -1}) {
          y[i] = y[j] = sign * (i == j ? kRadius : kRadius / std::sqrt(2.0));
          frame.add_point(y.data(), points);
        }
        y[i] = y[j] = 0;
      }
    }
  }

  // Takes the logarithm of the whole integrand at those points.
  State receive(const Values& points, const Values& heights) {
    if (++rounds_ == kMostRounds) return fail();
    if (!(heights[0] >= height - kOvershoot)) {
      for (std::size_t j = 0; j < dimension(); ++j) {
        frame.centre[j] = (frame.centre[j] + 3 * accepted_[j]) / 4;
      }
      return State::working;
    }
    accepted_ = frame.centre;
    height = heights[0];
    const auto is_usable = [&](double own) { return std::abs(own - height) < kLargestDrop; };
    if (std::all_of(heights.begin(), heights.end(), is_usable)) return take_step(heights);
    const auto best = std::max_element(heights.begin(), heights.end()) - heights.begin();
    if (heights[best] == -kInfinity || ++shrinkings_ > kMostShrinkings) return fail();
    std::copy_n(&points[best * dimension()], dimension(), frame.centre.begin());
    for (double& cell : frame.root.cells) cell /= 4;
    return State::working;
  }

  [[nodiscard]] double log_mass() const { return height + frame.root.log_diagonal(); }

  Frame frame;
  double height = -kInfinity;  // at the latest centre that was accepted

 private:
  // The distance of the outer nodes in Gauss's rule of three. The fit then has about the mean and
  // the variance of the integrand, which suit a Gauss rule better than its mode and curvature do.
  static constexpr double kRadius = 1.7320508075688772;
  // A step is taken back if the height falls by more than it could between the mode and the mean.
  static constexpr double kOvershoot = 1;
  // A change of height beyond this says nothing of the shape near the centre.
  static constexpr double kLargestDrop = 1e6;
  // Where the integrand is flat or convex, a round widens the fit at most about threefold.
  static constexpr double kLeastCurvature = 0.1;
  // A smooth integrand settles in under ten rounds. These limits end the others.
  static constexpr int kMostRounds = 32;
  static constexpr int kMostShrinkings = 10;

  [[nodiscard]] std::size_t dimension() const { return frame.centre.size(); }

  State fail() {
    frame.centre = accepted_;
    if (shrinkings_ > kMostShrinkings) frame.root = Square(dimension(), 1);
    return State::failed;
  }

  State take_step(const Values& heights) {
    const std::size_t d = dimension();
    Square curvature(d);
    Values move(d);
    double change = 0;
    const double* pair = &heights[1];
    for (std::size_t i = 0; i < d; ++i) {
      for (std::size_t j = i + 1; j-- > 0; pair += 2) {
        const double own = (2 * height - pair[0] - pair[1]) / (kRadius * kRadius);
        if (i == j) move[i] = (pair[0] - pair[1]) / (2 * kRadius);
        curvature[i][j] = i == j ? own : own - (curvature[i][i] + curvature[j][j]) / 2;
        change = std::max(change, std::abs(curvature[i][j] - (i == j)) / 2);
      }
    }
    for (std::size_t i = 0; i < d; ++i)
      curvature[i][i] = std::max(curvature[i][i], kLeastCurvature);
    const Square lower = curvature.root();
    lower.solve(move.data());
    lower.solve_transposed(move.data());
    Values centre;
    frame.add_point(move.data(), centre);
    frame.centre = centre;
    for (std::size_t i = 0; i < d; ++i) lower.solve(frame.root[i]);
    frame.root = frame.root.squared().root();
    change = std::max(change, std::sqrt(dot(move.data(), move.data(), d)));
    return change < precision_ ? State::settled : State::working;
  }

  double precision_;
  Values accepted_;
  int rounds_ = 0;
  int shrinkings_ = 0;
};

}  // namespace quasimc::batch

#endif
