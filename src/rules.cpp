// Bindings for rules/: rounds of an adaptive rule, over a state that R keeps as numbers.
#include <string_view>

#include "calling.h"
#include "rules/axis.h"
#include "rules/cubature.h"
#include "rules/iterated.h"
#include "rules/sparse.h"

namespace {

using quasimc::Estimate;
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

// The rule on the line starts with so many panels, and checks a claim at so many points at least.
constexpr int kFirstPanels = 4;
constexpr std::size_t kLeastCheckPoints = 128;

// A matrix of points in the integrand's space, and their weights, which may be NULL.
struct Placement {
  Rcpp::RObject x;
  Rcpp::RObject weight;
};

// Places n points, of which coordinate(i, j) gives the coordinates.
template <class Coordinate>
Placement place(const std::vector<quasimc::Axis>& axes, std::size_t n, Coordinate coordinate) {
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
  return {static_cast<SEXP>(x), static_cast<SEXP>(weight)};
}

// In the order of quasimc::Outcome.
constexpr std::array<const char*, 9> kOutcomes{
    "working", "met", "rounding", "pole", "diverges", "oscillates", "missing", "memory", "rough"};

quasimc::Tolerance tolerance_of(SEXP list) {
  return {values_of(field(list, "absolute")), number(list, "relative"), number(list, "cancelled"),
          number(list, "paired") != 0, number(list, "ratios") != 0};
}

// The rule that a list from new_rule_state() in R/rule-core.R describes, for the length of one call.
class OpenRule {
 public:
  explicit OpenRule(SEXP state)
      : plan_(field(state, "plan")),
        axes_(make_axes(field(plan_, "axes"))),
        count_(number(state, "count")) {
    SEXP stored = field(state, "stored");
    rule_ = new_rule(Rf_isNull(stored));
    if (Rf_isNull(stored)) return;
    quasimc::Archive fields(REAL(stored), XLENGTH(stored));
    rule_->archive(fields);
  }

  [[nodiscard]] const quasimc::Rule& rule() const { return *rule_; }
  [[nodiscard]] double count() const { return count_; }
  [[nodiscard]] std::size_t waiting() const { return rule_->points.size() / dimension(); }

  // Has the rule propose its next points, unless it is waiting for some. `setting` is a list from
  // rule_setting().
  void propose(SEXP setting) {
    if (!rule_->points.empty()) return;
    const bool is_cheap = count_ < number(setting, "cheap");
    const auto scrambled = [&](std::size_t n, std::size_t set) {
      const Rcpp::Function points(field(setting, "check_points"));
      return values_of(points(plan_, static_cast<double>(n), static_cast<double>(set)));
    };
    rule_->propose({tolerance_of(field(setting, is_cheap ? "hoped" : "needed")), scrambled,
                    static_cast<std::size_t>(number(setting, "search"))});
  }

  // Gives the rule a matrix of values, with a row for each point that it waits for.
  void receive(const Rcpp::NumericMatrix& values) {
    const std::size_t n = values.nrow();
    const std::size_t outputs = values.ncol();
    if (n != waiting() || (!rule_->totals.empty() && outputs != rule_->totals.size())) {
      throw std::runtime_error("a rule was given values of the wrong size");
    }
    Values rows(n * outputs);
    for (std::size_t k = 0; k < outputs; ++k) {
      const double* column = values.begin() + k * n;
      for (std::size_t i = 0; i < n; ++i) rows[i * outputs + k] = column[i];
    }
    count_ += static_cast<double>(n);
    rule_->receive(rows, outputs);
  }

  // Points of the rule in the integrand's space.
  [[nodiscard]] Placement placed(const Values& points) const {
    const std::size_t d = dimension();
    const std::size_t n = points.size() / d;
    if (!axes_.empty()) {
      return place(axes_, n, [&](std::size_t i, std::size_t j) { return points[i * d + j]; });
    }
    Rcpp::NumericMatrix x = quasimc::new_matrix(n, 1);
    std::copy(points.begin(), points.end(), x.begin());
    return {static_cast<SEXP>(x), R_NilValue};
  }

