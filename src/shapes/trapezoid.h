// A trapezoid with vertical sides. A polygon is cut into these.
#ifndef QUASIMC_SHAPES_TRAPEZOID_H
#define QUASIMC_SHAPES_TRAPEZOID_H

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <vector>

#include "runtime/archive.h"

namespace quasimc {

using Point = std::array<double, 2>;

// The value a share t of the way from a to b. It is exact at both ends.
inline double between(double a, double b, double t) {
  return t < 0.5 ? a + t * (b - a) : b - (1 - t) * (b - a);
}

struct Trapezoid {
  double left;
  double right;
  double lower_left;  // the y of each corner
  double lower_right;
  double upper_left;
  double upper_right;

  void archive(Archive& fields) {
    fields(left, right, lower_left, lower_right, upper_left, upper_right);
  }

  // The arguments s and t run from 0 to 1: from left to right, and from the lower side to the
  // upper.
  [[nodiscard]] double height(double s) const {
    return std::max(between(upper_left - lower_left, upper_right - lower_right, s), 0.0);
  }
  [[nodiscard]] Point at(double s, double t) const {
    const double lower = between(lower_left, lower_right, s);
    return {between(left, right, s), between(lower, between(upper_left, upper_right, s), t)};
  }

  // The inverse of at(), for a point that need not lie inside.
  [[nodiscard]] Point place_of(Point p) const {
    const double s = (p[0] - left) / (right - left);
    const double above = p[1] - between(lower_left, lower_right, s);
    return {s, above == 0 ? 0 : above / height(s)};
  }

  [[nodiscard]] bool holds(Point p) const {
    constexpr double kSlack = 1e-9;
    const auto [s, t] = place_of(p);
    return std::abs(s - 0.5) <= 0.5 + kSlack && std::abs(t - 0.5) <= 0.5 + kSlack;
  }

  [[nodiscard]] double area() const { return (right - left) * height(0.5); }

  // The two halves along s, if `axis` is 0, or along t.
  [[nodiscard]] std::array<Trapezoid, 2> halves(int axis) const {
    std::array parts{*this, *this};
    if (axis == 0) {
      parts[0].right = parts[1].left = between(left, right, 0.5);
      parts[0].lower_right = parts[1].lower_left = at(0.5, 0)[1];
      parts[0].upper_right = parts[1].upper_left = at(0.5, 1)[1];
    } else {
      parts[0].upper_left = parts[1].lower_left = at(0, 0.5)[1];
      parts[0].upper_right = parts[1].lower_right = at(1, 0.5)[1];
    }
    return parts;
  }
};

// The least and the greatest x and y of some shapes.
struct Extent {
  Point low{HUGE_VAL, HUGE_VAL};
  Point high{-HUGE_VAL, -HUGE_VAL};

  void add(Point p) {
    for (const int j : {0, 1}) {
      low[j] = std::min(low[j], p[j]);
      high[j] = std::max(high[j], p[j]);
    }
  }
  void add(const Trapezoid& own) {
    add(Point{own.left, std::min(own.lower_left, own.lower_right)});
    add(Point{own.right, std::max(own.upper_left, own.upper_right)});
  }
  [[nodiscard]] double width(int axis) const { return high[axis] - low[axis]; }
};

// R stores trapezoids as the columns of a matrix.
inline std::vector<Trapezoid> trapezoids_of(const double* numbers, std::size_t count) {
  std::vector<Trapezoid> all(count * sizeof(double) / sizeof(Trapezoid));
  std::memcpy(all.data(), numbers, all.size() * sizeof(Trapezoid));
  return all;
}

}  // namespace quasimc

#endif
