// Fits the logarithm of an integrand as a sum over the axes, by least squares. Where the integrand
// is nearly a product this has none of the noise of weighted points, and gives each axis's spline
// at once.
#ifndef QUASIMC_LEARN_FACTORS_H
#define QUASIMC_LEARN_FACTORS_H

#include "learn/margins.h"

namespace quasimc {

class FactorFit {
 public:
  // The weights only tell where each axis has its mass. `heights` are the logarithms at the points.
  FactorFit(const Weighted& points, const Vector& heights)
      : d_(points.d), centres_(d_), spreads_(d_), terms_(d_, Vector(kTerms)) {
    standardise(points, heights);
    if (residuals_.size() < 3 * kTerms * d_) return;
    std::vector<Square> roots;
    for (std::size_t j = 0; j < d_; ++j) roots.push_back(gram(j).root());
    for (int sweep = 0; sweep < 12; ++sweep) {
      for (std::size_t j = 0; j < d_; ++j) refit(j, roots[j]);
      const double before = misfit;
      misfit = std::sqrt(dot(residuals_.data(), residuals_.data(), residuals_.size()) /
                         residuals_.size());
      if (misfit > 0.8 * before || misfit < 0.01) break;
    }
  }

  [[nodiscard]] Vector knots(std::size_t j) const {
    constexpr std::size_t kCells = 800;
    const auto edge = [](double cell) { return cell * (32.0 / kCells) - 16; };
    Vector masses(kCells);
    for (std::size_t cell = 0; cell < kCells; ++cell) masses[cell] = height(j, edge(cell + 0.5));
    const double top = *std::max_element(masses.begin(), masses.end());
    for (double& mass : masses) mass = std::exp(std::max(mass - top, -30.0));
    Vector values = places_of_knots(masses);
    for (double& value : values) value = centres_[j] + spreads_[j] * edge(value);
    return values;
  }

  double misfit = 1e100;  // the root mean square of the residuals

 private:
  static constexpr std::size_t kTerms = 9;
  static constexpr double kReach = 4.5;

  // Chebyshev's polynomials.
  static std::array<double, kTerms> basis(double s) {
    std::array<double, kTerms> p{1, s / kReach};
    for (std::size_t m = 2; m < kTerms; ++m) p[m] = 2 * p[1] * p[m - 1] - p[m - 2];
    return p;
  }

  void standardise(const Weighted& points, const Vector& heights) {
    for (std::size_t j = 0; j < d_; ++j) {
      for (std::size_t i = 0; i < points.size(); ++i)
        centres_[j] += points.weights[i] * points[i][j];
      for (std::size_t i = 0; i < points.size(); ++i) {
        spreads_[j] += points.weights[i] * std::pow(points[i][j] - centres_[j], 2);
      }
    }
    for (double& spread : spreads_) spread = std::sqrt(spread) + 1e-300;
    axes_.resize(d_);
    for (auto& axis : axes_) axis.reserve(points.size());
    ends_.assign(d_, {0, 0});
    Vector s(d_);
    for (std::size_t i = 0; i < points.size(); ++i) {
      for (std::size_t j = 0; j < d_; ++j) s[j] = (points[i][j] - centres_[j]) / spreads_[j];
      if (std::any_of(s.begin(), s.end(), [](double x) { return !(std::abs(x) < kReach); }))
        continue;
      residuals_.push_back(heights[i] - heights[0]);
      for (std::size_t j = 0; j < d_; ++j) {
        axes_[j].push_back(basis(s[j]));
        ends_[j] = {std::min(ends_[j].first, s[j]), std::max(ends_[j].second, s[j])};
      }
    }
  }

  [[nodiscard]] Square gram(std::size_t j) const {
    Square sums(kTerms, 1e-6);
    for (const auto& p : axes_[j]) {
      for (std::size_t m = 0; m < kTerms; ++m) {
        for (std::size_t other = 0; other <= m; ++other) sums[m][other] += p[m] * p[other];
      }
    }
    return sums;
  }

  void refit(std::size_t j, const Square& root) {
    Vector change(kTerms);
    for (std::size_t i = 0; i < residuals_.size(); ++i) {
      const auto& p = axes_[j][i];
      for (std::size_t m = 0; m < kTerms; ++m) change[m] += p[m] * residuals_[i];
    }
    root.solve(change.data());
    root.solve_transposed(change.data());
    for (std::size_t i = 0; i < residuals_.size(); ++i) {
      residuals_[i] -= dot(axes_[j][i].data(), change.data(), kTerms);
    }
    for (std::size_t m = 0; m < kTerms; ++m) terms_[j][m] += change[m];
  }

  // The fitted log factor of axis j. Beyond the data it is continued linearly, with a downward
  // slope of at least 1.
  [[nodiscard]] double height(std::size_t j, double s) const {
    const auto fitted = [&](double at) { return dot(basis(at).data(), terms_[j].data(), kTerms); };
    const double inside = std::clamp(s, 0.9 * ends_[j].first, 0.9 * ends_[j].second);
    if (inside == s) return fitted(s);
    const double fall = (fitted(inside - std::copysign(0.3, s)) - fitted(inside)) / 0.3;
    return fitted(inside) - std::max(fall, 1.0) * std::abs(s - inside);
  }

  std::size_t d_;
  Vector centres_;
  Vector spreads_;
  std::vector<Vector> terms_;
  std::vector<std::vector<std::array<double, kTerms>>>
      axes_;  // the basis at the points that are used
  std::vector<std::pair<double, double>> ends_;
  Vector residuals_;
};

}  // namespace quasimc

#endif
