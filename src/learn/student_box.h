// The probability that a Student vector lies in a box. It is that of a Gaussian vector in the box
// times a random scale s, where df s^2 is chi-squared (Genz and Bretz 2002, "Comparison of methods
// for the computation of multivariate t probabilities"). The logarithm of s is drawn from a table
// of its density given the event, so a far tail, where s is tiny, keeps its relative accuracy. The
// tilt of the Gaussian box is interpolated between a few values of s.
#ifndef QUASIMC_LEARN_STUDENT_BOX_H
#define QUASIMC_LEARN_STUDENT_BOX_H

#include "learn/gaussian_box.h"

namespace quasimc {

struct StudentBox {
  GaussianBox box;  // for s = 1
  double df = 0;
  Vector knots{};    // values of log s, between which the proposal's log density is linear
  Vector heights{};  // that log density, up to a constant
  Vector anchors{};  // the values of s that have a tilt
  Vector tilts{};    // those, one after another

  static StudentBox fitted(const Square& scale, const Vector& lower, const Vector& upper,
                           double df) {
    StudentBox found{GaussianBox::ordered(scale, lower, upper), df};
    if (found.box.lower.empty()) return found;
    const double mode = found.find_mode();
    found.box = GaussianBox::ordered(scale, lower, upper, std::exp(mode));
    if (!found.box.lower.empty()) found.tabulate(mode);
    return found;
  }

  // The cumulative mass at the end of each piece: the left tail, the cells, and the right tail.
  [[nodiscard]] Vector masses() const {
    Vector ends{std::exp(heights[0]) / df};
    for (std::size_t k = 0; k + 1 < knots.size(); ++k) {
      const double rise = std::abs(heights[k + 1] - heights[k]);
      const double mean = rise < kFlat ? 1 : -std::expm1(-rise) / rise;
      ends.push_back(ends.back() + (knots[k + 1] - knots[k]) * mean *
                                       std::exp(std::max(heights[k], heights[k + 1])));
    }
    ends.push_back(ends.back() + std::exp(heights.back()) / df);
    return ends;
  }

  // As GaussianBox::weigh(), where the first coordinate gives s. `ends` comes from masses().
  void weigh(const Vector& ends, const double* u, std::size_t stride, std::size_t count,
             double* out) const {
    const std::size_t d = box.lower.size();
    GaussianBox::Tile tile;
    Vector own(d * kTile);
    const double constant = log_constant() + std::log(ends.back());
    for (std::size_t i = 0; i < count; ++i) {
      const auto [t, height] = quantile(ends, u[i]);
      const double s = tile.scales[i] = std::exp(std::clamp(t, -kFarthest, kFarthest));
      tile.logs[i] = constant + log_kernel(t) - height;
      const auto [k, share] = place_among(anchors, s);
      for (std::size_t j = 0; j < d; ++j) {
        own[j * kTile + i] = (1 - share) * tilts[k * d + j] + share * tilts[(k + 1) * d + j];
      }
    }
    box.weigh_tile(tile, own.data(), u + stride, stride, count, out);
  }

 private:
  // The knots reach to where the density has fallen by this logarithm, and are closest at the mode.
  static constexpr double kDepth = 25;
  static constexpr int kKnotsEachSide = 32;
  // The tilts are found at these knots on each side. The first is about one standard deviation out.
  static constexpr std::array kAnchored{9, 16};
  static constexpr double kFarthest = 700;
  static constexpr double kFlat = 1e-9;

  // The log density of t = log s is the sum of these two.
  [[nodiscard]] double log_kernel(double t) const { return df * (t - std::expm1(2 * t) / 2); }
  [[nodiscard]] double log_constant() const {
    const double half = df / 2;
    // Stirling's series avoids the cancellation of large terms.
    if (half > 1e4) return std::log(2 * std::sqrt(half)) - kLogRootTwoPi - 1 / (12 * half);
    return std::log(2.0) + half * (std::log(half) - 1) - std::lgamma(half);
  }

  [[nodiscard]] double rough_height(double t) const {
    const double height = log_kernel(t) + box.rough_log_mass(std::exp(t));
    return std::isnan(height) ? kLogOfZero : height;
  }

