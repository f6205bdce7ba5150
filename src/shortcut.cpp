// The driver's loop in C++, for an easy integral over an interval, a small box or a region. It
// takes the steps that the loop in R would take, for as long as nothing needs R. See
// R/driver-shortcut.R.
#include <chrono>
#include <optional>

#include "calling.h"
#include "rules.h"
#include "rules/faces.h"

namespace {

using quasimc::field;
using quasimc::number;
using quasimc::Record;
using quasimc::Values;

// There has been no vectorisation probe, so the first round is compared with one-point calls at
// this many random points. As in every round, its extremes are compared too.
constexpr double kFirstSpotChecks = 4;

// Calls the integrand, and keeps the points and values of each successful call for R to reuse.
class Evaluator {
 public:
  Evaluator(SEXP integrand, SEXP spot_checks) : integrand_(integrand), spot_checks_(spot_checks) {}

  // The values at a matrix of points, times any weights. Returns nullptr if they are not one plain
  // column that passes the checks.
  const double* at(SEXP x, const Values& weights, bool must_be_finite) {
    static const Record kAnswer({"x", "values"});
    const int n = Rf_nrows(x);
    const Rcpp::Shield<SEXP> strides(
        answers_.empty() ? Rf_ScalarReal(std::ceil(n / kFirstSpotChecks)) : R_NilValue);
    const Rcpp::Shield<SEXP> found(
        cpp_checked_call(integrand_, x, R_NilValue, strides, spot_checks_));
    if (!Rf_isMatrix(found) || Rf_ncols(found) > 1) return nullptr;
    if (quasimc::column_names(found) != R_NilValue) return nullptr;
    const bool is_ours = TYPEOF(found) == REALSXP && (weights.empty() || !MAYBE_REFERENCED(found));
    const Rcpp::Shield<SEXP> values(is_ours                    ? static_cast<SEXP>(found)
                                    : TYPEOF(found) == REALSXP ? Rf_duplicate(found)
                                                               : Rf_coerceVector(found, REALSXP));
    double* first = REAL(values);
    for (std::size_t i = 0; i < weights.size(); ++i) first[i] *= weights[i];
    const auto is_finite = [](double value) { return std::isfinite(value); };
    if (must_be_finite && !std::all_of(first, first + n, is_finite)) return nullptr;
    answers_.emplace_back(kAnswer.of(x, static_cast<SEXP>(values)));
    return first;
  }

  // Does a function of one variable return one value at a point? A first round of a function with
  // very many outputs could fill the memory before their number was known.
  [[nodiscard]] bool has_one_output(double point) const {
    if (field(integrand_, "trusted") != R_NilValue) return true;
    const Rcpp::Shield<SEXP> inputs(Rf_allocVector(VECSXP, 1));
    SET_VECTOR_ELT(inputs, 0, Rf_allocMatrix(REALSXP, 1, 1));
    REAL(VECTOR_ELT(inputs, 0))[0] = point;
    const quasimc::Function function{field(integrand_, "fun"), field(integrand_, "args"),
                                     field(integrand_, "takes")};
    return Rf_xlength(quasimc::call_block(function, inputs)) == 1;
  }

  [[nodiscard]] SEXP answers() const { return quasimc::list_of(answers_); }

