// Bindings for analysis/: pooled values for quantiles, and the terms of sensitivity indices.
#include "analysis/indices.h"
#include "analysis/pool.h"
#include "analysis/sparse_fit.h"
#include "bindings.h"

namespace {

using quasimc::field;
using quasimc::Pool;
using quasimc::Recurrence;

std::vector<double> doubles_of(SEXP x) { return {REAL(x), REAL(x) + XLENGTH(x)}; }

// R stores a pool as a matrix with a column for each record.
void read_pool(SEXP x, Pool& pool) {
  for (const double* next = REAL(x); next < REAL(x) + XLENGTH(x); next += 3) {
    pool.push_back({next[0], next[1], next[2]});
  }
}

std::vector<Recurrence> recurrences_of(SEXP list) {
  std::vector<Recurrence> recurrences;
  for (R_xlen_t j = 0; j < XLENGTH(list); ++j) {
    SEXP own = VECTOR_ELT(list, j);
    recurrences.push_back({doubles_of(field(own, "a")), doubles_of(field(own, "b"))});
  }
  return recurrences;
}

// R stores a polynomial as its `coefficients`, and the `term`, `input` and `degree` of each factor.
quasimc::Polynomial polynomial_of(SEXP list) {
  quasimc::Polynomial polynomial{{}, doubles_of(field(list, "coefficients"))};
  polynomial.terms.resize(polynomial.coefficients.size());
  SEXP term = field(list, "term");
  const int* input = INTEGER(field(list, "input"));
  const int* degree = INTEGER(field(list, "degree"));
  for (R_xlen_t i = 0; i < XLENGTH(term); ++i) {
    polynomial.terms[INTEGER(term)[i] - 1].push_back({input[i] - 1, degree[i]});
  }
  return polynomial;
}

}  // namespace

// The records of one column of a block, whose segments have these counts and replicates.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_pool_block(const Rcpp::NumericMatrix& values, int column, SEXP counts,
                                   SEXP replicates, SEXP windows) {
  const quasimc::Windows ends{doubles_of(windows)};
  const double* next = values.begin() + static_cast<R_xlen_t>(column - 1) * values.nrow();
  Pool pool;
  for (R_xlen_t i = 0; i < XLENGTH(counts); ++i) {
    const std::size_t count = quasimc::to_word(REAL(counts)[i]);
    quasimc::add_to_pool(next, count, REAL(replicates)[i], ends, pool);
    next += count;
  }
  return quasimc::to_columns(pool);
}

// Merges a list of pools into one.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_pool_merge(const Rcpp::List& pools, SEXP windows, int replicates) {
  Pool records;
  for (SEXP pool : pools) read_pool(pool, records);
  return quasimc::to_columns(
      quasimc::merged_pool(std::move(records), {doubles_of(windows)}, replicates));
}

// For each value, a matrix of the fields of Beyond with a column for each replicate.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_pool_beyond(SEXP sorted, const Rcpp::NumericVector& values, int replicates) {
  Pool pool;
  read_pool(sorted, pool);
  Rcpp::List found(values.size());
  for (R_xlen_t i = 0; i < values.size(); ++i) {
    found[i] = quasimc::to_columns(quasimc::beyond(pool, values[i], replicates));
  }
  return found;
}

// Fits a polynomial to `y` at the points `t`. The result also has the `residuals` and their mean
// square, `left`. `roots` is as for SparseFit.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_fit_polynomial(SEXP recurrences, const Rcpp::NumericMatrix& t, SEXP y, SEXP roots) {
  const quasimc::FactorTable table(recurrences_of(recurrences), t.begin(), t.nrow(), t.nrow());
  quasimc::SparseFit search(table, doubles_of(y), doubles_of(roots));
  const quasimc::Polynomial fitted = search.fit();
  std::vector<int> term;
  std::vector<int> input;
  std::vector<int> degree;
  for (std::size_t i = 0; i < fitted.terms.size(); ++i) {
    for (const quasimc::Factor factor : fitted.terms[i]) {
      term.push_back(static_cast<int>(i) + 1);
      input.push_back(factor.input + 1);
      degree.push_back(factor.degree);
    }
  }
  static const quasimc::Record kFields(
      {"coefficients", "term", "input", "degree", "left", "residuals"});
  return kFields.of(fitted.coefficients, term, input, degree, search.left(), search.residuals());
}

// The columns of IndexTerms for each output in turn, with its polynomial and then without. `t` has
// the inputs of A and then those of B, and `y` a column for each output. The design has each
// input's `group`, their `count`, and `pairs`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_index_terms(SEXP design, const Rcpp::List& polynomials,
                                    const Rcpp::NumericMatrix& t, const Rcpp::NumericMatrix& y,
                                    const Rcpp::NumericVector& weights) {
  const std::vector<Recurrence> recurrences = recurrences_of(field(design, "recurrences"));
  std::vector<int> groups = Rcpp::as<std::vector<int>>(field(design, "group"));
  for (int& group : groups) --group;
  std::vector<quasimc::IndexTerms> outputs;
  for (SEXP polynomial : polynomials) {
    outputs.emplace_back(polynomial_of(polynomial), groups, Rf_asInteger(field(design, "count")),
                         Rf_asLogical(field(design, "pairs")));
    outputs.push_back(outputs.back().plain());
  }
  const std::size_t n = t.nrow();
  const std::size_t columns = outputs[0].columns();
  Rcpp::NumericMatrix terms = quasimc::new_matrix(n, columns * outputs.size());
  const double* points = t.begin();
  const double* values = y.begin();
  const double* weight = weights.begin();
  double* out = terms.begin();
  quasimc::parallel_runs(n, 256, [&](std::size_t first, std::size_t count) {
    const quasimc::FactorTable a(recurrences, points + first, count, n);
    const quasimc::FactorTable b(recurrences, points + groups.size() * n + first, count, n);
    for (std::size_t k = 0; k < outputs.size(); ++k) {
      outputs[k].write(a, b, values + k / 2 * n * outputs[k].runs() + first, weight + first, n,
                       out + k * columns * n + first);
    }
  });
  return terms;
}
