// Bindings for learn/: fitting and sampling a learnt map, and Gaussian boxes. R has points as the
// rows of a matrix, and a map as new_learnt() in R/learn-maps.R describes it.
#include "bindings.h"
#include "learn/bends.h"
#include "learn/factors.h"
#include "learn/mixture.h"
#include "learn/modes.h"
#include "learn/scale.h"
#include "learn/student_box.h"

namespace {

using quasimc::Component;
using quasimc::field;
using quasimc::Spline;
using quasimc::Square;
using quasimc::Vector;

Vector vector_of(SEXP x) { return Rf_isNull(x) ? Vector{} : Vector(REAL(x), REAL(x) + XLENGTH(x)); }

// A square matrix is stored as a vector, in row-major order.
Square square_of(SEXP x) {
  Square square(static_cast<std::size_t>(std::lround(std::sqrt(Rf_xlength(x)))));
  square.cells = vector_of(x);
  return square;
}

Vector rows_of(const Rcpp::NumericMatrix& x) {
  const std::size_t n = x.nrow();
  const std::size_t d = x.ncol();
  Vector rows(n * d);
  for (std::size_t j = 0; j < d; ++j) {
    for (std::size_t i = 0; i < n; ++i) rows[i * d + j] = x[j * n + i];
  }
  return rows;
}

Rcpp::NumericMatrix matrix_of(const Vector& rows, std::size_t d) {
  const std::size_t n = rows.size() / d;
  Rcpp::NumericMatrix x = quasimc::new_matrix(n, d);
  for (std::size_t j = 0; j < d; ++j) {
    for (std::size_t i = 0; i < n; ++i) x[j * n + i] = rows[i * d + j];
  }
  return x;
}

std::vector<Spline> splines_of(SEXP knots) {
  std::vector<Spline> splines;
  for (R_xlen_t i = 0; i < Rf_xlength(knots); i += Spline::kKnots)
    splines.emplace_back(REAL(knots) + i);
  return splines;
}

std::vector<Component> components_of(SEXP list) {
  std::vector<Component> components;
  for (R_xlen_t k = 0; k < Rf_xlength(list); ++k) {
    SEXP own = VECTOR_ELT(list, k);
    components.push_back({Rf_asReal(field(own, "share")), vector_of(field(own, "mean")),
                          square_of(field(own, "root"))});
  }
  return components;
}

Rcpp::List components_list(const std::vector<Component>& components) {
  Rcpp::List list(components.size());
  for (std::size_t k = 0; k < components.size(); ++k) {
    const Component& own = components[k];
    static const quasimc::Record kFields({"share", "mean", "root"});
    list[k] = kFields.of(own.share, own.mean, own.root.cells);
  }
  return list;
}

// Modes are components that also have a `height`.
std::vector<quasimc::Mode> modes_of(SEXP list) {
  std::vector<quasimc::Mode> modes;
  for (const Component& shape : components_of(list)) {
    SEXP own = VECTOR_ELT(list, static_cast<R_xlen_t>(modes.size()));
    modes.push_back({shape, Rf_asReal(field(own, "height"))});
  }
  return modes;
}

quasimc::Density density_of(SEXP map, std::size_t d) {
  std::vector<quasimc::Defensive> defensive;
  for (SEXP list : {field(map, "added"), field(map, "defensive")}) {
    for (R_xlen_t k = 0; k < Rf_xlength(list); ++k) {
      SEXP own = VECTOR_ELT(list, k);
      defensive.push_back({Rf_asReal(field(own, "share")), vector_of(field(own, "scale")),
                           vector_of(field(own, "bend")), vector_of(field(own, "centre")),
                           square_of(field(own, "root"))});
    }
  }
  std::vector<quasimc::Bend> bends;
  SEXP list = field(map, "bends");
  for (R_xlen_t k = 0; k < Rf_xlength(list); ++k) {
    SEXP own = VECTOR_ELT(list, k);
    bends.push_back({vector_of(field(own, "way")), Rf_asReal(field(own, "centre")),
                     vector_of(field(own, "shift"))});
  }
  const double* tail = REAL(field(map, "tail"));
  SEXP radial = field(map, "radial");
  return {d,
          bends,
          splines_of(field(map, "knots")),
          components_of(field(map, "components")),
          defensive,
          tail[0],
          tail[1],
          {quasimc::number(radial, "df"), vector_of(field(radial, "normal")),
           vector_of(field(radial, "student"))}};
}

quasimc::Weighted weighted(const Rcpp::NumericMatrix& y, SEXP weights) {
  return {static_cast<std::size_t>(y.ncol()), rows_of(y), vector_of(weights)};
}

// A column for each axis.
template <class Fit>
Rcpp::NumericMatrix knots_of(const Fit& fit, std::size_t d) {
  Rcpp::NumericMatrix result = quasimc::new_matrix(Spline::kKnots, d);
  for (std::size_t j = 0; j < d; ++j) {
    const Vector own = fit.knots(j);
    std::copy(own.begin(), own.end(), result.begin() + j * Spline::kKnots);
  }
  return result;
}

// Runs task(first, count) over n points, on threads if they are many.
template <class Task>
void over_points(std::size_t n, std::size_t cost, const Task& task) {
  if (n * cost < 1 << 16) return task(0, n);
  quasimc::parallel_runs(n, std::max<std::size_t>((1 << 14) / cost, quasimc::kTile), task);
}

// A list of the `stored` search, the points `y` that it waits for, the `components` and the
// `log_masses` of the modes so far, and whether those are `incomplete`.
Rcpp::List mode_search_state(quasimc::ModeSearch& search) {
  static const quasimc::Record kMode({"share", "mean", "root", "height"});
  Rcpp::List components(search.modes.size());
  Vector log_masses;
  for (const quasimc::Mode& mode : search.modes) {
    components[log_masses.size()] =
        kMode.of(1.0, mode.shape.mean, mode.shape.root.cells, mode.height);
    log_masses.push_back(mode.log_mass());
  }
  quasimc::Archive fields;
  search.archive(fields);
  static const quasimc::Record kFields({"stored", "y", "components", "log_masses", "incomplete"});
  return kFields.of(fields.written(), matrix_of(search.points(), search.dimension()), components,
                    log_masses, search.is_incomplete());
}

}  // namespace

