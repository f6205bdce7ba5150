// Bindings for rules/: one round of an adaptive rule, over a state that R keeps as numbers.
#include "rules.h"

#include "calling.h"
#include "rules/cubature.h"
#include "rules/faces.h"
#include "rules/iterated.h"
#include "rules/polygon.h"
#include "rules/sparse.h"
#include "rules/symmetric.h"

namespace quasimc {

namespace {

// The Gauss-Kronrod rule starts with this many panels, and verifies convergence at no fewer than
// this many check points.
constexpr int kFirstPanels = 4;
constexpr std::size_t kLeastCheckPoints = 128;

// Check points are Sobol' replicates numbered from here on, above those that a sample uses.
constexpr double kFirstCheckReplicate = 1000;

// In the order of Outcome.
constexpr std::array<const char*, 9> kOutcomes{
    "working", "met", "rounding", "pole", "diverges", "oscillates", "missing", "memory", "rough"};

Values values_of(SEXP x) { return Rf_isNull(x) ? Values{} : Values(REAL(x), REAL(x) + XLENGTH(x)); }

Tolerance tolerance_of(SEXP list) {
  if (Rf_isNull(list)) return {};
  return {values_of(field(list, "absolute")), number(list, "relative"),
          number(list, "cancelled"),          number(list, "paired") != 0,
          number(list, "ratios") != 0,        number(list, "flank")};
}

std::vector<Axis> axes_of(SEXP axes) {
  std::vector<Axis> all;
  for (R_xlen_t i = 0; i < Rf_xlength(axes); i += Axis::kFields) all.emplace_back(REAL(axes) + i);
  return all;
}

// The rule that a list from new_rule_state() holds.
PlacedRule rule_of(SEXP state) {
  SEXP plan = field(state, "plan");
  const double* range = REAL(field(plan, "range"));
  return PlacedRule({CHAR(STRING_ELT(field(plan, "kind"), 0)),
                     number(plan, "seed"),
                     {range[0], range[1]},
                     axes_of(field(plan, "axes")),
                     values_of(field(plan, "hints")),
                     tolerance_of(field(plan, "inner")),
                     field(plan, "shape"),
                     static_cast<std::size_t>(number(field(plan, "space"), "d")),
                     number(plan, "measure")},
                    field(state, "stored"), number(state, "count"));
}

// The rule of a region. Its `shape` is as the region's kind gives it in R.
std::unique_ptr<Rule> new_shape_rule(const RulePlan& plan, bool is_new) {
  const double* numbers = REAL(plan.shape);
  const std::size_t count = XLENGTH(plan.shape);
  if (plan.kind == "polygon") {
    std::vector<Trapezoid> trapezoids = trapezoids_of(numbers + 2, count - 2);
    double area = 0;
    for (const Trapezoid& own : trapezoids) area += own.area();
    if (!is_new) trapezoids.clear();
    return std::make_unique<PolygonRule>(trapezoids, Point{numbers[0], numbers[1]},
                                         plan.measure / area, plan.hints);
  }
  const Uniforms uniforms = [seed = plan.seed](std::size_t n, std::size_t stream) {
    static const Record kSpec({"kind"});
    const Rcpp::Shield<SEXP> spec(kSpec.of("random"));
    return replicate_points(spec, n, 1, seed, kFirstCheckReplicate + static_cast<double>(stream));
  };
  std::unique_ptr<Layers> layers;
  if (plan.kind == "simplex") {
    layers = std::make_unique<SimplexLayers>(values_of(plan.shape), plan.coordinates, uniforms);
  } else {
    layers = std::make_unique<RoundLayers>(Values(numbers + 1, numbers + count), numbers[0],
                                           plan.kind == "ball", uniforms);
  }
  return std::make_unique<SymmetricRule>(std::move(layers), plan.measure);
}

// A rule that is about to be read from an archive needs no first layout.
std::unique_ptr<Rule> new_rule(const RulePlan& plan, bool is_new) {
  if (plan.shape != R_NilValue) return new_shape_rule(plan, is_new);
  const std::uint64_t seed = to_word(plan.seed);
  const std::size_t d = plan.axes.size();
  if (d == 0) {
    if (!is_new) return std::make_unique<GaussKronrod>();
    auto rule = std::make_unique<GaussKronrod>(
        Layout(plan.range[0], plan.range[1], kFirstPanels, plan.hints), kLeastCheckPoints, seed);
    rule->look_at(0);
    return rule;
  }
  Values hints = plan.hints;
  for (std::size_t i = 0; i < hints.size(); ++i) hints[i] = plan.axes[i % d].locate(hints[i]);
  if (plan.kind == "cubature") return std::make_unique<Cubature>(d, hints);
  if (plan.kind == "iterated") return std::make_unique<Iterated>(plan.inner, hints, seed);
  if (!is_new) return std::make_unique<Sparse>();
  std::vector<int> hermite(d);
  for (std::size_t j = 0; j < d; ++j) hermite[j] = plan.axes[j].is_hermite();
  return std::make_unique<Sparse>(hermite, hints);
}

// A matrix of n points on some axes. Coordinate j of point i is u[i * row + j * column].
SEXP place_on(const std::vector<Axis>& axes, const double* u, std::size_t n, std::size_t row,
              std::size_t column, Values& weights) {
  const Rcpp::NumericMatrix x = new_matrix(n, axes.size());
  weights.assign(n, 1);
  for (std::size_t j = 0; j < axes.size(); ++j) {
    axes[j].place_all(u + j * column, row, n, REAL(x) + j * n, weights.data());
  }
  return x;
}

}  // namespace

RuleSetting::RuleSetting(SEXP list)
    : hoped(tolerance_of(field(list, "hoped"))),
      needed(tolerance_of(field(list, "needed"))),
      cheap(number(list, "cheap")),
      search(number(list, "search")),
      sobol(field(list, "sobol")) {}

PlacedRule::PlacedRule(RulePlan plan, SEXP stored, double count)
    : plan_(std::move(plan)), count_(count), rule_(new_rule(plan_, Rf_isNull(stored))) {
  if (Rf_isNull(stored)) return;
  Archive fields(REAL(stored), XLENGTH(stored));
  rule_->archive(fields);
}

void PlacedRule::propose(const RuleSetting& setting) {
  if (!rule_->points.empty()) return;
  const auto scrambled = [&](std::size_t n, std::size_t set) {
    const std::size_t d = dimension();
    const Values columns = replicate_points(setting.sobol, n, d, plan_.seed,
                                            kFirstCheckReplicate + static_cast<double>(set));
    Values rows(n * d);
    for (std::size_t j = 0; j < d; ++j) {
      for (std::size_t i = 0; i < n; ++i) rows[i * d + j] = columns[j * n + i];
    }
    return rows;
  };
  rule_->propose({count_ < setting.cheap ? setting.hoped : setting.needed, scrambled,
                  static_cast<std::size_t>(setting.search)});
}

void PlacedRule::receive(const double* values, std::size_t outputs) {
  const std::size_t n = waiting();
  Values rows(n * outputs);
  for (std::size_t k = 0; k < outputs; ++k) {
    for (std::size_t i = 0; i < n; ++i) rows[i * outputs + k] = values[k * n + i];
  }
  count_ += static_cast<double>(n);
  rule_->receive(rows, outputs);
}

SEXP PlacedRule::place(const Values& points, Values& weights) const {
  const std::size_t d = dimension();
  const std::size_t n = points.size() / d;
  if (!plan_.axes.empty()) return place_on(plan_.axes, points.data(), n, d, 1, weights);
  const Rcpp::NumericMatrix x = new_matrix(n, d);
  double* out = REAL(x);
  for (std::size_t j = 0; j < d; ++j) {
    for (std::size_t i = 0; i < n; ++i) *out++ = points[i * d + j];
  }
  return x;
}

}  // namespace quasimc