 private:
  SEXP integrand_;
  SEXP spot_checks_;
  std::vector<Rcpp::RObject> answers_;
};

// The bounds of each axis, if they are plain numbers in order, and the box suits the shortcut.
std::optional<std::vector<std::array<double, 2>>> bounds_of(SEXP call, R_xlen_t arguments,
                                                            SEXP limits) {
  const std::array ends{field(call, "lower"), field(call, "upper")};
  SEXP given = field(call, "d");
  const auto is_plain = [](SEXP x) {
    return (TYPEOF(x) == REALSXP || TYPEOF(x) == INTSXP) && !Rf_isObject(x) && Rf_xlength(x) > 0 &&
           Rf_getAttrib(x, R_NamesSymbol) == R_NilValue;
  };
  if (!is_plain(ends[0]) || !is_plain(ends[1])) return {};
  if (given != R_NilValue && (!is_plain(given) || XLENGTH(given) > 1)) return {};
  const R_xlen_t longest = std::max(XLENGTH(ends[0]), XLENGTH(ends[1]));
  const double d = given != R_NilValue ? Rf_asReal(given)
                                       : static_cast<double>(longest > 1 ? longest : arguments);
  if (!(d >= 1 && d <= static_cast<double>(XLENGTH(field(limits, "rules")))) || d != std::floor(d))
    return {};
  std::vector<std::array<double, 2>> bounds(static_cast<std::size_t>(d));
  const auto count = static_cast<R_xlen_t>(d);
  if (arguments > 1 && arguments != count) return {};
  for (std::size_t side = 0; side < 2; ++side) {
    const Rcpp::Shield<SEXP> numbers(Rf_coerceVector(ends[side], REALSXP));
    if (XLENGTH(numbers) != 1 && XLENGTH(numbers) != count) return {};
    for (R_xlen_t j = 0; j < count; ++j) bounds[j][side] = REAL(numbers)[j % XLENGTH(numbers)];
  }
  for (const auto [lower, upper] : bounds) {
    if (!(lower < upper) || (count > 1 && !(upper - lower <= number(limits, "width")))) return {};
  }
  return bounds;
}

// The list of new_integrand() for a function that is presumed to be vectorised.
SEXP integrand_of(SEXP call, SEXP takes, std::size_t d, bool trusted) {
  static const Record kIntegrand(
      {"fun", "args", "takes", "columns", "mode", "label", "alone", "trusted"});
  const R_xlen_t count = XLENGTH(takes);
  const Rcpp::Shield<SEXP> columns(count > 1 ? Rf_allocVector(INTSXP, count) : R_NilValue);
  if (count > 1) std::iota(INTEGER(columns), INTEGER(columns) + count, 1);
  const Rcpp::Shield<SEXP> is_trusted(trusted ? Rf_ScalarLogical(TRUE) : R_NilValue);
  return kIntegrand.of(field(call, "f"), field(call, "args"), takes, static_cast<SEXP>(columns),
                       "matrix", "f", d > 1 && count == 1 ? "row" : "point",
                       static_cast<SEXP>(is_trusted));
}

// The fields of new_step() that a rule with one output has.
SEXP step_of(const quasimc::Estimate& total, double n_eval) {
  static const Record kStep(
      {"estimate", "n_eval", "std_error", "error", "df", "magnitude", "unseen", "heavy"});
  return kStep.of(total.value, n_eval, NA_REAL, total.error + total.irreducible, R_PosInf,
                  total.size, false, false);
}

class Shortcut {
 public:
  // `method` is one of the `rules` or the `region_rules` in `limits`.
  Shortcut(quasimc::RulePlan plan, SEXP method, SEXP limits)
      : limits_(limits),
        method_(method),
        d_(plan.axes.empty() ? plan.coordinates : plan.axes.size()),
        seed_(plan.seed),
        plan_(std::move(plan)) {}

  [[nodiscard]] std::size_t dimension() const { return d_; }

  // Runs the rule, and returns whether it met the tolerance.
  bool run(Evaluator& evaluator) {
    const double alone = number(method_, "alone");
    if (!plan_.axes.empty() && !has_smooth_faces(evaluator)) return false;
    const quasimc::RuleSetting setting(field(method_, "setting"));
    quasimc::PlacedRule placed(plan_);
    const quasimc::Rule& rule = placed.rule();
    double slice_start = 0;
    for (placed.propose(setting); placed.waiting() > 0;) {
      if (slice_start >= alone || !can_take(placed)) return false;
      Values weights;
      const Rcpp::Shield<SEXP> x(placed.place(rule.points, weights));
      if (d_ == 1 && placed.count() == 0 && !evaluator.has_one_output(REAL(x)[0])) return false;
      const double* values = evaluator.at(x, weights, d_ > 1);
      if (!values) return false;
      placed.receive(values, 1);
      placed.propose(setting);
      if (placed.waiting() > 0 && placed.count() < 2 * slice_start) continue;
      slice_start = placed.count();
      if (!rule.totals.empty()) steps_.emplace_back(step_of(rule.totals[0], pilot_ + slice_start));
    }
    if (rule.totals.empty()) return false;
    total_ = rule.totals[0];
    count_ = placed.count();
    // Anything but a plain success is left to R, which writes the messages.
    quasimc::Tolerance wanted = setting.needed;
    wanted.cancelled = 0;
    return rule.outcome == quasimc::Outcome::met && total_.size >= quasimc::kNothing &&
           wanted.is_met(rule.totals, 0);
  }