  // The list of new_rule_state() as the rule now stands.
  [[nodiscard]] SEXP state(SEXP names) const {
    static const quasimc::Record kRecord({"plan", "stored", "count", "outcome", "estimate", "error",
                                          "magnitude", "names", "x", "weight", "where"});
    quasimc::Archive fields;
    rule_->archive(fields);
    const Placement next = waiting() > 0 ? placed(rule_->points) : Placement{};
    const Placement where = rule_->where.empty() ? Placement{} : placed(rule_->where);
    return kRecord.of(
        plan_, fields.written(), count_, kOutcomes[static_cast<int>(rule_->outcome)],
        totals([](const Estimate& total) { return total.value; }),
        totals([](const Estimate& total) { return total.error + total.irreducible; }),
        totals([](const Estimate& total) { return total.size; }), names, next.x, next.weight,
        where.x);
  }

 private:
  [[nodiscard]] std::size_t dimension() const { return std::max<std::size_t>(axes_.size(), 1); }

  template <class Part>
  [[nodiscard]] Values totals(Part part) const {
    Values parts(rule_->totals.size());
    std::transform(rule_->totals.begin(), rule_->totals.end(), parts.begin(), part);
    return parts;
  }

  // A rule that is about to be read from its stored state needs no first layout.
  [[nodiscard]] std::unique_ptr<quasimc::Rule> new_rule(bool is_new) const {
    const std::string_view kind = CHAR(STRING_ELT(field(plan_, "kind"), 0));
    const std::uint64_t seed = quasimc::to_word(number(plan_, "seed"));
    if (kind == "cubature") return std::make_unique<quasimc::Cubature>(axes_.size(), hints());
    if (kind == "iterated") {
      return std::make_unique<quasimc::Iterated>(tolerance_of(field(plan_, "inner")), hints(), seed);
    }
    if (kind == "sparse") {
      if (!is_new) return std::make_unique<quasimc::Sparse>();
      std::vector<int> hermite(axes_.size());
      for (std::size_t j = 0; j < axes_.size(); ++j) hermite[j] = axes_[j].is_hermite();
      return std::make_unique<quasimc::Sparse>(hermite, hints());
    }
    if (!is_new) return std::make_unique<quasimc::GaussKronrod>();
    const double* range = REAL(field(plan_, "range"));
    auto rule = std::make_unique<quasimc::GaussKronrod>(
        quasimc::Layout(range[0], range[1], kFirstPanels, values_of(field(plan_, "hints"))),
        kLeastCheckPoints, seed);
    rule->look_at(0);
    return rule;
  }

  // The plan has them in the integrand's space, one point after another.
  [[nodiscard]] Values hints() const {
    Values points = values_of(field(plan_, "hints"));
    for (std::size_t i = 0; i < points.size(); ++i) {
      points[i] = axes_[i % axes_.size()].locate(points[i]);
    }
    return points;
  }

  SEXP plan_;
  std::vector<quasimc::Axis> axes_;
  double count_;
  std::unique_ptr<quasimc::Rule> rule_;
};

}  // namespace

// Gives a rule the `values` at its points, or none if they are NULL, and has it propose the next.
// [[Rcpp::export(rng = false)]]
SEXP cpp_advance_rule(SEXP state, SEXP values, SEXP setting) {
  OpenRule rule(state);
  if (!Rf_isNull(values)) rule.receive(values);
  rule.propose(setting);
  SEXP names = Rf_isNull(values) ? R_NilValue : quasimc::column_names(values);
  return rule.state(Rf_isNull(names) ? field(state, "names") : names);
}

// The regions of a rule, one after another.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_rule_regions(SEXP state) { return OpenRule(state).rule().regions(); }

// Points of the cube through some axes: a list of `x` and `weight`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_place(SEXP axes, const Rcpp::NumericMatrix& u) {
  const std::size_t n = u.nrow();
  const Placement placed =
      place(make_axes(axes), n, [&](std::size_t i, std::size_t j) { return u[j * n + i]; });
  return Rcpp::List::create(Rcpp::Named("x") = placed.x, Rcpp::Named("weight") = placed.weight);
}
