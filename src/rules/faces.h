// Detects singularities at the faces of a region. Near a singular face the integrand behaves like a
// power of the distance, whose exponent is estimated from three points.
#ifndef QUASIMC_RULES_FACES_H
#define QUASIMC_RULES_FACES_H

#include "rules/axis.h"

namespace quasimc {

// The distance from a face is halved 14 times for the first point: further out a smooth part would
// blur the power. From point to point it is halved five more times.
constexpr double kFirstHalvings = 14;
constexpr double kHalvings = 5;

// With `closely`, the first point is at 2^-90 of the distance to a face at 0. For any other face it
// is 2^-32 |face| away, so that the last point's distance still has ten significant bits.
constexpr double kCloseHalvings = 90;
constexpr double kCloseBits = 32;

inline Values generic_point(const std::vector<Axis>& axes) {
  Values point(axes.size());
  for (std::size_t j = 0; j < axes.size(); ++j) {
    const double part = std::fmod(static_cast<double>(j + 1) * std::sqrt(0.3), 1.0);
    point[j] = axes[j].place(0.35 + 0.3 * part).x;
  }
  return point;
}

// Three points for each finite face, on the way to it from a point inside: first the lower and then
// the upper face of each axis. The result is column-major.
inline Values face_points(const std::vector<Axis>& axes, const Values& inside, bool closely) {
  std::vector<std::pair<std::size_t, double>> moves;
  for (std::size_t j = 0; j < axes.size(); ++j) {
    for (const double face : axes[j].bounds()) {
      double halvings = kFirstHalvings;
      if (closely) {
        halvings =
            face == 0 ? kCloseHalvings : std::log2(std::abs(inside[j] / face - 1)) + kCloseBits;
      }
      for (int i = 0; i < 3 && std::isfinite(face); ++i) {
        moves.emplace_back(j, face + std::exp2(-halvings - i * kHalvings) * (inside[j] - face));
      }
    }
  }
  Values points;
  for (const double x : inside) points.insert(points.end(), moves.size(), x);
  for (std::size_t i = 0; i < moves.size(); ++i) {
    points[moves[i].first * moves.size() + i] = moves[i].second;
  }
  return points;
}

// Estimates the exponent at each face from |f| at those points. Taking differences removes any
// added constant. The result is NaN if the differences are lost in rounding or change sign.
inline Values face_powers(const Values& heights) {
  Values powers;
  for (std::size_t i = 0; i < heights.size(); i += 3) {
    const double early = heights[i + 1] - heights[i];
    const double late = heights[i + 2] - heights[i + 1];
    const bool is_clear = std::abs(late) > 1e-11 * heights[i + 2];
    powers.push_back(is_clear ? -std::log2(late / early) / kHalvings : kUnknown);
  }
  return powers;
}

// A smooth integrand has an exponent of 1 or more. Below -1.5, the points are on the side of a peak
// or the integral diverges, and no change of variable would help.
inline bool is_singular_power(double power) { return power < 0.9 && power > -1.5; }

}  // namespace quasimc

#endif
