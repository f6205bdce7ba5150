// Bindings for estimate/.
#include <numeric>

#include "bindings.h"
#include "estimate/grid.h"
#include "estimate/summary.h"
#include "estimate/tails.h"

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

// The mean of the first `count` rows, which are independent: a list of `estimate`, `std_error`,
// `cor` and `count`. One row has NA for its standard error.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_mean_of_rows(const Rcpp::NumericMatrix& rows, double count) {
  const quasimc::Layout layout{static_cast<std::size_t>(rows.ncol()), true};
  std::vector<double> summary(layout.size());
  quasimc::summarise(layout, rows.begin(), rows.nrow(), quasimc::to_word(count), summary.data());
  const double* means = summary.data() + quasimc::Layout::mean(0);
  Rcpp::NumericVector error(means + layout.k, means + 2 * layout.k);
  for (double& spread : error) spread = count > 1 ? spread / std::sqrt(count - 1) : NA_REAL;
  Rcpp::NumericMatrix cor = quasimc::new_matrix(layout.k, layout.k);
  std::copy_n(summary.data() + layout.cor(0, 0), layout.k * layout.k, cor.begin());
  static const quasimc::Record kFields({"estimate", "std_error", "cor", "count"});
  return kFields.of(Rcpp::NumericVector(means, means + layout.k), error, cor, count);
}

// Rows `first` to `first + k - 1` of the cells' summaries, from 0, averaged over the strata: a
// matrix with a row for each replicate.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_by_replicate(const Rcpp::NumericMatrix& totals, int first, int k,
                                     const std::vector<double>& probability) {
  const std::size_t strata = probability.size();
  const std::size_t replicates = totals.ncol() / strata;
  Rcpp::NumericMatrix result = quasimc::new_matrix(replicates, k);
  for (int j = 0; j < k; ++j) {
    for (std::size_t r = 0; r < replicates; ++r) {
      double sum = 0;
      for (std::size_t h = 0; h < strata; ++h)
        sum += probability[h] * totals(first + j, r * strata + h);
      result(r, j) = sum;
    }
  }
  return result;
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

// The least and the greatest value of each column, as two rows.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_ranges(const Rcpp::NumericMatrix& values) {
  const std::size_t rows = values.nrow();
  Rcpp::NumericMatrix result = quasimc::new_matrix(2, values.ncol());
  for (int j = 0; j < values.ncol(); ++j) {
    const double* column = values.begin() + j * rows;
    const auto [least, most] = std::minmax_element(column, column + rows);
    result(0, j) = *least;
    result(1, j) = *most;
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
std::vector<bool> cpp_heavy_tails(const Rcpp::NumericMatrix& extremes, bool ends_light = false) {
  const std::size_t rows = extremes.nrow();
  std::vector<bool> heavy(extremes.ncol());
  for (std::size_t j = 0; j < heavy.size(); ++j) {
    heavy[j] = quasimc::has_heavy_tail(extremes.begin() + j * rows, rows, ends_light);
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

// A lower bound on each output's standard error, from jumps and tails that the replicates may have
// missed. Returns a list of `floor` and the flags `reachable`, `unseen` and `heavy`. See
// floor_error() in R for the arguments that it passes. A jump is a gap among the extremes of
// `count` values or among the `first` values, or one of the `steps` along the axis.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_floors(const Rcpp::NumericMatrix& extremes, SEXP first, double count, int replicates,
                      const Rcpp::NumericVector& std_error, SEXP steps, SEXP weights, bool logical,
                      bool with_tails) {
  const std::size_t n = extremes.nrow();
  const R_xlen_t k = std_error.size();
  const auto gap = [=](const double* x, std::size_t length) {
    return quasimc::largest_step(x, length, 12, std::min(replicates, 12));
  };
  Rcpp::NumericVector floor(k);
  Rcpp::LogicalVector reachable(k);
  Rcpp::LogicalVector unseen(k);
  Rcpp::LogicalVector heavy(k);
  const Rcpp::Shield<SEXP> others(Rf_coerceVector(first, REALSXP));
  for (R_xlen_t j = 0; j < k; ++j) {
    const double* x = extremes.begin() + j * n;
    unseen[j] = x[0] == x[n - 1] && (x[0] == 0 || (logical && x[0] == 1));
    heavy[j] = quasimc::has_heavy_tail(x, n);
    reachable[j] = !Rf_isNull(weights) &&
                   std_error[j] < std::sqrt(2.0 * replicates) * (x[n - 1] - x[0]) / count;
    if (!reachable[j]) continue;
    double jump = Rf_isNull(steps) ? 0 : REAL(steps)[j];
    if (n == quasimc::to_word(count)) {
      jump = std::max(jump, gap(x, n));
    } else {
      const std::size_t rows = Rf_isNull(first) ? 0 : Rf_nrows(first);
      std::vector<double> sorted(REAL(others) + j * rows, REAL(others) + (j + 1) * rows);
      quasimc::sort_values(sorted);
      jump = std::max({jump, gap(x, n / 2), gap(x + n / 2, n - n / 2), gap(sorted.data(), rows)});
    }
    // If one replicate differed by a jump, the factor would be 1 rather than 1.15. Tails use the
    // first weight: they lie in strata of high variance, whose points weigh no more than others.
    const double* weight = REAL(weights) + (2 * j) % XLENGTH(weights);
    const double tails = with_tails ? quasimc::tail_error(x, n, replicates, count) : 0;
    floor[j] = std::max(1.15 * jump * weight[1], tails * weight[0]);
  }
  static const quasimc::Record kFields({"floor", "reachable", "unseen", "heavy"});
  return kFields.of(floor, reachable, unseen, heavy);
}

// Given values at points of the unit interval, returns the largest jump, and 1 if they steepen
// towards an end (otherwise 0).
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
  static const quasimc::Record kFields({"u", "weights"});
  return kFields.of(u, weights);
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

// Plans the next segments of a stage: each has at most `piece` points, and together they have about
// `points`. In each cell the stage runs from `start` to `target`, and has reached `done`. A design
// that is not `extensible` uses new replicates in each stage, and counts its points from the start
// of the stage.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_next_segments(const Rcpp::NumericVector& done, const Rcpp::NumericVector& start,
                             const Rcpp::NumericVector& target, double piece, double points,
                             double stage, bool extensible) {
  std::array<std::vector<double>, 6> columns;
  std::vector<bool> starts_stage;
  const auto cells = static_cast<double>(done.size());
  for (R_xlen_t i = 0; i < done.size(); ++i) {
    const auto cell = static_cast<double>(i);
    const double replicate = extensible ? cell : cell + (stage - 1) * cells;
    double place = done[i];
    while (place < target[i] && points > 0) {
      const double count = std::min(target[i] - place, piece);
      const double first = extensible ? place : place - start[i];
      const std::array row{cell + 1, place, replicate, first, count, target[i] - start[i]};
      for (std::size_t j = 0; j < row.size(); ++j) columns[j].push_back(row[j]);
      starts_stage.push_back(i == 0 && place == start[0]);
      place += count;
      points -= count;
    }
  }
  static const quasimc::Record kFields(
      {"cell", "place", "replicate", "first", "count", "size", "starts_stage"});
  return kFields.of(columns[0], columns[1], columns[2], columns[3], columns[4], columns[5],
                    starts_stage);
}
