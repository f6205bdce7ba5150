// Bindings for rules/: rounds of an adaptive rule, over a state that R keeps as numbers.
#include "bindings.h"
#include "rules/axis.h"
#include "rules/cubature.h"
#include "rules/iterated.h"
#include "rules/sparse.h"

namespace {

using quasimc::field;
using quasimc::Values;

Values values_of(SEXP x) { return Rf_isNull(x) ? Values{} : Values(REAL(x), REAL(x) + XLENGTH(x)); }

double number(SEXP list, const char* name) { return Rf_asReal(field(list, name)); }

std::vector<quasimc::Axis> make_axes(SEXP axes) {
  std::vector<quasimc::Axis> all;
  for (R_xlen_t i = 0; i < Rf_xlength(axes); i += quasimc::Axis::kFields) {
    all.emplace_back(REAL(axes) + i);
  }
  return all;
}

// A list of `x` and `weight` for n points, of which coordinate(i, j) gives the coordinates.
template <class Coordinate>
Rcpp::List place(const std::vector<quasimc::Axis>& axes, std::size_t n, Coordinate coordinate) {
  Rcpp::NumericMatrix x = quasimc::new_matrix(n, axes.size());
  Rcpp::NumericVector weight(n, 1.0);
  for (std::size_t j = 0; j < axes.size(); ++j) {
    double* column = x.begin() + j * n;
    double* weights = weight.begin();
    // The nodes of a product repeat their coordinates, so the latest few are remembered.
    std::array<std::pair<double, quasimc::Placed>, 256> known;
    known.fill({quasimc::kUnknown, {}});
    for (std::size_t i = 0; i < n; ++i) {
      const double u = coordinate(i, j);
      auto& [last, placed] = known[quasimc::to_bits(u) * 0x9E3779B97F4A7C15U >> 56U];
      if (u != last) placed = axes[j].place(last = u);
      column[i] = placed.x;
      weights[i] *= placed.weight;
    }
  }
  return Rcpp::List::create(Rcpp::Named("x") = x, Rcpp::Named("weight") = weight);
}

// A rule as `plan` describes it: see new_rule_plan() in R/rule-run.R.
class Session {
 public:
  Session(SEXP plan, SEXP stored) : axes_(make_axes(field(plan, "axes"))) {
    const std::string scheme = CHAR(STRING_ELT(field(plan, "scheme"), 0));
    const bool is_new = Rf_isNull(stored);
    const std::uint64_t seed = quasimc::to_word(number(plan, "seed"));
    if (scheme == "line") {
      rule_ = is_new ? new_line(plan, seed) : std::make_unique<quasimc::GaussKronrod>();
    } else if (scheme == "lines") {
      rule_ = std::make_unique<quasimc::Iterated>(tolerance_of(field(plan, "inner")), hints(plan), seed);
    } else if (scheme == "boxes") {
      rule_ = std::make_unique<quasimc::Cubature>(axes_.size(), hints(plan));
    } else {
      rule_ = is_new ? new_sparse(plan) : std::make_unique<quasimc::Sparse>();
    }
    if (is_new) return;
    quasimc::Archive fields(REAL(stored), XLENGTH(stored));
    rule_->archive(fields);
  }

  static quasimc::Tolerance tolerance_of(SEXP tolerance) {
    return {values_of(field(tolerance, "absolute")), number(tolerance, "relative"), number(tolerance, "cancelled"),
            number(tolerance, "paired") != 0, number(tolerance, "ratios") != 0};
  }

  [[nodiscard]] quasimc::Rule& rule() const { return *rule_; }

  [[nodiscard]] std::size_t dimension() const { return std::max<std::size_t>(axes_.size(), 1); }

  [[nodiscard]] std::size_t waiting() const { return rule_->points.size() / dimension(); }

  // Points of the rule as the integrand's space has them.
  [[nodiscard]] Rcpp::List placed(const double* points, std::size_t n) const {
    const std::size_t d = dimension();
    if (!axes_.empty()) {
      return place(axes_, n, [&](std::size_t i, std::size_t j) { return points[i * d + j]; });
    }
    Rcpp::NumericMatrix x = quasimc::new_matrix(n, 1);
    std::copy_n(points, n, x.begin());
    return Rcpp::List::create(Rcpp::Named("x") = x);
  }

  [[nodiscard]] Rcpp::List placed(const Values& points) const {
    return placed(points.data(), points.size() / dimension());
  }

 private:
  static std::unique_ptr<quasimc::GaussKronrod> new_line(SEXP plan, std::uint64_t seed) {
    const Values range = values_of(field(plan, "range"));
    const quasimc::Layout layout(range[0], range[1], 4, values_of(field(plan, "hints")));
    auto line = std::make_unique<quasimc::GaussKronrod>(layout, 128, seed);
    line->look_at(0);
    return line;
  }

  [[nodiscard]] std::unique_ptr<quasimc::Sparse> new_sparse(SEXP plan) const {
    std::vector<int> hermite(axes_.size());
    for (std::size_t j = 0; j < axes_.size(); ++j) hermite[j] = axes_[j].is_hermite();
    return std::make_unique<quasimc::Sparse>(hermite, hints(plan));
  }

  // They come in the integrand's space, a column for each.
  [[nodiscard]] Values hints(SEXP plan) const {
    Values points = values_of(field(plan, "hints"));
    for (std::size_t i = 0; i < points.size(); ++i) {
      points[i] = axes_[i % axes_.size()].locate(points[i]);
    }
    return points;
  }

  std::vector<quasimc::Axis> axes_;
  std::unique_ptr<quasimc::Rule> rule_;
};

// The values of a round, as they come in.
class Round {
 public:
  explicit Round(const quasimc::Rule& rule) : outputs_(rule.totals.size()) {}

