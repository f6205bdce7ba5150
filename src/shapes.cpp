// Bindings for shapes/, and for designs within a region. A polygon is the list that
// region_polygon() in R/law-region-polygon.R builds.
#include "bindings.h"
#include "design/exchange.h"
#include "shapes/sweep.h"
#include "shapes/tree.h"

namespace {

using quasimc::field;
using quasimc::Point;

quasimc::Tree tree_of(SEXP polygon) {
  SEXP leaves = field(polygon, "trapezoids");
  return {reinterpret_cast<const quasimc::Trapezoid*>(REAL(leaves)),
          reinterpret_cast<const quasimc::Cut*>(REAL(field(polygon, "cuts"))),
          static_cast<std::size_t>(Rf_ncols(leaves))};
}

// Applies a function to each row of a matrix of two columns.
template <class Function>
Rcpp::NumericMatrix map_rows(const Rcpp::NumericMatrix& x, Function function) {
  const std::size_t n = x.nrow();
  Rcpp::NumericMatrix result = quasimc::new_matrix(n, 2);
  const double* in = x.begin();
  double* out = result.begin();
  quasimc::parallel_runs(n, 1 << 14, [&](std::size_t first, std::size_t count) {
    for (std::size_t i = first; i < first + count; ++i) {
      const Point p = function(Point{in[i], in[n + i]});
      out[i] = p[0];
      out[n + i] = p[1];
    }
  });
  return result;
}

}  // namespace

// A list of the `trapezoids` and the `cuts` of their tree, or else the `crossing`: the first
// vertices of two edges that cross.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_cut_polygon(const Rcpp::NumericMatrix& xy, const std::vector<int>& ring) {
  std::vector<Point> vertices(xy.nrow());
  for (int i = 0; i < xy.nrow(); ++i) vertices[i] = {xy(i, 0), xy(i, 1)};
  quasimc::Sweep sweep(vertices, ring);
  std::vector<double> crossing;
  if (sweep.crossing) {
    for (const std::size_t i : *sweep.crossing) crossing.push_back(static_cast<double>(i + 1));
    sweep.trapezoids.clear();
  }
  std::vector<quasimc::Trapezoid>& leaves = sweep.trapezoids;
  std::vector<quasimc::Cut> cuts;
  quasimc::build_tree(leaves.data(), leaves.data() + leaves.size(), cuts);
  static const quasimc::Record kFields({"trapezoids", "cuts", "crossing"});
  return kFields.of(quasimc::to_columns(leaves), quasimc::to_columns(cuts), crossing);
}

// Maps points of the unit square into a polygon.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_place_in_polygon(SEXP polygon, const Rcpp::NumericMatrix& u) {
  const quasimc::Tree tree = tree_of(polygon);
  return map_rows(u, [&](Point p) { return tree.place(p); });
}

// The inverse of that map, with NA for a point outside the polygon.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_locate_in_polygon(SEXP polygon, const Rcpp::NumericMatrix& x) {
  quasimc::Tree tree = tree_of(polygon);
  tree.measure();
  const Point outside{NA_REAL, NA_REAL};
  return map_rows(x, [&](Point p) { return tree.locate(p).value_or(outside); });
}

// The rows of `count` candidates that lie far apart. Each of the first `starts` candidates begins a
// search of at most `passes` passes, and the best is kept.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_far_apart(const Rcpp::NumericMatrix& candidates, int count, int starts,
                                  int passes) {
  const quasimc::Exchange exchange(candidates.begin(), candidates.nrow(), candidates.ncol());
  std::vector<double> best;
  double widest = -1;
  for (int start = 0; start < starts; ++start) {
    std::vector<std::size_t> chosen = exchange.greedy(start, count);
    double least = 0;
    for (int pass = 0; pass < passes; ++pass) {
      const std::vector<std::size_t> before = chosen;
      least = exchange.improve(chosen);
      if (chosen == before) break;
    }
    if (least <= widest) continue;
    widest = least;
    best.clear();
    for (const std::size_t i : chosen) best.push_back(static_cast<double>(i + 1));
  }
  return best;
}
