// Bindings for estimate/.
#include "bindings.h"
#include "estimate/grid.h"
#include "estimate/summary.h"
#include "estimate/tails.h"
#include "estimate/weights.h"

// One summary, as a column, for each run of `counts` rows.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_summarise(const Rcpp::NumericMatrix& values,
                                  const std::vector<double>& counts, bool full) {
  const quasimc::Layout layout{static_cast<std::size_t>(values.ncol()), full};
  const std::size_t rows = values.nrow();
  std::vector<std::size_t> starts{0};
  for (const double count : counts) starts.push_back(starts.back() + quasimc::to_word(count));
  Rcpp::NumericMatrix summaries = quasimc::new_matrix(layout.size(), counts.size());
  const double* in = values.begin();
  double* out = summaries.begin();
  const std::size_t grain = 1 + (counts.size() << 17) / (rows * layout.k);
  quasimc::parallel_runs(counts.size(), grain, [&](std::size_t first, std::size_t count) {
    for (std::size_t i = first; i < first + count; ++i) {
      quasimc::summarise(layout, in + starts[i], rows, starts[i + 1] - starts[i],
                         out + i * layout.size());
    }
  });
  return summaries;
}

// Merges column i of `summaries` into column cells[i] of a copy of `totals`, in order.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_merge(const Rcpp::NumericMatrix& totals,
                              const Rcpp::NumericMatrix& summaries, const std::vector<int>& cells,
                              int columns) {
  const quasimc::Layout layout{static_cast<std::size_t>(columns), totals.nrow() > 1 + 3 * columns};
  Rcpp::NumericMatrix result = Rcpp::clone(totals);
  for (std::size_t i = 0; i < cells.size(); ++i) {
    quasimc::merge(layout, result.begin() + (cells[i] - 1) * layout.size(),
                   summaries.begin() + i * layout.size());
  }
  return result;
}

// The extremes of each column of `kept` together with the same column of `values`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_extremes(const Rcpp::NumericMatrix& kept,
                                 const Rcpp::NumericMatrix& values) {
  const std::size_t before = kept.nrow();
  const std::size_t rows = values.nrow();
  const std::size_t after = std::min(before + rows, 2 * quasimc::kTail);
  Rcpp::NumericMatrix result = quasimc::new_matrix(after, kept.ncol());
  for (std::size_t j = 0; j < static_cast<std::size_t>(kept.ncol()); ++j) {
    std::vector<double> column(kept.begin() + j * before, kept.begin() + (j + 1) * before);
    quasimc::keep_extremes(column, values.begin() + j * rows, rows);
    std::copy(column.begin(), column.end(), result.begin() + j * after);
  }
  return result;
}

// [[Rcpp::export(rng = false)]]
std::vector<bool> cpp_heavy_tails(const Rcpp::NumericMatrix& extremes) {
  const std::size_t rows = extremes.nrow();
  std::vector<bool> heavy(extremes.ncol());
  for (std::size_t j = 0; j < heavy.size(); ++j) {
    heavy[j] = quasimc::has_heavy_tail(extremes.begin() + j * rows, rows);
  }
  return heavy;
}

// [[Rcpp::export(rng = false)]]
double cpp_largest_step(const Rcpp::NumericVector& x, int reach, int least) {
  return quasimc::largest_step(x.begin(), x.size(), reach, least);
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_weigh(const Rcpp::NumericMatrix& values,
                              const Rcpp::NumericVector& log_weight) {
  const std::size_t rows = values.nrow();
  Rcpp::NumericMatrix result = quasimc::new_matrix(rows, values.ncol());
  for (std::size_t j = 0; j < static_cast<std::size_t>(values.ncol()); ++j) {
    quasimc::weigh(values.begin() + j * rows, log_weight.begin(), rows, result.begin() + j * rows);
  }
  return result;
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

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_grid(const Rcpp::List& axes, double first, int n) {
  std::vector<quasimc::Axis> parts;
  for (SEXP element : axes) {
    const Rcpp::List axis(element);
    parts.push_back({quasimc::to_word(axis["nodes"]), axis["offset"], axis["steps"],
                     quasimc::to_word(axis["period"]),
                     static_cast<std::uint64_t>(Rf_ncols(axis["weights"])),
                     quasimc::numbers(axis["weights"])});
  }
  Rcpp::NumericMatrix u = quasimc::new_matrix(n, parts.size());
  Rcpp::NumericMatrix weights = quasimc::new_matrix(n, 2);
  quasimc::fill_grid(parts, quasimc::to_word(first), n, u.begin(), weights.begin());
  return Rcpp::List::create(Rcpp::Named("u") = u, Rcpp::Named("weights") = weights);
}

// `sums` has a column for each output, with a compensated pair for each column of `weights`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_add_products(const Rcpp::NumericMatrix& sums,
                                     const Rcpp::NumericMatrix& values,
                                     const Rcpp::NumericMatrix& weights) {
  Rcpp::NumericMatrix result = Rcpp::clone(sums);
  const std::size_t n = values.nrow();
  for (std::size_t pair = 0; pair < static_cast<std::size_t>(sums.size()) / 2; ++pair) {
    quasimc::add_products(values.begin() + pair / 2 * n, weights.begin() + pair % 2 * n, n,
                          result.begin() + 2 * pair);
  }
  return result;
}
