// Bindings for the maps and weights of estimate/.
#include "bindings.h"
#include "estimate/range.h"
#include "estimate/weights.h"
#include "runtime/lanes.h"

// Multiplies values by exp(`log_weight`) and by `factor`. Either may be NULL, and `factor` may be a
// single number.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_weigh(const Rcpp::NumericMatrix& values, SEXP log_weight,
                              SEXP factor = R_NilValue) {
  const std::size_t rows = values.nrow();
  Rcpp::NumericMatrix result = quasimc::new_matrix(rows, values.ncol());
  const std::size_t factors = Rf_xlength(factor);
  const double* by = factors > 0 ? REAL(factor) : nullptr;
  for (std::size_t j = 0; j < static_cast<std::size_t>(values.ncol()); ++j) {
    const double* in = values.begin() + j * rows;
    double* out = result.begin() + j * rows;
    if (Rf_isNull(log_weight)) {
      std::copy_n(in, rows, out);
    } else {
      quasimc::weigh(in, REAL(log_weight), rows, out);
    }
    if (factors == 1) quasimc::transform(out, rows, [c = *by](double x) { return x * c; });
    for (std::size_t i = 0; factors > 1 && i < rows; ++i) out[i] *= by[i];
  }
  Rf_setAttrib(result, R_DimNamesSymbol, Rf_getAttrib(values, R_DimNamesSymbol));
  return result;
}

// Maps the columns of `u` to their ranges, and returns a list of `x`, `log_weight` and `sign`.
// Unless `lower` and `upper` are both numeric, ends(j, x) computes the bounds of column j from the
// columns before it. If `columns` is not NULL, only those are mapped.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_map_ranges(const Rcpp::NumericMatrix& u, SEXP lower, SEXP upper, double edge,
                          SEXP ends, SEXP columns) {
  const std::size_t n = u.nrow();
  Rcpp::NumericMatrix x = Rcpp::clone(u);
  Rcpp::NumericVector log_weight(n);
  Rcpp::NumericVector sign(n, 1.0);
  const bool fixed = TYPEOF(lower) == REALSXP && TYPEOF(upper) == REALSXP;
  const R_xlen_t count = Rf_isNull(columns) ? u.ncol() : XLENGTH(columns);
  for (int place = 0; place < count; ++place) {
    const int j = Rf_isNull(columns) ? place : INTEGER(columns)[place] - 1;
    const Rcpp::Shield<SEXP> own(fixed ? R_NilValue : Rcpp::Function(ends)(j + 1, x));
    const auto bound = [&](SEXP all, int side) {
      if (fixed) return std::pair<const double*, bool>(REAL(all) + j, false);
      return std::pair<const double*, bool>(REAL(VECTOR_ELT(own, side)),
                                            XLENGTH(VECTOR_ELT(own, side)) > 1);
    };
    const auto [from, from_varies] = bound(lower, 0);
    const auto [to, to_varies] = bound(upper, 1);
    double* column = x.begin() + j * n;
    for (std::size_t i = 0; i < n; ++i) {
      const quasimc::Stretched point =
          quasimc::stretch(column[i], from[from_varies ? i : 0], to[to_varies ? i : 0], edge);
      column[i] = point.x;
      log_weight[i] += std::log(std::abs(point.slope));
      sign[i] *= (point.slope > 0) - (point.slope < 0);
    }
  }
  static const quasimc::Record kFields({"x", "log_weight", "sign"});
  return kFields.of(x, log_weight, sign);
}

// The place of the first value that is not finite, from 1, or 0 if there is none.
// [[Rcpp::export(rng = false)]]
double cpp_first_not_finite(const Rcpp::NumericVector& values) {
  const double* x = values.begin();
  std::atomic<bool> found{false};
  quasimc::parallel_runs(values.size(), 1 << 18, [&](std::size_t first, std::size_t count) {
    quasimc::vectorised([&] {
      if (quasimc::sum_lanes(count, [v = x + first](std::size_t i) { return v[i] * 0; }) != 0) {
        found = true;
      }
    });
  });
  if (!found) return 0;
  const double* place =
      std::find_if_not(x, values.end(), [](double v) { return std::isfinite(v); });
  return static_cast<double>(place - x + 1);
}