  // The list of new_estimate(). `work` is kept with it.
  [[nodiscard]] SEXP result(SEXP work) const {
    static const Record kAbout({"method", "seed", "subject", "unit"});
    static const Record kEstimate(
        {"estimate", "std_error", "conf_int",      "level", "n_eval", "converged", "method", "seed",
         "elapsed",  "trace",     "kind_of_error", "heavy", "steps",  "error",     "engine", "path",
         "value",    "abs.error", "message",       "se",    "about",  "work",      "format"});
    const double error = total_.error + total_.irreducible;
    const double level = number(limits_, "level");
    SEXP method = field(method_, "method");
    const Rcpp::RObject steps(quasimc::list_of(steps_));
    const Rcpp::RObject trace(cpp_trace(steps, Rcpp::Shield<SEXP>(Rf_mkString("f")), level));
    const Rcpp::RObject about(kAbout.of(method, seed_, "f", "evaluations"));
    const Rcpp::RObject tried(path());
    const Rcpp::Shield<SEXP> estimate(
        kEstimate.of(total_.value, NA_REAL, Values{total_.value - error, total_.value + error},
                     level, pilot_ + count_, true, method, seed_, seconds(), trace, "rule", false,
                     steps, error, field(method_, "engine"), tried, total_.value, error, "OK",
                     NA_REAL, about, work, field(limits_, "format")));
    Rf_setAttrib(estimate, R_ClassSymbol, Rcpp::Shield<SEXP>(Rf_mkString("mc_estimate")));
    return estimate;
  }

 private:
  using Clock = std::chrono::steady_clock;

  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(Clock::now() - started_).count();
  }

  // Is the next round within the budget, and likely to end within the time?
  [[nodiscard]] bool can_take(const quasimc::PlacedRule& placed) const {
    const auto waiting = static_cast<double>(placed.waiting());
    const double done = pilot_ + placed.count();
    const bool is_quick = seconds() * (done + waiting) <= number(limits_, "seconds") * done;
    return waiting <= number(limits_, "round") && done + waiting <= number(limits_, "max_n") &&
           (placed.count() == 0 || is_quick);
  }

  // Does the work of the pilot that looks for singular faces. If there is one, R takes over.
  bool has_smooth_faces(Evaluator& evaluator) {
    const Values points = face_points(plan_.axes, generic_point(plan_.axes), false);
    const std::size_t n = points.size() / d_;
    pilot_ = static_cast<double>(n);
    if (2 * pilot_ > number(limits_, "max_n")) return false;
    const Rcpp::NumericMatrix x = quasimc::new_matrix(n, d_);
    std::copy(points.begin(), points.end(), REAL(x));
    const double* values = evaluator.at(x, {}, false);
    if (!values) return false;
    Values heights(values, values + n);
    for (double& height : heights) height = std::abs(height);
    const Values powers = quasimc::face_powers(heights);
    return std::none_of(powers.begin(), powers.end(), [](double power) {
      return power < 0 || quasimc::is_singular_power(power);
    });
  }

