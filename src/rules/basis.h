// A rule in one variable, with its interpolating polynomial and the polynomials that are
// orthonormal under it. The high-degree coefficients in that basis are null rules, and their rate
// of decay gives the error estimate (Berntsen and Espelid 1991, "Error estimation in automatic
// quadrature routines"; Gonnet 2012, "A review of error estimation in adaptive quadrature").
#ifndef QUASIMC_RULES_BASIS_H
#define QUASIMC_RULES_BASIS_H

#include "rules/nodes.h"
#include "rules/rule.h"
#include "rules/side_by_side.h"

namespace quasimc {

class Basis {
 public:
  explicit Basis(const HalfRule& half) {
    for (std::size_t i = half.size() - 1; i > 0; --i) add({-half[i].x, half[i].weight});
    for (const Node& node : half) add(node);
    const std::size_t n = size();
    for (std::size_t i = 0; i < n; ++i) {
      double product = 1;
      for (std::size_t j = 0; j < n; ++j) product *= i == j ? 1 : nodes[i] - nodes[j];
      barycentric_.push_back(1 / product);
    }
    polynomials_.assign(n, Values(n, 1));
    for (std::size_t degree = 1; degree < n; ++degree) orthonormalise(degree);
  }

  [[nodiscard]] std::size_t size() const { return nodes.size(); }

  // The values at the nodes of the orthonormal polynomial of this degree.
  [[nodiscard]] const Values& polynomial(std::size_t degree) const { return polynomials_[degree]; }

  [[nodiscard]] double coefficient(std::size_t degree, const double* values) const {
    const Values& p = polynomials_[degree];
    double sum = 0;
    for (std::size_t i = 0; i < size(); ++i) sum += weights[i] * p[i] * values[i];
    return sum;
  }

  // The weight of each node's value in the interpolant at t.
  void lagrange(double t, double* out) const {
    double sum = 0;
    for (std::size_t i = 0; i < size(); ++i) {
      out[i] = barycentric_[i] / (t == nodes[i] ? 1e-100 : t - nodes[i]);
      sum += out[i];
    }
    const double scale = 1 / sum;
    for (std::size_t i = 0; i < size(); ++i) out[i] *= scale;
  }

  // The same weights at several points at once, one in each SIMD lane.
  template <class Lanes>
  QUASIMC_INLINE void lagrange_lanes(const Lanes& t, Lanes* out) const {
    Lanes sum{};
    for (std::size_t i = 0; i < size(); ++i) {
      const double node = nodes[i];
      const double weight = barycentric_[i];
      QUASIMC_SIMD
      for (std::size_t lane = 0; lane < t.size(); ++lane) {
        out[i][lane] = weight / select(t[lane] == node, 1e-100, t[lane] - node);
        sum[lane] += out[i][lane];
      }
    }
    for (double& total : sum) total = 1 / total;
    for (std::size_t i = 0; i < size(); ++i) {
      QUASIMC_SIMD
      for (std::size_t lane = 0; lane < t.size(); ++lane) out[i][lane] *= sum[lane];
    }
  }

  Values nodes;
  Values weights;

 private:
  void add(Node node) {
    nodes.push_back(node.x);
    weights.push_back(node.weight);
  }

  void orthonormalise(std::size_t degree) {
    Values& p = polynomials_[degree];
    for (std::size_t i = 0; i < size(); ++i) p[i] = nodes[i] * polynomials_[degree - 1][i];
    // The second pass removes the rounding of the first.
    for (std::size_t pass = 0; pass < 2 * degree; ++pass) {
      const double part = coefficient(pass % degree, p.data());
      for (std::size_t i = 0; i < size(); ++i) p[i] -= part * polynomials_[pass % degree][i];
    }
    const double norm = std::sqrt(coefficient(degree, p.data()));
    for (double& value : p) value /= norm;
  }

  Values barycentric_;
  std::vector<Values> polynomials_;
};

inline std::vector<Basis> bases_of(const std::vector<HalfRule>& halves) {
  return {halves.begin(), halves.end()};
}

// The decay of the highest coefficients. They are taken in pairs, since every second one is 0 for
// an even or odd integrand.
struct Decay {
  // If the ratio of successive pairs is above this, the integrand may have a kink.
  static constexpr double kSmooth = 0.35;

  double last = 0;   // the size of the last pair
  double most = 0;   // and of the largest of the last three
  double ratio = 0;  // the largest ratio of successive pairs

  // `pairs` has the highest degrees first. Sizes up to `noise` count as 0.
  Decay(const double* pairs, std::size_t count, double noise)
      : last(pairs[0]), most(*std::max_element(pairs, pairs + 3)) {
    if (last <= noise && pairs[1] <= 30 * noise) {
      most = last = 0;
      return;
    }
    for (std::size_t i = 0; i + 1 < count; ++i) {
      ratio = std::max(ratio, pairs[i] / std::max(pairs[i + 1], noise));
    }
    if (is_resolved()) last = std::max(last, pairs[1] * ratio / 2);
  }

  [[nodiscard]] bool is_resolved() const { return ratio < kSmooth; }

  // The error estimate for the mean value. The decay is extrapolated over `credit` more pairs,
  // which is cautious: the rule is exact for many more.
  [[nodiscard]] double error(double credit) const {
    return is_resolved() ? last * std::pow(ratio / kSmooth, credit) : most;
  }
};

}  // namespace quasimc

#endif
