// The dimension-adaptive sparse grid of Gerstner and Griebel (2003), "Dimension-adaptive
// tensor-product quadrature". The open terms (their active set) form the frontier. Each round
// closes those with the most error, and opens their forward neighbours. The error estimate is the
// sum over the frontier, unless check points show a larger one.
#ifndef QUASIMC_RULES_SPARSE_H
#define QUASIMC_RULES_SPARSE_H

#include <array>
#include <utility>

#include "laws/normal.h"
#include "rules/interpolant.h"

namespace quasimc {

class Sparse final : public Rule {
 public:
  Sparse() = default;

  // It starts with five nodes on each axis, and with each pair of axes. `hints` are added to every
  // set of check points.
  Sparse(std::vector<int> hermite, Values hints) : hints_(std::move(hints)) {
    terms_.hermite = std::move(hermite);
    terms_.add(Levels(terms_.dimension(), 0));
    for (std::size_t i = 0; i <= terms_.dimension(); ++i) close(i);
  }

  void propose(const Setting& setting) override {
    outcome = Outcome::working;
    points.clear();
    if (!totals.empty() && !refine(setting.tolerance) && !propose_check(setting))
      conclude(setting.tolerance);
    for (std::size_t i = evaluated_; i < terms_.all.size(); ++i) {
      terms_.list_nodes(terms_.all[i], points);
    }
  }

  void receive(const Values& values, std::size_t outputs) override {
    if (evaluated_ == terms_.all.size()) return receive_check(values);
    const double* next = values.data();
    for (; evaluated_ < terms_.all.size(); ++evaluated_) next = receive_term(next, outputs);
    points.clear();
    add_up(outputs);
  }

  // A sparse grid has no regions, so this returns the number of nodes in the highest level of each
  // axis.
  [[nodiscard]] Values regions() const override {
    Values nodes(terms_.dimension(), 1);
    for (const Term& term : terms_.all) {
      for (std::size_t i = 0; i < term.raised.size(); i += 2) {
        const auto own =
            static_cast<double>(terms_.basis(term.raised[i], term.raised[i + 1]).size());
        nodes[term.raised[i]] = std::max(nodes[term.raised[i]], own);
      }
    }
    return nodes;
  }

  void archive(Archive& fields) override {
    Rule::archive(fields);
    fields(terms_, hints_, missed_, sizes_, evaluated_, nodes_, recheck_, checks_done_, checked_);
    fields.if_present(shown_, is_doubted_, is_rough_);
  }

 private:
  static constexpr double kLeastChecks = 1024;
  static constexpr double kSpread = 2.5;
  // The mean residual at the check points estimates the grid's error. If it is this many standard
  // errors from 0, the check is repeated with more points, or the integrand is taken to be rough.
  static constexpr double kDoubtful = 1;
  static constexpr double kSignificant = 3;
  static constexpr double kMoreChecks = 4;

  struct Mean {
    double value = 0;
    double std_error = 0;
  };

  // The mean of some residuals. Each twelfth of the points is evenly spread by itself.
  static Mean mean_of(const Values& residuals) {
    constexpr std::size_t kBlocks = 12;
    const auto count = static_cast<double>(residuals.size());
    std::array<double, kBlocks> blocks{};
    Mean mean;
    for (std::size_t i = 0; i < residuals.size(); ++i) {
      blocks[i * kBlocks / residuals.size()] += residuals[i] * kBlocks / count;
      mean.value += residuals[i] / count;
    }
    for (const double block : blocks)
      mean.std_error = std::hypot(mean.std_error, block - mean.value);
    mean.std_error /= std::sqrt(kBlocks * (kBlocks - 1.0));
    return mean;
  }

  static double upper_tail(double z) { return std::erfc(z / std::sqrt(2.0)) / 2; }

  // If a half-space holds the fraction `estimate` of the check points spread by kSpread, this is a
  // generous estimate of its probability without the spreading.
  static double unspread(double estimate) {
    double z = std::min(1.5 * estimate + 0.02, 0.5);
    standard_normal(&z, 1);
    return upper_tail(-kSpread * z);
  }