using quasimc::field;
using quasimc::Values;

// Gives a rule the `values` at its points, or none if they are NULL, and has it propose the next.
// The states are those of new_rule_state().
// [[Rcpp::export(rng = false)]]
SEXP cpp_advance_rule(SEXP state, SEXP values, SEXP setting) {
  static const quasimc::Record kState({"plan", "stored", "count", "outcome", "estimate", "error",
                                       "magnitude", "names", "x", "weight", "where"});
  quasimc::PlacedRule placed = quasimc::rule_of(state);
  quasimc::Rule& rule = placed.rule();
  SEXP names = field(state, "names");
  if (!Rf_isNull(values)) {
    const Rcpp::NumericMatrix numbers(values);
    const auto outputs = static_cast<std::size_t>(numbers.ncol());
    const bool fits = rule.totals.empty() || rule.totals.size() == outputs;
    if (!fits || static_cast<std::size_t>(numbers.nrow()) != placed.waiting()) {
      throw std::runtime_error("a rule was given values of the wrong size");
    }
    placed.receive(numbers.begin(), outputs);
    if (Rf_isNull(names)) names = quasimc::column_names(values);
  }
  placed.propose(quasimc::RuleSetting(setting));
  std::array<Values, 3> totals;
  for (const quasimc::Estimate& total : rule.totals) {
    totals[0].push_back(total.value);
    totals[1].push_back(total.error + total.irreducible);
    totals[2].push_back(total.size);
  }
  Values weights;
  const Rcpp::RObject where(rule.where.empty() ? R_NilValue : placed.place(rule.where, weights));
  weights.clear();
  const Rcpp::RObject x(rule.points.empty() ? R_NilValue : placed.place(rule.points, weights));
  const Rcpp::RObject weight(weights.empty() ? R_NilValue : Rcpp::wrap(weights));
  quasimc::Archive fields;
  rule.archive(fields);
  return kState.of(field(state, "plan"), fields.written(), placed.count(),
                   quasimc::kOutcomes[static_cast<int>(rule.outcome)], totals[0], totals[1],
                   totals[2], names, x, weight, where);
}

