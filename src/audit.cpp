// Bindings for callee/audit.h.
#include "callee/audit.h"

#include "bindings.h"
#include "points/philox.h"

namespace {

// Of the inputs, and of the outputs, this many columns have their extremes audited.
constexpr std::size_t kWatched = 64;

// A column of doubles or of integers.
struct Column {
  const double* doubles;
  const int* integers;

  [[nodiscard]] double at(std::size_t i) const { return doubles ? doubles[i] : integers[i]; }
};

// Adds the numeric columns of a block of n rows, or of a list of them, until there are `most`.
void add_columns(SEXP x, std::size_t n, std::size_t most, std::vector<Column>& columns) {
  const auto length = static_cast<std::size_t>(Rf_xlength(x));
  if (TYPEOF(x) == VECSXP) {
    for (std::size_t j = 0; j < length; ++j) add_columns(VECTOR_ELT(x, j), n, most, columns);
  }
  for (std::size_t first = 0; first < length && columns.size() < most; first += n) {
    if (TYPEOF(x) == REALSXP) columns.push_back({REAL(x) + first, nullptr});
    if (TYPEOF(x) == INTSXP || TYPEOF(x) == LGLSXP) columns.push_back({nullptr, INTEGER(x) + first});
  }
}

// Row numbers as R counts them, in order and each once.
Rcpp::IntegerVector row_numbers(std::vector<std::size_t>& rows) {
  std::sort(rows.begin(), rows.end());
  rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
  Rcpp::IntegerVector numbers(Rcpp::no_init(static_cast<R_xlen_t>(rows.size())));
  std::transform(rows.begin(), rows.end(), numbers.begin(),
                 [](std::size_t row) { return static_cast<int>(row + 1); });
  return numbers;
}

}  // namespace

// The rows to audit, in a block whose segments have `counts` rows. In each segment they are every
// stride-th row, unless its stride is 0, and those that break `before`, the least and the most of
// each column so far. Gives a list: all the rows, the random ones, the new records, and the rows that
// set them.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_pick_rows(SEXP inputs, SEXP values, const Rcpp::NumericVector& counts,
                         const Rcpp::NumericVector& strides, SEXP before) {
  const std::size_t n = Rf_nrows(values);
  std::vector<Column> columns;
  add_columns(inputs, n, kWatched, columns);
  add_columns(values, n, columns.size() + kWatched, columns);
  Rcpp::NumericVector after(Rcpp::no_init(static_cast<R_xlen_t>(2 * columns.size())));
  const bool known = Rf_xlength(before) == after.size();
  for (R_xlen_t i = 0; i < after.size(); ++i) {
    after[i] = known ? REAL(before)[i] : (i % 2 == 0 ? R_PosInf : R_NegInf);
  }
  std::vector<std::size_t> random;
  std::vector<std::size_t> rows;
  std::size_t first = 0;
  for (R_xlen_t segment = 0; segment < counts.size(); ++segment) {
    const auto count = static_cast<std::size_t>(counts[segment]);
    const auto stride = static_cast<std::size_t>(strides[segment % strides.size()]);
    if (count == 0) continue;
    if (first + count > n) Rcpp::stop("the segments are longer than their block");
    if (stride > 0) {
      const std::uint64_t word =
          quasimc::replicate_key(quasimc::to_bits(columns[0].at(first)), count);
      quasimc::pick_at_random(word, first, count, stride, random);
    }
    for (std::size_t j = 0; j < columns.size(); ++j) {
      quasimc::Records records{after[2 * j], after[2 * j + 1]};
      if (columns[j].doubles) {
        quasimc::pick_records(columns[j].doubles, first, count, records, rows);
      } else {
        quasimc::pick_records(columns[j].integers, first, count, records, rows);
      }
      after[2 * j] = records.least;
      after[2 * j + 1] = records.most;
    }
    first += count;
  }
  const Rcpp::IntegerVector extreme = row_numbers(rows);
  rows.insert(rows.end(), random.begin(), random.end());
  return Rcpp::List::create(row_numbers(rows), row_numbers(random), after, extreme);
}

// The first row of `alone` that differs from row `rows[i]` of `values`, from 1, or 0 if none does.
// [[Rcpp::export(rng = false)]]
int cpp_first_different(SEXP values, const Rcpp::IntegerVector& rows,
                        const Rcpp::NumericMatrix& alone) {
  const std::size_t n = Rf_nrows(values);
  if (Rf_ncols(values) != alone.ncol() || rows.size() != alone.nrow()) return 1;
  std::vector<Column> columns;
  add_columns(values, n, alone.ncol(), columns);
  for (int j = 0; j < alone.ncol(); ++j) {
    const Column& column = columns[j];
    double allowed = -1;
    for (int i = 0; i < alone.nrow(); ++i) {
      const bool missing = column.integers && column.integers[rows[i] - 1] == NA_INTEGER;
      const double value = missing ? NA_REAL : column.at(rows[i] - 1);
      if (quasimc::close(value, alone(i, j))) continue;
      if (allowed < 0) allowed = column.doubles ? quasimc::cancellation(column.doubles, n) : 0;
      if (!(std::abs(value - alone(i, j)) <= allowed)) return i + 1;
    }
  }
  return 0;
}
