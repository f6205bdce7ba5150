// The interface of a cubature rule for one box. A rule works on (-1, 1)^d, and its weights sum to
// 1.
#ifndef QUASIMC_RULES_BOX_RULE_H
#define QUASIMC_RULES_BOX_RULE_H

#include "rules/rule.h"

namespace quasimc {

struct BoxReading {
  Values errors;          // by axis; they add up to the error
  Values decays;          // by axis, the highest coefficients over those of half their degree
  double cautious = 0;    // the error estimate without extrapolating the decay
  double level = 0;       // how far off expected() may be
  std::size_t spike = 0;  // the node at a spike, if there is one
  bool spiked = false;    // is the integrand unresolved on only a few lines of nodes?
};

class BoxRule {
 public:
  BoxRule() = default;
  BoxRule(const BoxRule&) = delete;
  BoxRule& operator=(const BoxRule&) = delete;
  virtual ~BoxRule() = default;

  [[nodiscard]] virtual std::size_t size() const = 0;

  // One for each node.
  [[nodiscard]] virtual const Values& weights() const = 0;

  // Writes the nodes for a box, in row-major order.
  virtual void place(const Values& lower, const Values& upper, double* out) const = 0;

  [[nodiscard]] virtual Values node(std::size_t i) const = 0;

  // Estimates the error from the values `g` at the nodes. Differences up to `noise` are rounding.
  [[nodiscard]] virtual BoxReading read(const double* g, double noise) const = 0;

  // Predicts the integrand at `points` (row-major) from its values at the nodes.
  [[nodiscard]] virtual Values expected(const double* g, const Values& points) const = 0;
};

inline double place_in(double lower, double upper, double t) {
  return lower + (1 + t) / 2 * (upper - lower);
}

}  // namespace quasimc

#endif
