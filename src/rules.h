// An adaptive rule, together with the axes that map its points into the integrand's domain.
#ifndef QUASIMC_RULES_H
#define QUASIMC_RULES_H

#include <string_view>

#include "bindings.h"
#include "rules/axis.h"

namespace quasimc {

// What new_rule_plan() in R/rule-core.R describes.
struct RulePlan {
  std::string_view kind;
  double seed = 0;
  std::array<double, 2> range{};  // in one dimension
  std::vector<Axis> axes{};       // in several dimensions
  Values hints{};
  Tolerance inner{};
  // A region's own rule has no axes. It has the region's numbers, in R's vector, and its measure.
  SEXP shape = R_NilValue;
  std::size_t coordinates = 1;
  double measure = 1;
};

// What rule_setting() describes. It points into the list, and must not outlive the call.
struct RuleSetting {
  explicit RuleSetting(SEXP list);

  Tolerance hoped;
  Tolerance needed;
  double cheap;
  double search;
  SEXP sobol;
};

class PlacedRule {
 public:
  // `stored` is an archive of the rule after `count` points, or NULL for a new rule.
  explicit PlacedRule(RulePlan plan, SEXP stored = R_NilValue, double count = 0);

  [[nodiscard]] Rule& rule() const { return *rule_; }
  [[nodiscard]] double count() const { return count_; }
  [[nodiscard]] std::size_t dimension() const {
    return plan_.axes.empty() ? plan_.coordinates : plan_.axes.size();
  }
  [[nodiscard]] std::size_t waiting() const { return rule_->points.size() / dimension(); }

  // Asks the rule for its next points, unless it is still waiting for values.
  void propose(const RuleSetting& setting);

  // Takes a column of values for each output, with a row for each point that the rule waits for.
  void receive(const double* values, std::size_t outputs);

  // Maps points of the rule into the integrand's domain, as a matrix. With no axes there is no
  // change of variable, so `weights` is not set.
  [[nodiscard]] SEXP place(const Values& points, Values& weights) const;

 private:
  RulePlan plan_;
  double count_;
  std::unique_ptr<Rule> rule_;
};

}  // namespace quasimc

#endif