  // Closes a term, and adds each forward neighbour whose backward neighbours are all closed.
  void close(std::size_t place) {
    terms_.all[place].open = false;
    for (Estimate& estimate : terms_.all[place].estimates) estimate.error = 0;
    Levels levels = terms_.levels(terms_.all[place]);
    for (std::size_t j = 0; j < levels.size(); ++j) {
      if (++levels[j] < Terms::kLevels && is_admissible(levels)) {
        terms_.add(levels);
        nodes_ += terms_.node_count(terms_.all.back());
      }
      --levels[j];
    }
  }

  [[nodiscard]] bool is_admissible(Levels levels) const {
    for (char& level : levels) {
      if (level == 0) continue;
      --level;
      const std::size_t below = terms_.find(levels);
      if (below == terms_.all.size() || terms_.all[below].open) return false;
      ++level;
    }
    return true;
  }

  const double* receive_term(const double* next, std::size_t outputs) {
    Term& term = terms_.all[evaluated_];
    const std::size_t count = terms_.node_count(term);
    const auto weights = [&](int j, int level) -> const Values& {
      return terms_.basis(j, level).weights;
    };
    term.values.resize(count * outputs);
    Values room;
    Values magnitudes(count);
    for (std::size_t k = 0; k < outputs; ++k) {
      for (std::size_t i = 0; i < count; ++i) {
        magnitudes[i] = std::abs(term.values[k * count + i] = next[i * outputs + k]);
      }
      term.sums.push_back(terms_.contract(term, &term.values[k * count], weights, room));
      term.sizes.push_back(terms_.contract(term, magnitudes.data(), weights, room));
    }
    term.estimates.resize(outputs);
    terms_.for_parts(term, [&](std::size_t place, double sign, unsigned bits) {
      const double factor = sign * Terms::centred(term, bits, weights);
      for (std::size_t k = 0; k < outputs; ++k) {
        term.estimates[k].value += factor * terms_.all[place].sums[k];
        term.estimates[k].irreducible +=
            2 * kRounding * std::abs(factor) * terms_.all[place].sizes[k];
      }
    });
    for (std::size_t k = 0; k < outputs && term.open; ++k) set_error(term, k);
    return next + count * outputs;
  }

  // A difference can be small by chance, so the error is also predicted from the two levels before
  // it. Slow decay increases the error, to allow for the levels still to come.
  void set_error(Term& term, std::size_t k) const {
    Estimate& estimate = term.estimates[k];
    double error = std::abs(estimate.value);
    bool last = false;
    Levels levels = terms_.levels(term);
    const auto size = [&] { return std::abs(terms_.all[terms_.find(levels)].estimates[k].value); };
    for (char& level : levels) {
      last = last || level == Terms::kLevels - 1;
      if (level < 2) continue;
      --level;
      const double before = size();
      --level;
      const double earlier = size();
      level += 2;
      const double fall = before < earlier ? before / earlier : 1;
      const bool slow = std::abs(estimate.value) > before / 8;
      error = std::max({error, before * fall / 4, slow ? 4 * std::abs(estimate.value) : 0});
    }
    if (error > 2 * estimate.irreducible) (last ? estimate.irreducible : estimate.error) += error;
  }

  // Irreducible errors add in quadrature. The integral of |f| also uses the estimate from the check
  // points, if there is one.
  void add_up(std::size_t outputs) {
    totals = sum_estimates(terms_.all, outputs);
    for (std::size_t k = 0; k < outputs; ++k) {
      double squares = 0;
      for (const Term& term : terms_.all) {
        squares = std::hypot(squares, term.estimates[k].irreducible);
        totals[k].size = std::max(totals[k].size, term.sizes[k]);
      }
      totals[k].irreducible = 2 * squares;
      totals[k].size =
          std::max({totals[k].size, std::abs(totals[k].value), sizes_.empty() ? 0 : sizes_[k]});
      if (!missed_.empty()) totals[k].error = std::max(totals[k].error, missed_[k]);
    }
  }

