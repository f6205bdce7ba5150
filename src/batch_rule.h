// The second method of a batch, for an integral that its quick method has left doubtful. It runs
// the rule with which auto_integrate() would begin, on a limited budget.
#ifndef QUASIMC_BATCH_RULE_H
#define QUASIMC_BATCH_RULE_H

#include <optional>

#include "batch/method.h"
#include "rules.h"

namespace quasimc::batch {

class AdaptiveRule final : public Method {
 public:
  // `budget` is a number of points.
  AdaptiveRule(const Goal& goal, const RuleSetting& setting, Findings found, double budget)
      : Method(goal), setting_(setting), budget_(budget) {
    findings = std::move(found);
    start();
  }

  void receive(const Values& values) override {
    budget_ -= static_cast<double>(values.size());
    Values terms = values;
    if (goal_.in_logs && !shift_logs(terms)) return start();
    for (std::size_t i = 0; i < terms.size(); ++i) {
      terms[i] = goal_.in_logs ? std::exp(terms[i] - shift_) : terms[i] * std::exp(log_weights_[i]);
      if (goal_.d == 1 || std::isfinite(terms[i])) continue;
      if (distance(&points[i * goal_.d]) < kTail) return end(Status::undefined);
      terms[i] = 0;
    }
    rule_->receive(terms.data(), 1);
    propose();
  }

 private:
  // In several dimensions, these are distances from the law's centre beyond that of the fit. Past
  // the first, a value that is not finite counts as 0. Past the second, the integrand is not asked.
  static constexpr double kTail = 8;
  static constexpr double kOutside = 37;
  // A rule takes values over 1e100 for a pole.
  static constexpr double kHighestLog = 200;
  // The scale of an axis is this many standard deviations, as in R/runtime-tuning.R.
  static constexpr double kAxisScale = 3;

  void start() {
    RulePlan plan{"gauss_kronrod", 1, findings.range, {}, findings.places};
    if (goal_.d > 1) {
      const std::array<double, Axis::kFields> axis{-kInfinity, kInfinity, 0, kAxisScale, 1, 1};
      plan = {"cubature", 1, {}, std::vector<Axis>(goal_.d, Axis(axis.data()))};
    }
    rule_.emplace(plan);
    propose();
  }

  [[nodiscard]] double distance(const double* z) const {
    const Values& centre = findings.frame.centre;
    return std::sqrt(dot(z, z, goal_.d)) - std::sqrt(dot(centre.data(), centre.data(), goal_.d));
  }

  // Adds the weights to some logarithms. Returns false if they are so far above the earlier ones
  // that the rule must start again.
  bool shift_logs(Values& logs) {
    double top = -kInfinity;
    for (std::size_t i = 0; i < logs.size(); ++i) {
      logs[i] += log_weights_[i];
      if (std::isfinite(logs[i])) top = std::max(top, logs[i]);
    }
    const bool is_far_above = has_shift_ && top > shift_ + kHighestLog;
    if (is_far_above || (!has_shift_ && top > -kInfinity)) shift_ = top;
    has_shift_ = has_shift_ || top > -kInfinity;
    return !is_far_above;
  }

  void propose() {
    rule_->propose(setting_);
    const std::size_t n = rule_->waiting();
    if (n == 0 || static_cast<double>(n) > budget_) return conclude();
    log_weights_.assign(n, 0);
    if (goal_.d == 1) {
      points = rule_->rule().points;
    } else {
      place_in_frame(n);
    }
    for (std::size_t i = 0; i < n && goal_.is_normal; ++i) {
      log_weights_[i] += log_normal_density(&points[i * goal_.d], goal_.d);
    }
  }

  void place_in_frame(std::size_t n) {
    const std::size_t d = goal_.d;
    const Frame& frame = findings.frame;
    Values weights;
    const Rcpp::NumericMatrix placed(rule_->place(rule_->rule().points, weights));
    const double log_volume = frame.root.log_diagonal();
    Values y(d);
    points.clear();
    for (std::size_t i = 0; i < n; ++i) {
      for (std::size_t j = 0; j < d; ++j) y[j] = placed(i, j);
      frame.add_point(y.data(), points);
      log_weights_[i] = std::log(weights[i]) + log_volume;
      if (distance(&points[i * d]) < kOutside) continue;
      std::copy(frame.centre.begin(), frame.centre.end(), &points[i * d]);
      log_weights_[i] = -kInfinity;
    }
  }

  void conclude() {
    const Rule& rule = rule_->rule();
    if (rule.outcome == Outcome::missing) return end(Status::undefined);
    if (rule.totals.empty()) return end(Status::doubtful);
    const Estimate& total = rule.totals[0];
    if (total.size < kNothing) return end(Status::unseen, total.value, kUnknown, shift_);
    const double whole = total.error + total.irreducible;
    Status how = Status::doubtful;
    if (rule.outcome == Outcome::pole) how = Status::missed;
    if (rule.outcome == Outcome::diverges) how = Status::diverges;
    if (rule.outcome == Outcome::rounding) {
      how = whole <= kRoundingShare * total.size ? Status::converged : Status::missed;
    }
    if (rule.outcome == Outcome::met) how = Status::converged;
    end(how, total.value, whole, shift_);
  }

  // An error under this share of the integral of |f| is rounding, as in R/runtime-tuning.R.
  static constexpr double kRoundingShare = 1e-11;

  const RuleSetting& setting_;
  double budget_;
  std::optional<PlacedRule> rule_;
  Values log_weights_;
  double shift_ = 0;
  bool has_shift_ = false;
};

}  // namespace quasimc::batch

#endif