  // Steps of doubling length bracket the mode, and a ternary search then finds it.
  [[nodiscard]] double find_mode() const {
    const double unit = 1 / std::sqrt(1 + 2 * df);
    std::array bracket{-unit, unit};
    for (double& end : bracket) {
      const auto rises = [&] {
        const double here = rough_height(end);
        return (end < 0 && here == kLogOfZero) || here > rough_height(end / 2);
      };
      while (std::abs(end) < kFarthest && rises()) end *= 2;
      end = std::clamp(end, -kFarthest, kFarthest);
    }
    while (bracket[1] - bracket[0] > unit / 8) {
      const double part = 0.45 * (bracket[1] - bracket[0]);
      const bool is_left = rough_height(bracket[0] + part) >= rough_height(bracket[1] - part);
      bracket[is_left ? 1 : 0] += is_left ? -part : part;
    }
    return (bracket[0] + bracket[1]) / 2;
  }

  // How far from the mode, in one direction, the density has fallen by kDepth.
  [[nodiscard]] double reach(double mode, double direction) const {
    const double floor = rough_height(mode) - kDepth;
    double distance = 1 / std::sqrt(1 + 2 * df + 2 * static_cast<double>(box.lower.size()));
    while (distance < kFarthest && rough_height(mode + direction * distance) > floor)
      distance *= 1.4;
    return distance;
  }

  void tabulate(double mode) {
    const std::array reaches{-reach(mode, -1), reach(mode, 1)};
    for (int k = -kKnotsEachSide; k <= kKnotsEachSide; ++k) {
      const double place = std::abs(k) / static_cast<double>(kKnotsEachSide);
      knots.push_back(mode + reaches[k < 0 ? 0 : 1] * place * (1 + 2 * place) / 3);
    }
    // The minimax bound is nearer to the truth than the rough mass, and corrects it.
    Vector corrections;
    for (const int k : {-kAnchored[1], -kAnchored[0], 0, kAnchored[0], kAnchored[1]}) {
      const double s = std::exp(std::clamp(knots[kKnotsEachSide + k], -kFarthest, kFarthest));
      GaussianBox own = box.scaled(s);
      const double correction = own.find_tilt() - box.rough_log_mass(s);
      corrections.push_back(std::isfinite(correction) ? correction : 0);
      anchors.push_back(s);
      tilts.insert(tilts.end(), own.tilt.begin(), own.tilt.end());
    }
    for (const double t : knots) {
      const auto [k, share] = place_among(anchors, std::exp(t));
      heights.push_back(rough_height(t) + (1 - share) * corrections[k] +
                        share * corrections[k + 1]);
    }
    const double top = *std::max_element(heights.begin(), heights.end());
    for (double& height : heights) height = height - top > -4 * kDepth ? height - top : -4 * kDepth;
  }

  // The interval of some rising values that holds x, or the nearest one, and the place of x in it.
  static std::pair<std::size_t, double> place_among(const Vector& values, double x) {
    const std::size_t k =
        std::upper_bound(values.begin() + 1, values.end() - 1, x) - values.begin() - 1;
    const double share = (x - values[k]) / (values[k + 1] - values[k]);
    return {k, share > 0 ? std::min(share, 1.0) : 0};
  }

  // A value of log s, and the proposal's log density there. Both tails fall at the rate df, which
  // the true density exceeds, so the weights are bounded.
  [[nodiscard]] std::pair<double, double> quantile(const Vector& ends, double u) const {
    const double mass = u * ends.back();
    const std::size_t piece = std::upper_bound(ends.begin(), ends.end() - 1, mass) - ends.begin();
    if (piece == 0 || piece == knots.size()) {
      const std::size_t k = piece == 0 ? 0 : piece - 1;
      const double height = std::log(df * (piece == 0 ? u : 1 - u) * ends.back());
      return {knots[k] + (height - heights[k]) / (piece == 0 ? df : -df), height};
    }
    const std::size_t k = piece - 1;
    const double rise = heights[k + 1] - heights[k];
    const double share = (mass - ends[k]) / (ends[piece] - ends[k]);
    const double place =
        std::abs(rise) < kFlat ? share : std::log1p(share * std::expm1(rise)) / rise;
    return {knots[k] + place * (knots[k + 1] - knots[k]), heights[k] + place * rise};
  }
};

}  // namespace quasimc

#endif