// Applies a learnt map to points of the cube. Returns a list of `y` and its `log_density`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_learnt_points(SEXP map, const Rcpp::NumericMatrix& u) {
  const std::size_t n = u.nrow();
  const std::size_t d = u.ncol();
  const quasimc::Density density = density_of(map, d);
  Rcpp::NumericMatrix y = Rcpp::clone(u);
  Rcpp::NumericVector logs = quasimc::new_vector(n);
  over_points(n, d, [&, all = y.begin(), out = logs.begin()](std::size_t first, std::size_t count) {
    std::vector<std::size_t> parts(count);
    for (std::size_t i = 0; i < count; ++i) parts[i] = density.pick(all[first + i]);
    for (std::size_t j = 0; j < d; ++j) quasimc::standard_normal(all + j * n + first, count);
    Vector room(3 * d);
    for (std::size_t i = first; i < first + count; ++i) {
      for (std::size_t j = 0; j < d; ++j) room[j] = all[j * n + i];
      out[i] = density.sample(parts[i - first], room.data(), &room[d]);
      for (std::size_t j = 0; j < d; ++j) all[j * n + i] = room[j];
    }
  });
  static const quasimc::Record kFields({"y", "log_density"});
  return kFields.of(y, logs);
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_learnt_density(SEXP map, const Rcpp::NumericMatrix& y) {
  const std::size_t n = y.nrow();
  const std::size_t d = y.ncol();
  const quasimc::Density density = density_of(map, d);
  Rcpp::NumericVector logs = quasimc::new_vector(n);
  over_points(n, d, [&, all = y.begin(), out = logs.begin()](std::size_t first, std::size_t count) {
    Vector room(3 * d);
    for (std::size_t i = first; i < first + count; ++i) {
      for (std::size_t j = 0; j < d; ++j) room[j] = all[j * n + i];
      out[i] = density.log_density(room.data(), &room[d]);
    }
  });
  return logs;
}

// Maps points from the normal scale to the integral's domain. Returns a list of `x` and its
// `log_weight`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_unscale(const Rcpp::NumericMatrix& scales, const Rcpp::NumericMatrix& y) {
  const std::size_t n = y.nrow();
  const std::size_t d = y.ncol();
  Rcpp::NumericMatrix x = quasimc::new_matrix(n, d);
  Rcpp::NumericVector logs(n);
  const double* fields = scales.begin();
  const double* in = y.begin();
  over_points(n, d, [=, all = x.begin(), out = logs.begin()](std::size_t first, std::size_t count) {
    for (std::size_t j = 0; j < d; ++j) {
      const quasimc::Scale scale(fields + j * quasimc::Scale::kFields);
      for (std::size_t i = first; i < first + count; ++i)
        all[j * n + i] = scale.place(in[j * n + i], out[i]);
    }
  });
  static const quasimc::Record kFields({"x", "log_weight"});
  return kFields.of(x, logs);
}

// Refits each axis's spline, starting from `knots`, which may be NULL. Returns a column of knots
// for each axis.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_fit_margins(const Rcpp::NumericMatrix& y, SEXP weights, SEXP knots,
                                    double noise) {
  std::vector<Spline> before = splines_of(knots);
  before.resize(y.ncol());
  return knots_of(quasimc::MarginFit(weighted(y, weights), before, noise), y.ncol());
}

// Fits a product of one-dimensional factors to the log values `heights`. Returns its knots, or NULL
// if the fit is poor.
// [[Rcpp::export(rng = false)]]
SEXP cpp_fit_factors(const Rcpp::NumericMatrix& y, SEXP weights, SEXP heights) {
  const quasimc::FactorFit fit(weighted(y, weights), vector_of(heights));
  return fit.misfit < 1 ? static_cast<SEXP>(knots_of(fit, y.ncol())) : R_NilValue;
}

