// The map from (0, 1) to the range of one coordinate. A half-line uses u / (1 - u) and the whole
// line a tangent, so an integrand that decays like 1/x^2 stays bounded.
#ifndef QUASIMC_ESTIMATE_RANGE_H
#define QUASIMC_ESTIMATE_RANGE_H

#include <algorithm>
#include <cmath>

#include "laws/elementary.h"

namespace quasimc {

struct Stretched {
  double x;
  double slope;  // negative if the bounds are reversed
};

// A closed quadrature rule has nodes at 0 and 1. At an infinite end, such a node is moved inwards
// by `edge`.
inline Stretched stretch(double u, double from, double to, double edge) {
  const double a = std::min(from, to);
  const double b = std::max(from, to);
  const double orientation = (to > from) - (to < from);
  if (std::isinf(a)) u = std::max(u, edge);
  if (std::isinf(b)) u = std::min(u, 1 - edge);
  if (!std::isinf(a) && !std::isinf(b))
    return {std::min(a + u * (b - a), b), orientation * (b - a)};
  if (!std::isinf(b)) return {b - (1 - u) / u, orientation / (u * u)};
  if (!std::isinf(a)) return {a + u / (1 - u), orientation / ((1 - u) * (1 - u))};
  const double sine = std::sin(kPi * std::min(u, 1 - u));
  return {std::sin(kPi * (u - 0.5)) / sine, orientation * kPi / (sine * sine)};
}

}  // namespace quasimc

#endif
