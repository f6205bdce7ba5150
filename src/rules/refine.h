// How a box is refined: by rules of higher order along the axes where it looks smooth, and
// otherwise by halves.
#ifndef QUASIMC_RULES_REFINE_H
#define QUASIMC_RULES_REFINE_H

#include "rules/box.h"

namespace quasimc {

// If the coefficients decay by a ratio above this, the integrand may have a kink.
constexpr double kSmoothFall = 0.04;

// The order with which a box starts: 11 nodes on each axis of a square, and otherwise 7.
inline int first_order(std::size_t d) { return d <= 2 ? 2 : 0; }

inline Box whole_cube(std::size_t d) {
  Box box;
  box.lower.assign(d, 0);
  box.upper.assign(d, 1);
  if (d <= Box::kMostForProducts) box.orders.assign(d, first_order(d));
  box.trials = d == 3 ? 3 : d == 2 ? 2 : 1;
  return box;
}

// The orders expected to divide a box's error by `factor`, or its present orders if raising them
// would not help.
inline std::vector<int> raised_orders(const Box& box, double factor) {
  constexpr double kMostNodes = 3e5;
  const std::vector<Basis>& rules = lobatto_rules();
  const auto can_rise_from = [&](int order) { return order + 1 < static_cast<int>(rules.size()); };
  const auto can_rise = [&](std::size_t j) {
    return can_rise_from(box.orders[j]) && (box.decays[j] < kSmoothFall || box.trials > 0);
  };
  if (box.orders.empty() || box.rough || !can_rise(box.worst_axis())) return box.orders;
  const double allowed = std::accumulate(box.axis_errors.begin(), box.axis_errors.end(), 0.0) /
                         std::max(factor, 4.0) / static_cast<double>(box.dimension());
  for (const double most :
       {box.decays[box.worst_axis()] > 0.3 && box.trials >= 2 ? 2.0 : 1.55, 1.0}) {
    std::vector<int> orders = box.orders;
    double nodes = 1;
    for (std::size_t j = 0; j < orders.size(); ++j) {
      if (box.axis_errors[j] > allowed && can_rise(j)) {
        // The error is roughly the fifth power of the decay ratio, which shrinks geometrically with
        // the number of nodes.
        const double gain =
            std::log(box.axis_errors[j] / allowed) / (5 * -std::log(std::min(box.decays[j], 0.5)));
        const double wanted =
            static_cast<double>(rules[orders[j]].size()) * std::min(1 + gain, most);
        ++orders[j];
        while (can_rise_from(orders[j]) && rules[orders[j]].size() < 0.95 * wanted) ++orders[j];
      }
      nodes *= static_cast<double>(rules[orders[j]].size());
    }
    if (nodes <= kMostNodes) return orders;
  }
  return box.orders;
}

// Returns the same box with higher orders, or else its two halves.
inline std::vector<Box> refined(const Box& box, double factor) {
  std::vector<int> orders = raised_orders(box, factor);
  if (orders != box.orders) {
    Box same = box.part(box.lower, box.upper, orders);
    same.trials = box.trials - (box.decays[box.worst_axis()] >= kSmoothFall);
    return {same};
  }
  const std::size_t axis = box.worst_axis();
  const int first = first_order(box.dimension());
  for (std::size_t j = 0; j < orders.size(); ++j) {
    if (box.decays[j] > kSmoothFall || box.rough) {
      orders[j] = box.volume() < 0.1 ? 0 : first;
    } else if (j == axis || box.axis_errors[j] < 1e-6 * box.axis_errors[axis]) {
      orders[j] = std::max(orders[j] - (j == axis ? 2 : 1), std::min(orders[j], first));
    }
  }
  Values middle = box.upper;
  middle[axis] = box.at(axis, 0);
  Box below = box.part(box.lower, middle, orders);
  middle = box.lower;
  middle[axis] = box.at(axis, 0);
  return {below, box.part(middle, box.upper, orders)};
}

}  // namespace quasimc

#endif