  [[nodiscard]] SEXP path() const {
    static const Record kPath({"engine", "method", "n_eval", "estimate", "error", "outcome"});
    const R_xlen_t rows = plan_.axes.empty() ? 1 : 2;
    const auto words = [&](const char* name, SEXP rule) {
      Rcpp::RObject column(Rf_allocVector(STRSXP, rows));
      SET_STRING_ELT(column, 0, STRING_ELT(field(field(limits_, "pilot"), name), 0));
      SET_STRING_ELT(column, rows - 1, STRING_ELT(rule, 0));
      return column;
    };
    const Rcpp::Shield<SEXP> converged(Rf_mkString("converged"));
    const auto numbers = [&](double pilot, double rule) {
      return rows == 1 ? Values{rule} : Values{pilot, rule};
    };
    return cpp_frame(Rcpp::Shield<SEXP>(kPath.of(
        words("engine", field(method_, "engine")), words("method", field(method_, "method")),
        numbers(pilot_, count_), numbers(NA_REAL, total_.value),
        numbers(NA_REAL, total_.error + total_.irreducible), words("outcome", converged))));
  }

  Clock::time_point started_ = Clock::now();
  SEXP limits_;
  SEXP method_;
  std::size_t d_;
  double seed_;
  quasimc::RulePlan plan_;
  double pilot_ = 0;  // the evaluations of the pilot, and those of the rule
  double count_ = 0;
  quasimc::Estimate total_;
  std::vector<Rcpp::RObject> steps_;  // one each time the count has doubled
};

// The shortcut for a call, if it has one. A call over a region has that region's own `rule`.
std::optional<Shortcut> shortcut_of(SEXP call, R_xlen_t arguments, SEXP limits) {
  const auto kind_of = [](SEXP list) { return CHAR(STRING_ELT(field(list, "kind"), 0)); };
  quasimc::RulePlan plan{{}, number(call, "seed")};
  if (SEXP rule = field(call, "rule"); rule != R_NilValue) {
    SEXP region = field(call, "lower");
    plan.kind = kind_of(rule);
    plan.shape = field(rule, "shape");
    plan.coordinates = static_cast<std::size_t>(number(region, "variables"));
    plan.measure = number(region, "measure");
    SEXP method =
        field(field(limits, "region_rules"), plan.kind == "polygon" ? "polygon" : "symmetric");
    return Shortcut(plan, method, limits);
  }
  const auto bounds = bounds_of(call, arguments, limits);
  if (!bounds) return {};
  SEXP method = VECTOR_ELT(field(limits, "rules"), static_cast<R_xlen_t>(bounds->size() - 1));
  plan.kind = kind_of(method);
  plan.range = bounds->front();
  for (const auto [lower, upper] : *bounds) {
    if (bounds->size() > 1) plan.axes.emplace_back(lower, upper);
  }
  return Shortcut(plan, method, limits);
}

}  // namespace

// Returns an mc_estimate if the first rule meets the tolerance, and otherwise NULL. `call` comes
// from new_plain_call(), `takes` has the arguments that receive coordinates, and `limits` comes
// from shortcut_limits(). If the rule gives up or the integrand raises an error, the evaluations so
// far are assigned to `known` in the environment `frame`.
// [[Rcpp::export(rng = false)]]
SEXP cpp_shortcut(SEXP call, SEXP takes, SEXP limits, SEXP spot_checks, SEXP frame) {
  static const Record kWork({"call", "known"});
  static SEXP known = Rf_install("known");
  std::optional<Shortcut> shortcut = shortcut_of(call, XLENGTH(takes), limits);
  if (!shortcut) return R_NilValue;
  const Rcpp::Shield<SEXP> integrand(
      integrand_of(call, takes, shortcut->dimension(), number(limits, "trusted") != 0));
  const quasimc::SeparateChecks checks(spot_checks);
  Evaluator evaluator(integrand, spot_checks);
  try {
    if (shortcut->run(evaluator)) {
      const Rcpp::RObject answers(evaluator.answers());
      return shortcut->result(Rcpp::Shield<SEXP>(kWork.of(call, answers)));
    }
  } catch (...) {
    Rf_defineVar(known, Rcpp::Shield<SEXP>(evaluator.answers()), frame);
    throw;
  }
  Rf_defineVar(known, Rcpp::Shield<SEXP>(evaluator.answers()), frame);
  return R_NilValue;
}