// A list of up to three `bends` that each gain more than `least`, and the points `y` with those
// undone.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_fit_bends(const Rcpp::NumericMatrix& y, SEXP weights, double least) {
  quasimc::Weighted points = weighted(y, weights);
  Rcpp::List bends;
  while (bends.size() < 3) {
    const quasimc::Bend bend = quasimc::BendFit(points).best(least);
    if (bend.way.empty()) break;
    for (std::size_t i = 0; i < points.y.size(); i += points.d) bend.apply(&points.y[i], -1);
    static const quasimc::Record kFields({"way", "centre", "shift"});
    bends.push_back(kFields.of(bend.way, bend.centre, bend.shift));
  }
  static const quasimc::Record kFields({"bends", "y"});
  return kFields.of(bends, matrix_of(points.y, points.d));
}

// Fits a mixture, starting from the components `start`, with `splits` splits and up to `steps` EM
// steps. If there are `knots`, the inverse of their splines is applied to the points first.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_fit_mixture(const Rcpp::NumericMatrix& y, SEXP weights, SEXP knots, SEXP start,
                           int splits, int steps) {
  quasimc::Weighted points = weighted(y, weights);
  const std::vector<Spline> splines = splines_of(knots);
  for (std::size_t i = 0; i < points.y.size() && !splines.empty(); ++i) {
    double slope = 1;
    points.y[i] = splines[i % points.d].inverse(points.y[i], slope);
  }
  quasimc::MixtureFit fit(points, components_of(start));
  if (splits > 0) fit.split(splits);
  fit.improve(steps);
  return components_list(fit.components);
}

// Starts a search for modes from the rows of `starts`, where the log integrand is `heights`.
// Some modes may be `known` already. Returns the list of mode_search_state().
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_start_mode_search(const Rcpp::NumericMatrix& starts, SEXP heights, double budget,
                                 SEXP known) {
  quasimc::ModeSearch search(rows_of(starts), vector_of(heights), budget, modes_of(known));
  return mode_search_state(search);
}

// The log integrand that the Gaussians at some modes predict for each row of `y`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_predicted_heights(SEXP known, const Rcpp::NumericMatrix& y) {
  const std::vector<quasimc::Mode> modes = modes_of(known);
  Rcpp::NumericVector heights(y.nrow(), quasimc::kLogOfZero);
  Vector point(y.ncol());
  for (int i = 0; i < y.nrow(); ++i) {
    for (const quasimc::Mode& mode : modes) {
      std::copy(y.row(i).begin(), y.row(i).end(), point.begin());
      heights[i] = quasimc::log_add(heights[i], mode.height - mode.squared_distance(point) / 2);
    }
  }
  return heights;
}

// Continues a stored search, given the log integrand at the points that it asked for.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_continue_mode_search(SEXP stored, SEXP heights) {
  quasimc::ModeSearch search;
  quasimc::Archive fields(REAL(stored), XLENGTH(stored));
  search.archive(fields);
  search.receive(vector_of(heights));
  return mode_search_state(search);
}

// A list of the fields of a GaussianBox, whose bounds are empty if the covariance is singular. If
// `df` is finite, it also has those of a StudentBox.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_gaussian_box(SEXP covariance, SEXP lower, SEXP upper, double df) {
  quasimc::StudentBox found;
  quasimc::GaussianBox& box = found.box;
  if (std::isfinite(df)) {
    found =
        quasimc::StudentBox::fitted(square_of(covariance), vector_of(lower), vector_of(upper), df);
  } else {
    box = quasimc::GaussianBox::ordered(square_of(covariance), vector_of(lower), vector_of(upper));
    if (!box.lower.empty()) box.find_tilt();
  }
  static const quasimc::Record kFields(
      {"lower", "upper", "steps", "tilt", "df", "knots", "heights", "anchors", "tilts"});
  return kFields.of(box.lower, box.upper, box.steps.cells, box.tilt, df, found.knots, found.heights,
                    found.anchors, found.tilts);
}

// The importance weights of such a box at points of the cube, as a column.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_gaussian_weights(SEXP fields, const Rcpp::NumericMatrix& u) {
  const auto numbers = [fields](const char* name) { return vector_of(field(fields, name)); };
  const quasimc::StudentBox student{
      {numbers("lower"), numbers("upper"), square_of(field(fields, "steps")), numbers("tilt")},
      quasimc::number(fields, "df"),
      numbers("knots"),
      numbers("heights"),
      numbers("anchors"),
      numbers("tilts")};
  const Vector masses = student.knots.empty() ? Vector{} : student.masses();
  const std::size_t n = u.nrow();
  Rcpp::NumericMatrix weights = quasimc::new_matrix(n, 1);
  over_points(n, 4 * student.box.steps.d,
              [&, in = u.begin(), out = weights.begin()](std::size_t first, std::size_t count) {
                for (std::size_t i = first; i < first + count; i += quasimc::kTile) {
                  const std::size_t size = std::min(quasimc::kTile, first + count - i);
                  if (masses.empty()) {
                    student.box.weigh(in + i, n, size, out + i);
                  } else {
                    student.weigh(masses, in + i, n, size, out + i);
                  }
                }
              });
  return weights;
}
