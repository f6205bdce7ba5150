// Fits the spline of each axis to weighted points, as Lepage's vegas does its grid ("A new
// algorithm for adaptive multidimensional integration", 1978). Under the inverse of its current
// spline, a coordinate should be standard normal. The departure from that is measured by a mean, a
// spread and a short cosine series. Each is shrunk according to its noise, and the result is
// composed with the spline.
#ifndef QUASIMC_LEARN_MARGINS_H
#define QUASIMC_LEARN_MARGINS_H

#include "learn/density.h"

namespace quasimc {

// Points in row-major order, with weights that sum to 1.
struct Weighted {
  std::size_t d = 0;
  Vector y;
  Vector weights;

  [[nodiscard]] std::size_t size() const { return weights.size(); }
  [[nodiscard]] const double* operator[](std::size_t i) const { return &y[i * d]; }
};

// Shrinks one estimate for each axis towards their mean, and that towards 0 (Efron and Morris 1972,
// "Limiting the risk of Bayes and empirical Bayes estimators").
inline void shrink(Vector& estimates, double noise) {
  const auto d = static_cast<double>(estimates.size());
  const auto kept = [](double x, double variance) {
    return x * std::max(1 - variance / (x * x + 1e-300), 0.0);
  };
  const double mean =
      kept(std::accumulate(estimates.begin(), estimates.end(), 0.0) / d, 3 * noise * noise / d);
  double squares = 0;
  for (const double x : estimates)
    squares += std::min((x - mean) * (x - mean), 16 * noise * noise) / d;
  const double share = d < 4 ? 0 : std::max(1 - 1.2 * noise * noise / (squares + 1e-300), 0.0);
  for (double& x : estimates) {
    const double own = kept(x - mean, (d < 4 ? 2 : 6) * noise * noise);
    x = mean + (std::abs(own) > share * std::abs(x - mean) ? own : share * (x - mean));
  }
}

// Given the masses of equal cells, finds the quantile at each knot's normal probability, in units
// of cells.
inline Vector places_of_knots(const Vector& masses) {
  Vector scores(masses.size() - 1);
  const double total = std::accumulate(masses.begin(), masses.end(), 0.0);
  std::partial_sum(masses.begin(), masses.end() - 1, scores.begin());
  for (double& score : scores) score = std::min(score / total, 1 - 1e-15);
  standard_normal(scores.data(), scores.size());
  Vector places(Spline::kKnots);
  for (std::size_t i = 0, cell = 0; i < Spline::kKnots; ++i) {
    while (cell + 2 < scores.size() && scores[cell + 1] < Spline::knot(i)) ++cell;
    const double rise = std::max(scores[cell + 1] - scores[cell], 1e-6);
    places[i] = static_cast<double>(cell) + 1 + (Spline::knot(i) - scores[cell]) / rise;
  }
  return places;
}

class MarginFit {
 public:
  // `noise` is the standard error of a weighted mean of a variable of variance 1.
  MarginFit(const Weighted& points, const std::vector<Spline>& before, double noise)
      : before_(before),
        means_(points.d),
        log_spreads_(points.d),
        cosines_(kCosines, Vector(points.d)) {
    const std::size_t d = points.d;
    Vector v(points.y.size());
    for (std::size_t i = 0; i < points.size(); ++i) {
      for (std::size_t j = 0; j < d; ++j) {
        double slope = 1;
        const double own = v[i * d + j] = before[j].inverse(points[i][j], slope);
        means_[j] += points.weights[i] * own;
        log_spreads_[j] += points.weights[i] * own * own;
      }
    }
    for (std::size_t j = 0; j < d; ++j) {
      // With few effective points, the variance is shrunk towards that of half the old spread.
      const double prior = std::min(2 * noise * noise, 1.0);
      const double variance = std::max(log_spreads_[j] - means_[j] * means_[j], 1e-12);
      log_spreads_[j] = std::log((1 - prior) * variance + prior / 4) / 2;
    }
    shrink(means_, noise * std::exp(*std::max_element(log_spreads_.begin(), log_spreads_.end())));
    shrink(log_spreads_, noise / std::sqrt(2.0));
    measure_cosines(points, v);
    for (Vector& coefficients : cosines_) shrink(coefficients, noise);
  }

  // The values of one axis's new spline at the knots.
  [[nodiscard]] Vector knots(std::size_t j) const {
    Vector values = places_of_knots(masses(j));
    for (std::size_t i = 0; i < Spline::kKnots; ++i) {
      double slope = 1;
      values[i] = before_[j].at(means_[j] + std::exp(log_spreads_[j]) * edge(values[i]), slope);
    }
    return values;
  }

 private:
  static constexpr std::size_t kCosines = 10;
  static constexpr std::size_t kCells = 280;

  // The standardised axis is cut into cells from -7 to 7.
  static double edge(double cell) { return cell * (14.0 / kCells) - 7; }

  // Each cosine of the series at the middle of each cell. They are orthonormal under the normal
  // law.
  static const std::vector<std::array<double, kCosines>>& cosine_table() {
    static const auto table = [] {
      std::vector<std::array<double, kCosines>> all(kCells);
      for (std::size_t cell = 0; cell < kCells; ++cell) {
        const double u = std::erfc(-edge(cell + 0.5) / std::sqrt(2.0)) / 2;
        for (std::size_t m = 0; m < kCosines; ++m) {
          all[cell][m] = std::sqrt(2.0) * std::cos(3.141592653589793 * (m + 1.0) * u);
        }
      }
      return all;
    }();
    return table;
  }

  void measure_cosines(const Weighted& points, const Vector& v) {
    for (std::size_t j = 0; j < points.d; ++j) {
      std::array<double, kCells> masses{};
      const double scale = std::exp(-log_spreads_[j]);
      for (std::size_t i = 0; i < points.size(); ++i) {
        const double cell = ((v[i * points.d + j] - means_[j]) * scale + 7) * (kCells / 14.0);
        masses[static_cast<std::size_t>(std::clamp(cell, 0.0, kCells - 1.0))] += points.weights[i];
      }
      for (std::size_t cell = 0; cell < kCells; ++cell) {
        for (std::size_t m = 0; m < kCosines; ++m)
          cosines_[m][j] += masses[cell] * cosine_table()[cell][m];
      }
    }
  }

  // The masses of the cells under the fitted density, which is kept above a fifth of the normal
  // density.
  [[nodiscard]] Vector masses(std::size_t j) const {
    Vector masses(kCells);
    for (std::size_t cell = 0; cell < kCells; ++cell) {
      double ratio = 1;
      for (std::size_t m = 0; m < kCosines; ++m) ratio += cosines_[m][j] * cosine_table()[cell][m];
      const double s = edge(cell + 0.5);
      masses[cell] =
          (0.2 + (ratio - 0.2 + std::hypot(ratio - 0.2, 0.1)) / 2) * std::exp(-s * s / 2);
    }
    return masses;
  }

  const std::vector<Spline>& before_;
  Vector means_;
  Vector log_spreads_;
  std::vector<Vector> cosines_;
};

}  // namespace quasimc

#endif
