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

  // The bounds are relative to the mean. The order suits the box times `scale`, and there is no
  // tilt yet. Returns an empty box if the covariance is singular.
  static GaussianBox ordered(Square covariance, Vector lower, Vector upper, double scale = 1) {
    const std::size_t d = covariance.d;
    Square root(d);
    Vector means(d);
    for (std::size_t k = 0; k < d; ++k) {
      const auto spread = [&](std::size_t i) {
        return std::sqrt(covariance[i][i] - dot(root[i], root[i], k));
      };
      const auto law = [&](std::size_t i) {
        const double centre = dot(root[i], means.data(), k);
        return Truncated((scale * lower[i] - centre) / spread(i),
                         (scale * upper[i] - centre) / spread(i));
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
    return {lower, upper, root, Vector(d)};
  }

  [[nodiscard]] GaussianBox scaled(double scale) const {
    GaussianBox box = *this;
    for (double& bound : box.lower) bound *= scale;
    for (double& bound : box.upper) bound *= scale;
    return box;
  }

  // A rough log probability of the box times `scale`, with each variable at its mean in turn.
  [[nodiscard]] double rough_log_mass(double scale) const {
    Vector means(steps.d);
    return follow_means(scale, means);
  }

  // Sets the tilt, and returns the logarithm of the largest weight, which bounds the probability.
  // Any tilt leaves the estimate unbiased, so a search that stalls keeps the best that it has.
  double find_tilt() {
    Vector x(steps.d);
    follow_means(1, x);
    search_tilt(x);
    double bound = 0;
    for (std::size_t k = 0; k < steps.d; ++k) {
      const double centre = dot(steps[k], x.data(), k) + tilt[k];
      bound += Truncated(lower[k] - centre, upper[k] - centre).log_mass;
      bound += tilt[k] * (tilt[k] / 2 - x[k]);
    }
    return bound;
  }

  // The weights of a tile of points. Coordinate k of point i is u[k * stride + i].
  void weigh(const double* u, std::size_t stride, std::size_t count, double* out) const {
    Vector tilts(steps.d * kTile);
    for (std::size_t k = 0; k < steps.d; ++k) std::fill_n(&tilts[k * kTile], kTile, tilt[k]);
    Tile tile;
    tile.scales.fill(1);
    weigh_tile(tile, tilts.data(), u, stride, count, out);
  }

  // What each point of a tile starts with: a factor of the bounds, and the logarithm of a weight.
  struct Tile {
    std::array<double, kTile> scales{};
    std::array<double, kTile> logs{};
  };

  // The same, where each point also has its own tilt. `z` holds those by coordinate, kTile apart,
  // and is overwritten by the points.
  void weigh_tile(Tile& tile, double* z, const double* u, std::size_t stride, std::size_t count,
                  double* out) const {
    const std::size_t d = steps.d;
    std::array<double, kTile> products;
    products.fill(1);
    for (std::size_t k = 0; k < d; ++k) {
      double* own = &z[k * kTile];
      std::array<double, kTile> tilts;
      std::copy_n(own, kTile, tilts.begin());
      Intervals intervals = intervals_of(k, tile, z, count);
      // The last variable needs only its mass, so it has no coordinate of its own.
      draw_within(intervals, k + 1 < d ? u + k * stride : tilts.data(), count, tile,
                  products.data(), own);
      if (k + 1 == d) break;
      standard_normal(own, count);
      vectorised([&] {
        QUASIMC_SIMD
        for (std::size_t i = 0; i < count; ++i) {
          own[i] = tilts[i] + intervals.signs[i] * (intervals.far[i] - own[i]);
          tile.logs[i] += tilts[i] * (tilts[i] / 2 - own[i]);
        }
      });
    }
    vectorised([&] {
      QUASIMC_SIMD
      for (std::size_t i = 0; i < count; ++i) {
        const double log = tile.logs[i] + logarithm(products[i]);
        out[i] = select(log > kLeastLog, exponential(select(log > kLeastLog, log, 0)), 0);
      }
    });
  }

 private:
  // Past this the tails need logarithms, and below that a weight underflows.
  static constexpr double kFar = 30;
  static constexpr double kLeastLog = -708;

  // Where one variable of each point of a tile may lie, less its centre. An interval is mirrored if
  // need be, so that it lies mostly above 0. `far` has the variable itself if that is past kFar.
  struct Intervals {
    std::array<double, kTile> from{};
    std::array<double, kTile> to{};
    std::array<double, kTile> signs{};
    std::array<double, kTile> far{};
    bool is_open = false;  // is `to` infinite?
  };

  [[nodiscard]] Intervals intervals_of(std::size_t k, const Tile& tile, const double* z,
                                       std::size_t count) const {
    Intervals found;
    found.is_open = std::isinf(lower[k]) || std::isinf(upper[k]);
    std::array<double, kTile> centres;
    std::copy_n(z + k * kTile, kTile, centres.begin());
    vectorised([&, low = lower[k], high = upper[k]] {
      for (std::size_t j = 0; j < k; ++j) {
        const double step = steps[k][j];
        QUASIMC_SIMD
        for (std::size_t i = 0; i < count; ++i) centres[i] += step * z[j * kTile + i];
      }
      QUASIMC_SIMD
      for (std::size_t i = 0; i < count; ++i) {
        const double a = tile.scales[i] * low - centres[i];
        const double b = tile.scales[i] * high - centres[i];
        found.signs[i] = select(a + b < 0, -1, 1);
        found.from[i] = select(a + b < 0, -b, a);
        found.to[i] = select(a + b < 0, -a, b);
      }
    });
    return found;
  }

  // Multiplies the weights by the intervals' masses, and writes the upper tail probability of a
  // point within each to `tails`.
  static void draw_within(Intervals& intervals, const double* u, std::size_t count, Tile& tile,
                          double* products, double* tails) {
    static const UpperTails kTails;
    std::array<double, kTile> above = intervals.from;
    std::array<double, kTile> beyond{};
    kTails.apply(above.data(), count);
    if (!intervals.is_open) {
      beyond = intervals.to;
      kTails.apply(beyond.data(), count);
    }
    vectorised([&] {
      QUASIMC_SIMD
      for (std::size_t i = 0; i < count; ++i) {
        const bool is_far = intervals.from[i] > kFar;
        const double mass = above[i] - beyond[i];
        const double tail = beyond[i] + select(intervals.signs[i] < 0, u[i], 1 - u[i]) * mass;
        const double inside = select(tail < 1e-300, 1e-300, select(tail < 1, tail, 1 - 0x1p-53));
        products[i] *= select(is_far, 1, mass);
        tails[i] = select(is_far, 0.5, inside);
      }
    });
    for (std::size_t i = 0; i < count; ++i) {
      // A product that might underflow at the next variable moves into the logarithm.
      if (products[i] < 1e-100)
        tile.logs[i] += std::log(std::max(std::exchange(products[i], 1), 0.0));
      if (!(intervals.from[i] > kFar)) continue;
      const double share = intervals.signs[i] < 0 ? u[i] : 1 - u[i];
      tile.logs[i] += Truncated(intervals.from[i], intervals.to[i]).log_mass;
      intervals.far[i] = far_quantile(intervals.from[i], intervals.to[i], share);
    }
  }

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

  // Puts each variable at its mean given those before, and returns the log of their masses.
  double follow_means(double scale, Vector& means) const {
    double log_mass = 0;
    for (std::size_t k = 0; k < steps.d; ++k) {
      const double centre = dot(steps[k], means.data(), k);
      const Truncated law(scale * lower[k] - centre, scale * upper[k] - centre);
      means[k] = law.mean;
      log_mass += law.log_mass;
    }
    return log_mass;
  }

  // Newton's method moves the point x and the tilt to the saddle point.
  void search_tilt(Vector& x) {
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
