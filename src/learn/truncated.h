// The standard normal law on an interval, however far out.
#ifndef QUASIMC_LEARN_TRUNCATED_H
#define QUASIMC_LEARN_TRUNCATED_H

#include <utility>

#include "learn/density.h"

namespace quasimc {

inline double upper_normal_tail(double z) { return std::erfc(z * 0.7071067811865476) / 2; }

// The same for whole vectors, to about twelve digits and up to z = 30. It is the normal density's
// exponential times a polynomial in (z - c) / (z + c), over z + c.
class UpperTails {
 public:
  // Interpolates at Chebyshev's nodes, and expands the series in powers.
  UpperTails() {
    std::array<double, kTerms> values{};
    const auto angle = [](std::size_t i) { return kPi * (static_cast<double>(i) + 0.5) / kTerms; };
    for (std::size_t i = 0; i < kTerms; ++i) {
      const double z = 2 * kCentre / (1 - (std::cos(angle(i)) - kShift) / kStretch) - kCentre;
      values[i] = upper_normal_tail(z) * std::exp(z * z / 2) * (z + kCentre);
    }
    std::array<double, kTerms + 1> before{};
    std::array<double, kTerms + 1> own{1};
    for (std::size_t k = 0; k < kTerms; ++k) {
      double coefficient = 0;
      for (std::size_t i = 0; i < kTerms; ++i) {
        coefficient += values[i] * std::cos(static_cast<double>(k) * angle(i)) / kTerms;
      }
      for (std::size_t j = 0; j <= k; ++j)
        powers_[kTerms - 1 - j] += (k > 0 ? 2 : 1) * coefficient * own[j];
      for (std::size_t j = 0; j <= kTerms; ++j) {
        before[j] = (j > 0 ? own[j - 1] : 0) * (k > 0 ? 2 : 1) - before[j];
      }
      std::swap(before, own);
    }
  }

  // Takes up to kTile values. Several short loops keep more values under way than one long one.
  void apply(double* z, std::size_t n) const {
    std::array<double, kTile> sizes;
    std::array<double, kTile> places;
    std::array<double, kTile> sums;
    vectorised(
        [z, n, x = sizes.data(), y = places.data(), sum = sums.data(), power = powers_.data()] {
          QUASIMC_SIMD
          for (std::size_t i = 0; i < n; ++i) {
            x[i] = select(std::abs(z[i]) < kLast, std::abs(z[i]), kLast);
            y[i] = (x[i] - kCentre) / (x[i] + kCentre) * kStretch + kShift;
            sum[i] = 0;
          }
          for (std::size_t k = 0; k < kTerms; k += 3) {
            const std::array next{power[k], power[k + 1], power[k + 2]};
            QUASIMC_SIMD
            for (std::size_t i = 0; i < n; ++i) {
              sum[i] = ((sum[i] * y[i] + next[0]) * y[i] + next[1]) * y[i] + next[2];
            }
          }
          QUASIMC_SIMD
          for (std::size_t i = 0; i < n; ++i) y[i] = exponential(-x[i] * x[i] / 2);
          QUASIMC_SIMD
          for (std::size_t i = 0; i < n; ++i) {
            const double tail = select(x[i] < kLast, y[i] * sum[i] / (x[i] + kCentre), 0);
            z[i] = select(z[i] < 0, 1 - tail, tail);
          }
        });
  }

 private:
  static constexpr std::size_t kTerms = 18;  // a multiple of 3
  static constexpr double kCentre = 4;
  // Beyond this the tail counts as 0. The other two map the range from 0 to there onto (-1, 1).
  static constexpr double kLast = 36;
  static constexpr double kStretch = (kLast + kCentre) / kLast;
  static constexpr double kShift = kStretch - 1;

  std::array<double, kTerms> powers_{};  // the highest first
};

// The logarithm of the upper tail. Past 30 it comes from the asymptotic series of Mills's ratio.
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
