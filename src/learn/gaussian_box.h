// The probability that a Gaussian vector lies in a box. Each variable in turn is drawn within its
// bounds, given those before (Genz 1992, "Numerical computation of multivariate normal
// probabilities"), the most confined first. Each draw is shifted by the tilt that minimises the
// largest weight (Botev 2017, "The normal law under linear restrictions: simulation and estimation
// via minimax tilting"), which keeps the relative error small far into the tails.
#ifndef QUASIMC_LEARN_GAUSSIAN_BOX_H
#define QUASIMC_LEARN_GAUSSIAN_BOX_H

#include <tuple>

#include "learn/truncated.h"
#include "runtime/threads.h"

namespace quasimc {

// Variable k is standard normal, truncated to its bounds minus the dot product of steps[k] with the
// earlier variables.
struct GaussianBox {
  Vector lower;
  Vector upper;
  Square steps;
  Vector tilt;

  // The bounds are relative to the mean. Returns an empty box if the covariance is singular.
  static GaussianBox ordered(Square covariance, Vector lower, Vector upper) {
    const std::size_t d = covariance.d;
    Square root(d);
    Vector means(d);
    for (std::size_t k = 0; k < d; ++k) {
      const auto spread = [&](std::size_t i) {
        return std::sqrt(covariance[i][i] - dot(root[i], root[i], k));
      };
      const auto law = [&](std::size_t i) {
        const double centre = dot(root[i], means.data(), k);
        return Truncated((lower[i] - centre) / spread(i), (upper[i] - centre) / spread(i));
      };
      std::size_t best = k;
      double least = 1;
      for (std::size_t i = k; i < d; ++i) {
        if (!(spread(i) > 1e-6 * std::sqrt(covariance[i][i]))) return {{}, {}, Square(), {}};
        if (const double own = law(i).log_mass; own < least)
          std::tie(best, least) = std::pair(i, own);
      }
      std::swap(lower[k], lower[best]);
      std::swap(upper[k], upper[best]);
      if (best != k) std::swap_ranges(root[k], root[k] + d, root[best]);
      if (best != k) std::swap_ranges(covariance[k], covariance[k] + d, covariance[best]);
      for (std::size_t i = 0; i < d; ++i) std::swap(covariance[i][k], covariance[i][best]);
      means[k] = law(k).mean;
      root[k][k] = spread(k);
      for (std::size_t i = k + 1; i < d; ++i) {
        root[i][k] = (covariance[i][k] - dot(root[i], root[k], k)) / root[k][k];
      }
    }
    for (std::size_t k = 0; k < d; ++k) {
      const double own = std::exchange(root[k][k], 0);
      lower[k] /= own;
      upper[k] /= own;
      for (std::size_t j = 0; j < k; ++j) root[k][j] /= own;
    }
    GaussianBox box{lower, upper, root, Vector(d)};
    box.find_tilt(means);
    return box;
  }

  // The weights of a tile of points. Coordinate k of point i is u[k * stride + i].
  void weigh(const double* u, std::size_t stride, std::size_t count, double* out) const {
    const std::size_t d = steps.d;
    Vector z(d * kTile);
    std::array<LogProduct, kTile> masses{};
    std::array<double, kTile> logs{};
    for (std::size_t k = 0; k < d; ++k) {
      std::array<double, kTile> centres;
      centres.fill(tilt[k]);
      vectorised([&] {
        for (std::size_t j = 0; j < k; ++j) {
          const double step = steps[k][j];
          const double* before = &z[j * kTile];
          QUASIMC_SIMD
          for (std::size_t i = 0; i < kTile; ++i) centres[i] += step * before[i];
        }
      });
      double* own = &z[k * kTile];
      std::array<double, kTile> signs{};
      std::array<double, kTile> far{};
      for (std::size_t i = 0; i < count; ++i) {
        // The interval is mirrored if need be, so that it lies mostly above 0.
        double a = lower[k] - centres[i];
        double b = upper[k] - centres[i];
        signs[i] = a + b < 0 ? -1 : 1;
        if (signs[i] < 0) a = -std::exchange(b, -a);
        const double share = signs[i] < 0 ? u[k * stride + i] : 1 - u[k * stride + i];
        own[i] = 0.5;
        if (a > 30) {
          logs[i] += Truncated(a, b).log_mass;
          far[i] = far_quantile(a, b, share);
          continue;
        }
        const double beyond = std::isinf(b) ? 0 : upper_normal_tail(b);
        const double mass = upper_normal_tail(a) - beyond;
        masses[i].factor *= mass;
        masses[i].settle();
        own[i] = std::clamp(beyond + share * mass, 1e-300, 1 - 0x1p-53);
      }
      if (k + 1 == d) break;
      standard_normal(own, count);
      for (std::size_t i = 0; i < count; ++i) {
        own[i] = tilt[k] + signs[i] * (far[i] - own[i]);
        logs[i] += tilt[k] * (tilt[k] / 2 - own[i]);
      }
    }
    for (std::size_t i = 0; i < count; ++i) out[i] = std::exp(logs[i] + masses[i].log());
  }

