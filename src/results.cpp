// The intervals of a step, which new_step() in R/step-core.R describes, and the trace of a run.
// Every stage and every result needs them, and in R they would take a third of the time of a small
// call.
#include "bindings.h"

namespace {

using quasimc::field;

class Step {
 public:
  explicit Step(SEXP fields)
      : fields_(fields),
        estimate_(field(fields, "estimate")),
        error_(field(fields, "error")),
        ends_(field(fields, "ends")),
        df_(Rf_asReal(field(fields, "df"))) {}

  [[nodiscard]] R_xlen_t size() const { return Rf_xlength(estimate_); }
  [[nodiscard]] double estimate(R_xlen_t k) const { return at(estimate_, k); }
  [[nodiscard]] double std_error(R_xlen_t k) const { return at(field(fields_, "std_error"), k); }

  // The number of standard errors in Student's interval, or NA if the step has none.
  [[nodiscard]] double factor(double level) const {
    return error_ != R_NilValue || df_ < 1 ? NA_REAL : R::qt((1 - level) / 2, df_, 0, 0);
  }

  // The ends of output k's interval of `factor` standard errors.
  [[nodiscard]] std::pair<double, double> ends(R_xlen_t k, double factor) const {
    if (ends_ == R_NilValue || df_ < 1) {
      const double width = symmetric_width(k, factor);
      return {estimate(k) - width, estimate(k) + width};
    }
    const R_xlen_t column = column_of(factor);
    if (column < 0) return {estimate(k) - R_PosInf, R_PosInf};
    const R_xlen_t place = column * size() + k;
    return {at(field(ends_, "lower"), place), at(field(ends_, "upper"), place)};
  }

  // The same, cut to the step's `limits`.
  [[nodiscard]] std::pair<double, double> limited_ends(R_xlen_t k, double factor) const {
    const auto [lower, upper] = ends(k, factor);
    SEXP limits = field(fields_, "limits");
    if (limits == R_NilValue) return {lower, upper};
    const auto cut = [&](double x) { return std::clamp(x, at(limits, 0), at(limits, 1)); };
    return {cut(lower), cut(upper)};
  }

  [[nodiscard]] double half_width(R_xlen_t k, double factor) const {
    if (ends_ == R_NilValue || df_ < 1 || column_of(factor) < 0) return symmetric_width(k, factor);
    const auto [lower, upper] = ends(k, factor);
    if (std::isnan(lower) || std::isnan(upper)) return NA_REAL;
    return std::max(estimate(k) - lower, upper - estimate(k));
  }

 private:
  // An element of a vector of doubles, or of one that holds only NA.
  static double at(SEXP x, R_xlen_t i) { return TYPEOF(x) == REALSXP ? REAL(x)[i] : NA_REAL; }

  // The first column of `ends` with at least `factor` standard errors, or -1. The columns are those
  // of `end_factors` in R: steps of 0.05 up to 4, and then of 0.25 up to 8.
  static R_xlen_t column_of(double factor) {
    constexpr R_xlen_t kFine = 80;
    constexpr R_xlen_t kCoarse = 16;
    for (R_xlen_t i = 0; i <= kFine + kCoarse; ++i) {
      const auto place = static_cast<double>(i);
      if ((i <= kFine ? place * 0.05 : 4 + (place - kFine) * 0.25) >= factor) return i;
    }
    return -1;
  }

  [[nodiscard]] double symmetric_width(R_xlen_t k, double factor) const {
    if (error_ != R_NilValue) return at(error_, k);
    SEXP bias = field(fields_, "bias");
    return factor * std_error(k) + (bias == R_NilValue ? 0 : at(bias, k));
  }

  SEXP fields_;
  SEXP estimate_;
  SEXP error_;
  SEXP ends_;
  double df_;
};

}  // namespace

// The half-width of each output's interval.
// [[Rcpp::export(rng = false)]]
SEXP cpp_half_width(SEXP fields, double level) {
  const Step step(fields);
  const double factor = step.factor(level);
  SEXP widths = Rf_allocVector(REALSXP, step.size());
  for (R_xlen_t k = 0; k < step.size(); ++k) REAL(widths)[k] = step.half_width(k, factor);
  return widths;
}

// The intervals, with a row for each output. `given` is a number of standard errors, or NULL for
// Student's.
// [[Rcpp::export(rng = false)]]
SEXP cpp_interval_ends(SEXP fields, double level, SEXP given) {
  const Step step(fields);
  const double factor = Rf_isNull(given) ? step.factor(level) : Rf_asReal(given);
  SEXP ends = Rf_allocMatrix(REALSXP, static_cast<int>(step.size()), 2);
  for (R_xlen_t k = 0; k < step.size(); ++k) {
    std::tie(REAL(ends)[k], REAL(ends)[step.size() + k]) = step.limited_ends(k, factor);
  }
  return ends;
}

// Makes a list of plain vectors of one length a data frame.
// [[Rcpp::export(rng = false)]]
SEXP cpp_frame(SEXP columns) {
  const Rcpp::Shield<SEXP> frame(Rf_shallow_duplicate(columns));
  const Rcpp::Shield<SEXP> rows(Rf_allocVector(INTSXP, 2));
  INTEGER(rows)[0] = NA_INTEGER;
  INTEGER(rows)[1] = -Rf_length(VECTOR_ELT(columns, 0));
  Rf_setAttrib(frame, R_ClassSymbol, Rcpp::Shield<SEXP>(Rf_mkString("data.frame")));
  Rf_setAttrib(frame, R_RowNamesSymbol, rows);
  return frame;
}

// A data frame with a row for each output of each step. `names` are those of the outputs.
// [[Rcpp::export(rng = false)]]
SEXP cpp_trace(SEXP steps, SEXP names, double level) {
  static const quasimc::Record kColumns(
      {"n_eval", "output", "estimate", "std_error", "lower", "upper"});
  std::array<std::vector<double>, 5> columns;
  for (R_xlen_t i = 0; i < XLENGTH(steps); ++i) {
    const Step step(VECTOR_ELT(steps, i));
    const double n_eval = Rf_asReal(field(VECTOR_ELT(steps, i), "n_eval"));
    const double factor = step.factor(level);
    for (R_xlen_t k = 0; k < step.size(); ++k) {
      const auto [lower, upper] = step.limited_ends(k, factor);
      const std::array row{n_eval, step.estimate(k), step.std_error(k), lower, upper};
      for (std::size_t j = 0; j < row.size(); ++j) columns[j].push_back(row[j]);
    }
  }
  const auto rows = static_cast<R_xlen_t>(columns[0].size());
  const Rcpp::Shield<SEXP> outputs(Rf_allocVector(STRSXP, rows));
  for (R_xlen_t i = 0; i < rows; ++i) {
    SET_STRING_ELT(outputs, i, STRING_ELT(names, i % XLENGTH(names)));
  }
  return cpp_frame(Rcpp::Shield<SEXP>(kColumns.of(columns[0], static_cast<SEXP>(outputs),
                                                  columns[1], columns[2], columns[3], columns[4])));
}