  bool refine(const Tolerance& tolerance) {
    is_full_ = (nodes_ + 32 * terms_.all.size()) * totals.size() > kMostValues / 2;
    if (is_full_) return false;
    Estimates own = sum_estimates(terms_.all, totals.size());
    bool unmet = false;
    bool failed = false;
    for (std::size_t k = 0; k < own.size(); ++k) {
      own[k] = {totals[k].value, own[k].error, totals[k].irreducible, totals[k].size};
      unmet = unmet || own[k].error > tolerance.target(own, k);
      failed = failed || totals[k].error > tolerance.target(totals, k);
    }
    if (!unmet && (!failed || nodes_ >= recheck_)) return false;
    // A round adds about a third to the grid. After a failed check, any term may be at fault.
    const std::size_t before = nodes_;
    const std::size_t most = before + std::clamp<std::size_t>(before / 3, 16, 1 << 18);
    const std::vector<bool> marked =
        worst_regions(terms_.all, own, tolerance, terms_.all.size(), 0);
    for (const std::size_t i : frontier(!unmet && checks_done_ % 2 == 0)) {
      if (nodes_ >= most) break;
      if (marked[i] || !unmet) close(i);
    }
    checked_ = false;
    if (nodes_ > before) return true;
    add_up(totals.size());
    const auto is_open = [](const Term& term) { return term.open; };
    return std::any_of(terms_.all.begin(), terms_.all.end(), is_open) && refine(tolerance);
  }

  // The open terms, sorted by decreasing error per node or, if `by_cost`, cheapest first.
  [[nodiscard]] std::vector<std::size_t> frontier(bool by_cost) const {
    std::vector<std::size_t> open;
    Values worth(terms_.all.size());
    for (std::size_t i = 0; i < terms_.all.size(); ++i) {
      const Term& term = terms_.all[i];
      if (!term.open) continue;
      open.push_back(i);
      double error = 1e-30;
      for (std::size_t k = 0; k < totals.size() && !by_cost; ++k) {
        error += std::max(term.estimates[k].error, std::abs(term.estimates[k].value)) /
                 (totals[k].size + 1e-300);
      }
      worth[i] = error / static_cast<double>(term.values.size());
    }
    std::stable_sort(open.begin(), open.end(),
                     [&](std::size_t a, std::size_t b) { return worth[a] > worth[b]; });
    return open;
  }

  bool propose_check(const Setting& setting) {
    if (checked_ || is_full_) return false;
    checked_ = true;
    const auto nodes = static_cast<double>(nodes_);
    const double least = is_doubted_ ? kMoreChecks * kLeastChecks : kLeastChecks;
    const std::size_t count = power_of_two_above(std::max(std::min(nodes / 8, 3e6 / nodes), least));
    points = setting.scrambled(count, ++checks_done_);
    Values normal = points;
    standard_normal(normal.data(), normal.size());
    // The last quarter is spread towards the tails and the corners.
    for (std::size_t i = 0; i < points.size(); ++i) {
      const bool outer = i >= points.size() / 4 * 3;
      const double z = outer ? kSpread * normal[i] : normal[i];
      if (terms_.hermite[i % terms_.dimension()]) {
        points[i] = z;
      } else if (outer) {
        points[i] = std::clamp(upper_tail(-z), 1e-6, 1 - 1e-6);
      }
    }
    points.insert(points.end(), hints_.begin(), hints_.end());
    return true;
  }