 private:
  // The gradient of the logarithm of the weight, in the point x and then in the tilt.
  struct Slopes {
    Vector by_point;
    Vector by_tilt;
    Vector variances;
    double size = 0;
  };

  [[nodiscard]] Slopes slopes_at(const Vector& x, const Vector& mu) const {
    const std::size_t d = steps.d;
    Slopes slopes{Vector(d), Vector(d), Vector(d)};
    for (std::size_t k = 0; k < d; ++k) {
      const double centre = dot(steps[k], x.data(), k) + mu[k];
      const Truncated law(lower[k] - centre, upper[k] - centre);
      slopes.variances[k] = law.variance;
      slopes.by_tilt[k] = mu[k] - x[k] + law.mean;
      slopes.by_point[k] = -mu[k];
      for (std::size_t j = 0; j < k; ++j) slopes.by_point[j] += steps[k][j] * law.mean;
    }
    slopes.size = dot(slopes.by_point.data(), slopes.by_point.data(), d - 1) +
                  dot(slopes.by_tilt.data(), slopes.by_tilt.data(), d - 1);
    return slopes;
  }

  // Newton's step in x, with that in the tilt eliminated. The last variable has neither.
  [[nodiscard]] Vector newton_step(const Slopes& slopes) const {
    const std::size_t m = steps.d - 1;
    Square system(m);
    Vector step(slopes.by_point.begin(), slopes.by_point.end() - 1);
    Vector row(m);
    for (std::size_t k = 0; k <= m; ++k) {
      const double v = slopes.variances[k];
      for (std::size_t i = 0; i < std::min(k + 1, m); ++i) {
        row[i] = i == k ? -1 : (v - 1) * steps[k][i];
        const double own = k < m ? row[i] / v : 0;
        const double other = (1 - v) * steps[k][i];
        step[i] -= own * slopes.by_tilt[k];
        for (std::size_t j = 0; j <= i; ++j) system[i][j] += own * row[j] + other * steps[k][j];
      }
    }
    const Square root = system.root();
    root.solve(step.data());
    root.solve_transposed(step.data());
    step.push_back(0);
    return step;
  }

  // Any tilt leaves the estimate unbiased, so a search that stalls keeps the best that it has.
  void find_tilt(Vector x) {
    const std::size_t d = steps.d;
    Slopes slopes = slopes_at(x, tilt);
    for (int round = 0; round < 50 && slopes.size > 1e-8; ++round) {
      poll_interrupt();
      const Vector step = newton_step(slopes);
      bool better = false;
      for (double length = 1; length > 1e-4 && !better; length /= 3) {
        Vector next = x;
        Vector mu = tilt;
        for (std::size_t k = 0; k + 1 < d; ++k) {
          const double v = slopes.variances[k];
          next[k] += length * step[k];
          mu[k] +=
              length * (step[k] - slopes.by_tilt[k] - (v - 1) * dot(steps[k], step.data(), k)) / v;
        }
        Slopes tried = slopes_at(next, mu);
        better = tried.size < slopes.size;
        if (better) std::tie(x, tilt, slopes) = std::tie(next, mu, tried);
      }
      if (!better) return;
    }
  }
};

}  // namespace quasimc

#endif
