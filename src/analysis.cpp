// Bindings for analysis/: pooled values for quantiles, and the terms of sensitivity indices.
#include "analysis/binned.h"
#include "analysis/indices.h"
#include "analysis/pool.h"
#include "analysis/shapley.h"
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

// The group of each input of a design, from 0.
std::vector<int> groups_of(SEXP design) {
  std::vector<int> groups = Rcpp::as<std::vector<int>>(field(design, "group"));
  for (int& group : groups) --group;
  return groups;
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
Rcpp::List cpp_fit_polynomial(SEXP recurrences, const Rcpp::NumericMatrix& t, SEXP y, SEXP roots,
                              int most_terms) {
  const quasimc::FactorTable table(recurrences_of(recurrences), t.begin(), t.nrow(), t.nrow());
  quasimc::SparseFit search(table, doubles_of(y), doubles_of(roots), most_terms);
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
  const std::vector<int> groups = groups_of(design);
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

// The values of some polynomials at the points `t`, with a column for each.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_polynomial_values(SEXP bases, const Rcpp::List& polynomials,
                                          const Rcpp::NumericMatrix& t) {
  const std::vector<Recurrence> recurrences = recurrences_of(bases);
  std::vector<quasimc::Polynomial> outputs;
  for (SEXP polynomial : polynomials) outputs.push_back(polynomial_of(polynomial));
  const std::size_t n = t.nrow();
  Rcpp::NumericMatrix values(t.nrow(), static_cast<int>(outputs.size()));
  const double* points = t.begin();
  double* out = values.begin();
  quasimc::parallel_runs(n, 256, [&](std::size_t first, std::size_t count) {
    const quasimc::FactorTable table(recurrences, points + first, count, n);
    const auto column = [&](quasimc::Factor factor) { return table[factor]; };
    std::vector<double> term(count);
    for (std::size_t k = 0; k < outputs.size(); ++k) {
      for (std::size_t m = 0; m < outputs[k].terms.size(); ++m) {
        quasimc::term_values(outputs[k].terms[m], 1, column, count, term.data());
        quasimc::add_scaled(term.data(), outputs[k].coefficients[m], count, out + k * n + first);
      }
    }
  });
  return values;
}

// The Gaussian inputs of the runs of some base points, run after run. `picks` has the uniform
// numbers that give their orders. The design has each input's `group`, their `count`, and `cor`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_shapley_runs(SEXP design, const Rcpp::NumericMatrix& picks,
                                     const Rcpp::NumericMatrix& kept,
                                     const Rcpp::NumericMatrix& fresh) {
  const std::vector<int> groups = groups_of(design);
  const std::vector<double> cor = doubles_of(field(design, "cor"));
  const std::size_t count = Rf_asInteger(field(design, "count"));
  const std::size_t n = kept.nrow();
  const std::size_t d = groups.size();
  const std::size_t rows = 2 * count * n;
  Rcpp::NumericMatrix runs = quasimc::new_matrix(rows, d);
  const std::array<const double*, 3> given{picks.begin(), kept.begin(), fresh.begin()};
  double* out = runs.begin();
  quasimc::parallel_runs(n, 1 + (1 << 16) / (d * d * d), [&](std::size_t first, std::size_t size) {
    std::vector<double> own_kept(d);
    std::vector<double> own_fresh(d);
    for (std::size_t i = first; i < first + size; ++i) {
      for (std::size_t j = 0; j < d; ++j) {
        own_kept[j] = given[1][j * n + i];
        own_fresh[j] = given[2][j * n + i];
      }
      const auto put = [&](std::size_t run, const std::vector<double>& values) {
        for (std::size_t j = 0; j < d; ++j) out[j * rows + run * n + i] = values[j];
      };
      quasimc::shapley_runs(own_kept, own_fresh, cor, groups,
                            quasimc::random_order(given[0] + i, n, count), put);
    }
  });
  return runs;
}

// For each output in turn, the variance and each group's part of it. `y` has the values at the runs
// of cpp_shapley_runs(). The terms of every `pooled` consecutive base points are averaged.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_shapley_terms(const Rcpp::NumericMatrix& picks,
                                      const Rcpp::NumericMatrix& y, int pooled) {
  const std::size_t n = picks.nrow();
  const std::size_t count = y.nrow() / n / 2;
  const std::size_t rows = n / pooled;
  Rcpp::NumericMatrix terms(static_cast<int>(rows), static_cast<int>(1 + count) * y.ncol());
  for (std::size_t i = 0; i < n; ++i) {
    const std::vector<int> order = quasimc::random_order(picks.begin() + i, n, count);
    for (std::size_t k = 0; k < static_cast<std::size_t>(y.ncol()); ++k) {
      quasimc::add_shapley_terms(y.begin() + k * y.nrow() + i, n, order, 1.0 / pooled,
                                 terms.begin() + k * (1 + count) * rows + i / pooled, rows);
    }
  }
  return terms;
}

// The fields of FirstOrder, with a column for each output. `sorted` is the input in the order of
// `rows`, and the columns of `y` are standardised.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_first_order(SEXP sorted, SEXP rows, bool labels,
                                    const Rcpp::NumericMatrix& y) {
  const quasimc::BinnedFit fit(doubles_of(sorted), labels);
  const std::size_t n = y.nrow();
  const int* row = INTEGER(rows);
  const double* values = y.begin();
  std::vector<quasimc::FirstOrder> found(y.ncol());
  quasimc::parallel_for(found.size(), [&](std::size_t k) {
    std::vector<double> column(n);
    for (std::size_t i = 0; i < n; ++i) column[i] = values[k * n + row[i] - 1];
    found[k] = fit.index(column);
  });
  return quasimc::to_columns(found);
}
