// The standard normal law on an interval, however far out.
#ifndef QUASIMC_LEARN_TRUNCATED_H
#define QUASIMC_LEARN_TRUNCATED_H

#include <utility>

#include "learn/density.h"

namespace quasimc {

inline double upper_normal_tail(double z) { return std::erfc(z * 0.7071067811865476) / 2; }

// Its logarithm. Past 30 it comes from the asymptotic series of Mills's ratio.
inline double log_upper_tail(double z) {
  if (z < 30) return std::log(upper_normal_tail(z));
  const double r = 1 / (z * z);
  const double series = r * (-1 + r * (3 + r * (-15 + r * (105 - 945 * r))));
  return -z * z / 2 - kLogRootTwoPi - std::log(z) + std::log1p(series);
}

struct Truncated {
  double log_mass;
  double mean;
  double variance;

  Truncated(double a, double b) {
    const double sign = a + b < 0 ? -1 : 1;
    if (sign < 0) a = -std::exchange(b, -a);
    const double above = log_upper_tail(a);
    log_mass = above + std::log(-std::expm1(log_upper_tail(b) - above));
    const double at_a = std::exp(-a * a / 2 - kLogRootTwoPi - log_mass);
    const double at_b = std::exp(-b * b / 2 - kLogRootTwoPi - log_mass);
    mean = std::clamp(at_a - at_b, a, b);
    variance = 1 + (at_a > 0 ? (a - mean) * at_a : 0) - (at_b > 0 ? (b - mean) * at_b : 0);
    variance = std::clamp(variance, 1e-10, 1.0);
    mean *= sign;
  }
};

// The upper u-quantile of the normal law truncated to (a, b), for a > 30, by Newton's method.
inline double far_quantile(double a, double b, double u) {
  const double above = log_upper_tail(a);
  const double beyond = std::exp(log_upper_tail(b) - above);
  const double wanted = above + std::log(beyond + u * (1 - beyond));
  double z = a;
  for (int step = 0; step < 5; ++step) z += (log_upper_tail(z) - wanted) / (z + 1 / z);
  return z;
}

}  // namespace quasimc

#endif