  // The check samples the residual, f minus the interpolant. A Gauss rule has twice the degree of
  // its interpolant, so even for a smooth integrand the error is at least about the squared
  // relative residual. A residual that the frontier does not explain is a feature that the grid has
  // missed. A mean residual that is not 0 is an error that the frontier has not shown, as at a
  // kink.
  void receive_check(const Values& values) {
    const std::size_t outputs = totals.size();
    const std::size_t count = values.size() / outputs;
    const std::size_t outer = (count - hints_.size() / terms_.dimension()) / 4;
    const std::size_t drawn = 3 * outer;
    const std::vector<Interpolant::Value> expected = Interpolant(terms_).at(points, outputs);
    missed_.assign(outputs, 0);
    shown_.assign(outputs, 0);
    sizes_.assign(outputs, 0);
    const Estimates own = sum_estimates(terms_.all, outputs);
    bool has_doubt = false;
    for (std::size_t k = 0; k < outputs; ++k) {
      double size = 0;
      double spread = 0;
      double remainder = 0;
      double explained = 0;
      Values residuals;
      for (std::size_t i = k; i < drawn * outputs; i += outputs) {
        residuals.push_back(values[i] - expected[i].whole);
        size += std::abs(values[i]) / drawn;
        spread += std::abs(values[i] - totals[k].value) / drawn;
        remainder += std::abs(residuals.back()) / drawn;
        explained += expected[i].frontier / drawn;
      }
      const double noise = 1e3 * totals[k].irreducible + 1e-12 * size;
      double surprises = 0;
      double outer_gaps = 0;
      double outer_count = 0;
      for (std::size_t i = 0; i < count; ++i) {
        const Interpolant::Value& fit = expected[i * outputs + k];
        const double gap = std::abs(values[i * outputs + k] - fit.whole);
        if (gap <= 8 * (explained + fit.frontier) + noise + 1e-12 * std::abs(fit.whole)) continue;
        const bool is_outer = i >= drawn && i < drawn + outer;
        (is_outer ? outer_gaps : surprises) += is_outer ? gap : 8 * gap / drawn;
        outer_count += is_outer;
      }
      if (outer_count > 0)
        surprises += 32 * outer_gaps / outer_count * unspread(outer_count / outer);
      sizes_[k] = size;
      const double squared = remainder > noise ? remainder * remainder / (spread + remainder) : 0;
      missed_[k] = std::max(squared, surprises);
      if (remainder <= 1e-10 * size) continue;
      const Mean mean = mean_of(residuals);
      shown_[k] = std::abs(mean.value) + 2 * mean.std_error;
      if (std::abs(mean.value) > own[k].error + totals[k].irreducible && shown_[k] > surprises) {
        has_doubt = has_doubt || std::abs(mean.value) > kDoubtful * mean.std_error;
        is_rough_ = is_rough_ || std::abs(mean.value) > kSignificant * mean.std_error;
      }
      if (is_rough_) missed_[k] = std::max({missed_[k], shown_[k], kRoughShare * remainder});
    }
    if (has_doubt && !is_rough_ && !std::exchange(is_doubted_, true)) checked_ = false;
    recheck_ = nodes_ + nodes_ / 2;
    points.clear();
    add_up(outputs);
  }

  void conclude(const Tolerance& tolerance) {
    outcome = Outcome::met;
    tolerance.raise_errors(totals, shown_);
    for (std::size_t k = 0; k < totals.size(); ++k) {
      if (tolerance.is_met(totals, k)) continue;
      const bool rounding = totals[k].error + totals[k].irreducible < 1e-11 * totals[k].size;
      outcome = std::max(outcome, is_full_   ? Outcome::memory
                                  : rounding ? Outcome::rounding
                                             : Outcome::rough);
    }
  }

  Terms terms_;
  Values hints_;
  Values missed_;  // the error that the last check found, for each output
  Values shown_;   // the largest error that its mean residual allows
  Values sizes_;
  std::size_t evaluated_ = 0;  // the terms that have their values
  std::size_t nodes_ = 1;
  std::size_t recheck_ = 0;  // the number of nodes at which to repeat a failed check
  std::size_t checks_done_ = 0;
  bool checked_ = false;
  bool is_doubted_ = false;  // has a check called for larger ones?
  bool is_rough_ = false;    // has any check shown an error that the frontier did not?
  bool is_full_ = false;
};

}  // namespace quasimc

#endif
