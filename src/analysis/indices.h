// The terms whose means are the variances behind Sobol' indices.
//
// A base point is two independent sets of inputs, A and B. The model runs at both, at A with each
// group taken from B and, for pairs, at B with each group taken from A (Saltelli 2002, "Making best
// use of model evaluations to compute sensitivity indices").
//
// The model is written as a polynomial plus a residual. The polynomial's variances are sums of
// squared coefficients. Its covariances with the residual are sample means. The residual's
// variances use the estimators of Jansen (1999), "Analysis of variance designs for model output",
// and of Saltelli and others (2010), "Variance based sensitivity analysis of model output".
#ifndef QUASIMC_ANALYSIS_INDICES_H
#define QUASIMC_ANALYSIS_INDICES_H

#include "analysis/basis.h"

namespace quasimc {

class IndexTerms {
 public:
  // `groups` has each input's group, from 0.
  IndexTerms(Polynomial polynomial, std::vector<int> groups, std::size_t count, bool pairs)
      : polynomial_(std::move(polynomial)),
        groups_(std::move(groups)),
        g_(count),
        pairs_(pairs ? count * (count - 1) / 2 : 0),
        sides_(pairs ? 2 : 1),
        exact_(columns()) {
    for (std::size_t k = 0; k < polynomial_.terms.size(); ++k) {
      std::vector<std::size_t> own;
      for (const Factor factor : polynomial_.terms[k]) own.push_back(groups_[factor.input]);
      std::sort(own.begin(), own.end());
      own.erase(std::unique(own.begin(), own.end()), own.end());
      const double square = polynomial_.coefficients[k] * polynomial_.coefficients[k];
      if (!own.empty()) exact_[0] += square;
      if (own.size() == 1) exact_[1 + own[0]] += square;
      if (own.size() == 2 && pairs_ > 0) exact_[1 + 2 * g_ + pair_of(own[0], own[1])] += square;
      for (const std::size_t group : own) exact_[1 + g_ + group] += square;
      touched_.push_back(std::move(own));
    }
    for (std::size_t group = 0; group < g_; ++group) {
      shares_.push_back(exact_[0] > 0 ? exact_[1 + group] / exact_[0] : 0);
    }
  }

  // The classical terms: those with the polynomial's constant alone.
  [[nodiscard]] IndexTerms plain() const {
    Polynomial constant = polynomial_;
    constant.terms.resize(std::min<std::size_t>(constant.terms.size(), 1));
    IndexTerms terms(constant, groups_, g_, sides_ == 2);
    terms.shares_ = shares_;
    return terms;
  }

  // The variance, the first-order variances, the total ones, and those of pairs.
  [[nodiscard]] std::size_t columns() const { return 1 + 2 * g_ + pairs_; }
  [[nodiscard]] std::size_t runs() const { return 2 + sides_ * g_; }

  // `y` has the model's values, run after run, and `out` gets column after column; both are
  // `stride` apart. `weights` has the importance weight of each base point.
  void write(const FactorTable& a, const FactorTable& b, const double* y, const double* weights,
             std::size_t stride, double* out) const {
    const std::size_t n = a.points();
    const Parts parts = evaluate(a, b);
    std::vector<double> p(runs());
    std::vector<double> r(runs());
    for (std::size_t i = 0; i < n; ++i) {
      for (std::size_t run = 0; run < runs(); ++run) {
        p[run] = parts.runs[run * n + i] + (run < 2 ? 0 : p[(run - 2) / g_]);
        r[run] = y[run * stride + i] - p[run];
      }
      const auto put = [&](std::size_t c, double value) {
        out[c * stride + i] = exact_[c] + weights[i] * value;
      };
      const auto half_square = [&](std::size_t from, std::size_t to) {
        return (r[to] - r[from]) * (p[to] - p[from] + (r[to] - r[from]) / 2);
      };
      put(0, half_square(0, 1));
      for (std::size_t group = 0; group < g_; ++group) {
        const double blend = shares_[group] / 2;
        double first = 0;
        double total = 0;
        for (std::size_t side = 0; side < sides_; ++side) {
          const std::size_t run = 2 + side * g_ + group;
          const double main = parts.mains[group * n + i] * (side == 0 ? 1 : -1);
          first += (r[run] - r[side]) * (main + r[1 - side] - blend * (r[side] + r[run]));
          total += half_square(side, run);
        }
        put(1 + group, first / static_cast<double>(sides_));
        put(1 + g_ + group, total / static_cast<double>(sides_));
        for (std::size_t other = group + 1; other < g_ && pairs_ > 0; ++other) {
          const std::size_t pair = pair_of(group, other);
          const double rest = (r[2 + g_ + group] - r[1]) * (r[2 + other] - r[0]) +
                              (r[2 + g_ + other] - r[1]) * (r[2 + group] - r[0]);
          const double* both = &parts.pairs[2 * pair * n + i];
          put(1 + 2 * g_ + pair, both[0] * r[0] + both[n] * r[1] + rest / 2);
        }
      }
    }
  }

 private:
  struct Parts {
    std::vector<double> runs;   // the polynomial at A and B, and its change at each other run
    std::vector<double> mains;  // each group's own part, at B less at A
    std::vector<double> pairs;  // each pair's own part, at A and at B
  };

  [[nodiscard]] std::size_t pair_of(std::size_t low, std::size_t high) const {
    return low * (2 * g_ - low - 1) / 2 + high - low - 1;
  }

  [[nodiscard]] Parts evaluate(const FactorTable& a, const FactorTable& b) const {
    const std::size_t n = a.points();
    Parts parts{std::vector<double>(runs() * n), std::vector<double>(g_ * n),
                std::vector<double>(2 * pairs_ * n)};
    std::vector<double> whole(n);
    std::vector<double> mixed(n);
    for (std::size_t k = 0; k < touched_.size(); ++k) {
      const std::vector<std::size_t>& own = touched_[k];
      for (const std::size_t side : {0, 1}) {
        // Evaluates the term with one group swapped between A and B. Passing g_ swaps none.
        const auto values = [&](std::size_t swapped, std::vector<double>& out) {
          const auto column = [&](Factor factor) {
            const bool other = static_cast<std::size_t>(groups_[factor.input]) == swapped;
            return (other == (side == 0) ? b : a)[factor];
          };
          term_values(polynomial_.terms[k], polynomial_.coefficients[k], column, n, out.data());
        };
        values(g_, whole);
        add_scaled(whole.data(), 1, n, &parts.runs[side * n]);
        if (own.size() == 1)
          add_scaled(whole.data(), side == 0 ? -1 : 1, n, &parts.mains[own[0] * n]);
        if (own.size() == 2 && pairs_ > 0) {
          add_scaled(whole.data(), 1, n, &parts.pairs[(2 * pair_of(own[0], own[1]) + side) * n]);
        }
        for (std::size_t m = 0; m < own.size() && side < sides_; ++m) {
          values(own[m], mixed);
          add_scaled(whole.data(), -1, n, mixed.data());
          add_scaled(mixed.data(), 1, n, &parts.runs[(2 + side * g_ + own[m]) * n]);
        }
      }
    }
    return parts;
  }

  Polynomial polynomial_;
  std::vector<int> groups_;
  std::size_t g_;
  std::size_t pairs_;
  std::size_t sides_;
  std::vector<double> exact_;  // each column's part from the polynomial alone
  // The weight of Jansen's estimator, which suits a large index, against Saltelli's.
  std::vector<double> shares_;
  std::vector<std::vector<std::size_t>> touched_;  // the groups of each term
};

}  // namespace quasimc

#endif