// The regions of a rule, one after another.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_rule_regions(SEXP state) {
  return quasimc::rule_of(state).rule().regions();
}

// Maps points of the unit cube by the axes' changes of variable. Returns a list of `x` and
// `weight`.
// [[Rcpp::export(rng = false)]]
SEXP cpp_place(SEXP axes, const Rcpp::NumericMatrix& u) {
  static const quasimc::Record kPoints({"x", "weight"});
  const std::size_t n = u.nrow();
  Values weights;
  const Rcpp::RObject x(quasimc::place_on(quasimc::axes_of(axes), u.begin(), n, 1, n, weights));
  return kPoints.of(x, weights);
}

// A point near the middle of some axes, and off every diagonal.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_generic_point(SEXP axes) {
  return quasimc::generic_point(quasimc::axes_of(axes));
}

// The points used to estimate the integrand's exponent at each finite face: see rules/faces.h.
// [[Rcpp::export(rng = false)]]
SEXP cpp_face_points(SEXP axes, const std::vector<double>& inside, bool closely) {
  const Values points = quasimc::face_points(quasimc::axes_of(axes), inside, closely);
  const Rcpp::NumericMatrix x = quasimc::new_matrix(points.size() / inside.size(), inside.size());
  std::copy(points.begin(), points.end(), REAL(x));
  return x;
}

// Estimates the exponent at each of those faces from |f| at its points, and says whether the face
// is singular.
// [[Rcpp::export(rng = false)]]
SEXP cpp_face_powers(const std::vector<double>& heights) {
  static const quasimc::Record kPowers({"power", "singular"});
  const Values powers = quasimc::face_powers(heights);
  std::vector<bool> singular(powers.size());
  std::transform(powers.begin(), powers.end(), singular.begin(), quasimc::is_singular_power);
  return kPowers.of(powers, singular);
}