  // Tells whether a block has as many outputs as those before.
  bool add(const Rcpp::NumericMatrix& block) {
    const std::size_t n = block.nrow();
    if (outputs_ == 0) outputs_ = block.ncol();
    if (static_cast<std::size_t>(block.ncol()) != outputs_) return false;
    const std::size_t first = rows_.size();
    rows_.resize(first + n * outputs_);
    for (std::size_t k = 0; k < outputs_; ++k) {
      const double* column = block.begin() + k * n;
      for (std::size_t i = 0; i < n; ++i) rows_[first + i * outputs_ + k] = column[i];
    }
    SEXP both = Rf_getAttrib(block, R_DimNamesSymbol);
    if (!Rf_isNull(both)) names = VECTOR_ELT(both, 1);
    return true;
  }

  // Tells whether there is a row for each of its points.
  bool give_to(quasimc::Rule& rule, std::size_t points) {
    if (rows_.size() != points * outputs_) return false;
    rule.receive(rows_, outputs_);
    rows_.clear();
    return true;
  }

  Rcpp::RObject names;

 private:
  std::size_t outputs_;
  Values rows_;
};

// Adds the evaluations so far, and then each output's estimate, error and magnitude.
void note(const quasimc::Estimates& totals, double count, Values& log) {
  log.push_back(count);
  for (const quasimc::Estimate& total : totals) log.push_back(total.value);
  for (const quasimc::Estimate& total : totals) log.push_back(total.error + total.irreducible);
  for (const quasimc::Estimate& total : totals) log.push_back(total.size);
}

}  // namespace

// Takes any `values` of the points that a rule waits for, and goes on through its rounds. It calls
// evaluator(points) on `limits$rows` at a time, and stops at the rule's outcome, at its `turn`, or
// before a round that would pass the `budget` or take more than so many `seconds`. `tolerances` has the
// tolerance, and then any looser one that holds from `cheap` evaluations on. Gives NULL if the number of
// outputs has changed.
// [[Rcpp::export(rng = false)]]
SEXP cpp_rule_rounds(SEXP plan, SEXP state, SEXP values, SEXP tolerances, SEXP limits, SEXP evaluator,
                     SEXP scrambled) {
  const auto started = std::chrono::steady_clock::now();
  const Session session(plan, field(state, "stored"));
  quasimc::Rule& rule = session.rule();
  const double before = number(state, "count");
  const auto rows = static_cast<std::size_t>(number(limits, "rows"));
  double count = before;
  double noted = number(state, "noted");
  Values log;
  Round round(rule);
  round.names = field(state, "names");
  quasimc::Setting setting{{}, {}, static_cast<std::size_t>(number(limits, "searched"))};
  setting.scrambled = [&](std::size_t n, std::size_t turn) {
    return values_of(
        Rcpp::Function(scrambled)(plan, static_cast<double>(n), static_cast<double>(turn)));
  };
  const auto finish_round = [&] {
    if (!rule.totals.empty() && count >= 1.5 * noted) note(rule.totals, noted = count, log);
    count += static_cast<double>(session.waiting());
    return round.give_to(rule, session.waiting());
  };
  const auto is_quick = [&](double size) {
    const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - started;
    const double pace = count > before ? spent.count() / (count - before) : number(limits, "pace");
    return spent.count() + pace * size < number(limits, "seconds");
  };
  if (!Rf_isNull(values) && !(round.add(values) && finish_round())) return R_NilValue;
  while (true) {
    const R_xlen_t which = count < number(limits, "cheap") ? 0 : XLENGTH(tolerances) - 1;
    setting.tolerance = Session::tolerance_of(VECTOR_ELT(tolerances, which));
    if (rule.points.empty()) rule.propose(setting);
    const std::size_t waiting = session.waiting();
    const auto size = static_cast<double>(waiting);
    if (waiting == 0 || Rf_isNull(evaluator) || count >= number(limits, "turn")) break;
    if (count + size > number(limits, "budget") || !is_quick(size)) break;
    for (std::size_t first = 0; first < waiting; first += rows) {
      const double* points = &rule.points[first * session.dimension()];
      const Rcpp::List block = session.placed(points, std::min(rows, waiting - first));
      const Rcpp::Shield<SEXP> call(Rf_lang2(evaluator, block));
      if (!round.add(Rcpp::Rcpp_fast_eval(call, R_GlobalEnv))) return R_NilValue;
    }
    if (!finish_round()) return R_NilValue;
  }
  quasimc::Archive fields;
  rule.archive(fields);
  Values totals;
  if (!rule.totals.empty()) note(rule.totals, count, totals);
  using Rcpp::Named;
  return Rcpp::List::create(Named("stored") = fields.written(), Named("count") = count,
                            Named("noted") = noted, Named("names") = round.names,
                            Named("outcome") = static_cast<int>(rule.outcome) + 1,
                            Named("totals") = totals, Named("rounds") = log,
                            Named("waiting") = static_cast<double>(session.waiting()),
                            Named("where") = session.placed(rule.where));
}

// The points that a rule waits for: a list of `x` and any `weight`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_rule_points(SEXP plan, SEXP stored) {
  const Session session(plan, stored);
  return session.placed(session.rule().points);
}

// Its regions, one after another.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_rule_regions(SEXP plan, SEXP stored) {
  return Session(plan, stored).rule().regions();
}

// Points of the cube through some axes: a list of `x` and `weight`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_place(SEXP axes, const Rcpp::NumericMatrix& u) {
  const std::size_t n = u.nrow();
  return place(make_axes(axes), n, [&](std::size_t i, std::size_t j) { return u[j * n + i]; });
}
