// Bindings for estimate/.
#include <numeric>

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

// The fields of a TailFit, in a column for the lower and one for the upper tail of each output.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_fit_tails(const Rcpp::NumericMatrix& extremes, double count) {
  const std::size_t rows = extremes.nrow();
  const std::size_t columns = extremes.ncol();
  const std::size_t ranks = std::min<std::size_t>(quasimc::to_word(count) / 4, rows / 2);
  Rcpp::NumericMatrix fits = quasimc::new_matrix(5, 2 * columns);
  for (std::size_t tail = 0; tail < 2 * columns; ++tail) {
    const double* x = extremes.begin() + tail / 2 * rows;
    const quasimc::TailFit fit = quasimc::fit_tail(
        ranks, [=](std::size_t i) { return x[tail % 2 == 0 ? i : rows - 1 - i]; });
    const std::array fields{fit.shape, fit.scale, fit.error, fit.bend, fit.misfit};
    std::copy(fields.begin(), fields.end(), fits.begin() + 5 * tail);
  }
  return fits;
}

// The largest gap among the extremes of `count` values, and among some others in any order.
// [[Rcpp::export(rng = false)]]
double cpp_largest_gap(const Rcpp::NumericVector& extremes, double count,
                       std::vector<double> others, int least) {
  const auto gap = [=](const double* x, std::size_t n) {
    return quasimc::largest_step(x, n, 12, least);
  };
  const std::size_t n = extremes.size();
  if (n == quasimc::to_word(count)) return gap(extremes.begin(), n);
  std::sort(others.begin(), others.end());
  return std::max({gap(extremes.begin(), n / 2), gap(extremes.begin() + n / 2, n - n / 2),
                   gap(others.data(), others.size())});
}

// Of values at places in the unit interval: the largest step, and 1 if an end is steep.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_along_axis(const Rcpp::NumericVector& places,
                                   const Rcpp::NumericVector& values, int reach, double power) {
  const std::size_t n = places.size();
  const double* at = places.begin();
  std::vector<std::size_t> order(n);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [=](std::size_t a, std::size_t b) { return at[a] < at[b]; });
  std::vector<double> u(n);
  std::vector<double> y(n);
  for (std::size_t i = 0; i < n; ++i) {
    u[i] = at[order[i]];
    y[i] = values.begin()[order[i]];
  }
  return {quasimc::largest_step(y.data(), n, reach, reach),
          quasimc::has_steep_end(u.data(), y.data(), n, power) ? 1.0 : 0.0};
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
