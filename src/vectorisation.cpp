// Bindings for integrand/spot_check.h: the vectorisation check, which compares the values of a
// block with one-point calls. See R/integrand-vectorisation.R.
#include "integrand/spot_check.h"

#include <numeric>

#include "calling.h"
#include "points/philox.h"

namespace {

using quasimc::variable;

// Extremes are checked in at most this many input columns, and this many output columns.
constexpr std::size_t kWatched = 64;

// A column of doubles or of integers.
struct Column {
  const double* doubles;
  const int* integers;

  [[nodiscard]] double at(std::size_t i) const {
    if (doubles) return doubles[i];
    return integers[i] == NA_INTEGER ? NA_REAL : integers[i];
  }
};

// Adds the numeric columns of a block of n rows, or of a list of them, until there are `most`.
void add_columns(SEXP x, std::size_t n, std::size_t most, std::vector<Column>& columns) {
  const auto length = static_cast<std::size_t>(Rf_xlength(x));
  if (TYPEOF(x) == VECSXP) {
    for (std::size_t j = 0; j < length; ++j) add_columns(VECTOR_ELT(x, j), n, most, columns);
  }
  for (std::size_t first = 0; first < length && columns.size() < most; first += n) {
    if (TYPEOF(x) == REALSXP) columns.push_back({REAL(x) + first, nullptr});
    if (TYPEOF(x) == INTSXP || TYPEOF(x) == LGLSXP)
      columns.push_back({nullptr, INTEGER(x) + first});
  }
}

// Row numbers as R counts them, in order and each once.
std::vector<int> row_numbers(std::vector<std::size_t> rows) {
  std::sort(rows.begin(), rows.end());
  rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
  std::vector<int> numbers(rows.size());
  std::transform(rows.begin(), rows.end(), numbers.begin(),
                 [](std::size_t row) { return static_cast<int>(row + 1); });
  return numbers;
}

struct Picked {
  std::vector<std::size_t> random;
  std::vector<std::size_t> extreme;
};

// Picks the rows to check in a block whose segments have `counts` rows (one segment, if those do
// not add up). In each segment it picks every stride-th row, or one row if `strides` is NULL, and
// the rows that set a new minimum or maximum of a column. The extremes so far are stored under
// `key` in the environment `records`.
Picked pick_rows(SEXP inputs, SEXP values, SEXP counts, SEXP strides, SEXP records, SEXP key) {
  const std::size_t n = Rf_nrows(values);
  std::vector<Column> columns;
  add_columns(inputs, n, kWatched, columns);
  add_columns(values, n, columns.size() + kWatched, columns);
  std::vector<double> sizes;
  if (counts != R_NilValue) sizes.assign(REAL(counts), REAL(counts) + XLENGTH(counts));
  const auto total = static_cast<double>(n);
  if (std::accumulate(sizes.begin(), sizes.end(), 0.0) != total) sizes = {total};

  const auto length = static_cast<R_xlen_t>(2 * columns.size());
  SEXP before = variable(records, key);
  const Rcpp::Shield<SEXP> after(Rf_allocVector(REALSXP, length));
  double* ends = REAL(after);
  for (R_xlen_t i = 0; i < length; ++i) {
    ends[i] = Rf_xlength(before) == length ? REAL(before)[i] : (i % 2 == 0 ? R_PosInf : R_NegInf);
  }
  Picked picked;
  std::size_t first = 0;
  for (std::size_t segment = 0; segment < sizes.size(); ++segment) {
    const auto count = static_cast<std::size_t>(sizes[segment]);
    if (count == 0) continue;
    const double stride = strides == R_NilValue ? total : REAL(strides)[segment % XLENGTH(strides)];
    const std::uint64_t word =
        quasimc::replicate_key(quasimc::to_bits(columns[0].at(first)), count);
    quasimc::pick_at_random(word, first, count, static_cast<std::size_t>(stride), picked.random);
    for (std::size_t j = 0; j < columns.size(); ++j) {
      quasimc::Records own{ends[2 * j], ends[2 * j + 1]};
      if (columns[j].doubles) {
        quasimc::pick_records(columns[j].doubles, first, count, own, picked.extreme);
      } else {
        quasimc::pick_records(columns[j].integers, first, count, own, picked.extreme);
      }
      ends[2 * j] = own.least;
      ends[2 * j + 1] = own.most;
    }
    first += count;
  }
  Rf_defineVar(key, after, records);
  return picked;
}

// The first row of `alone` that differs from row `rows[i]` of `values`, from 1, or 0 if none does.
int first_different(SEXP values, const std::vector<int>& rows, SEXP alone) {
  const std::size_t n = Rf_nrows(values);
  const std::size_t k = Rf_ncols(values);
  if (Rf_xlength(alone) != static_cast<R_xlen_t>(k * rows.size())) return 1;
  std::vector<Column> together;
  std::vector<Column> apart;
  add_columns(values, n, k, together);
  add_columns(alone, rows.size(), k, apart);
  for (std::size_t j = 0; j < apart.size(); ++j) {
    double allowed = -1;
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const double value = together[j].at(rows[i] - 1);
      if (quasimc::close(value, apart[j].at(i))) continue;
      const double* column = together[j].doubles;
      if (allowed < 0) allowed = column ? quasimc::cancellation(column, n) : 0;
      if (!(std::abs(value - apart[j].at(i)) <= allowed)) return static_cast<int>(i + 1);
    }
  }
  return 0;
}

// Strings that the collector never frees, since they are the names of symbols.
template <class... Texts>
std::array<SEXP, sizeof...(Texts)> lasting(Texts... texts) {
  return {PRINTNAME(Rf_install(texts))...};
}

bool is_word(SEXP x, const char* word) {
  return x != R_NilValue && std::strcmp(CHAR(STRING_ELT(x, 0)), word) == 0;
}

// The fields of an integrand that R/integrand-arguments.R describes.
class RIntegrand {
 public:
  explicit RIntegrand(SEXP list) {
    static const auto kNames = lasting("fun", "args", "takes", "label", "columns", "frame", "mode",
                                       "alone", "outputs", "complex", "trusted", "stepper");
    const std::array places{&function_.fun, &function_.args, &function_.takes, &label_,
                            &columns_,      &frame_,         &mode_,           &alone_,
                            &outputs_,      &complex_,       &trusted_,        &stepper_};
    for (SEXP* place : places) *place = R_NilValue;
    SEXP names = Rf_getAttrib(list, R_NamesSymbol);
    for (R_xlen_t i = 0; i < XLENGTH(list); ++i) {
      // R keeps one copy of each string.
      SEXP name = STRING_ELT(names, i);
      for (std::size_t j = 0; j < places.size(); ++j) {
        if (name == kNames[j]) *places[j] = VECTOR_ELT(list, i);
      }
    }
  }

  [[nodiscard]] SEXP label() const { return STRING_ELT(label_, 0); }

  [[nodiscard]] bool is_trusted() const { return trusted_ != R_NilValue; }

  // Are its checked rows evaluated in some other way than one at a time? R then does that.
  [[nodiscard]] bool is_checked_in_r() const {
    return is_word(alone_, "pair") || stepper_ != R_NilValue;
  }

  // The same as integrand_inputs(), or NULL in the cases that only the R code handles.
  [[nodiscard]] SEXP inputs(SEXP x) const {
    const bool is_matrix = Rf_isMatrix(x) && TYPEOF(x) == REALSXP;
    if (TYPEOF(columns_) == INTSXP && is_matrix) return quasimc::columns_of(x, columns_);
    const bool as_given = frame_ == R_NilValue && !(is_matrix && is_word(mode_, "vector"));
    if (columns_ != R_NilValue || !as_given) return R_NilValue;
    SEXP whole = Rf_allocVector(VECSXP, 1);
    SET_VECTOR_ELT(whole, 0, x);
    return whole;
  }

  [[nodiscard]] SEXP together(SEXP inputs) const { return quasimc::call_block(function_, inputs); }

  [[nodiscard]] SEXP alone(SEXP inputs, const std::vector<int>& rows) const {
    const auto count = static_cast<R_xlen_t>(rows.size());
    return quasimc::call_each(function_, inputs, rows.data(), count, !is_word(alone_, "point"));
  }

  // Converts a result to a matrix of n rows, or returns NULL if the R code must interpret it.
  [[nodiscard]] SEXP as_values(SEXP value, int n) const {
    if (!quasimc::is_plain(value) || complex_ != R_NilValue) return R_NilValue;
    if (Rf_isMatrix(value)) {
      const bool named =
          outputs_ == R_NilValue || R_compute_identical(quasimc::column_names(value), outputs_, 0);
      return Rf_nrows(value) == n && Rf_ncols(value) > 0 && named ? value : R_NilValue;
    }
    if (XLENGTH(value) != n || outputs_ != R_NilValue || Rf_isArray(value)) return R_NilValue;
    const Rcpp::Shield<SEXP> column(MAYBE_REFERENCED(value) ? Rf_duplicate(value) : value);
    const Rcpp::Shield<SEXP> dim(Rf_allocVector(INTSXP, 2));
    INTEGER(dim)[0] = n;
    INTEGER(dim)[1] = 1;
    Rf_setAttrib(column, R_NamesSymbol, R_NilValue);
    Rf_setAttrib(column, R_DimSymbol, dim);
    return column;
  }

  // Do the one-point results match the block's values at `rows`? False also if R must decide.
  [[nodiscard]] bool agrees(SEXP values, const std::vector<int>& rows, SEXP alone) const {
    if (!Rf_isMatrix(alone) || complex_ != R_NilValue) return false;
    const bool named =
        Rf_ncols(alone) == 1 ||
        R_compute_identical(quasimc::column_names(alone), quasimc::column_names(values), 0);
    return named && first_different(values, rows, alone) == 0;
  }

 private:
  quasimc::Function function_{};
  SEXP label_{};
  SEXP columns_{};
  SEXP frame_{};
  SEXP mode_{};
  SEXP alone_{};
  SEXP outputs_{};
  SEXP complex_{};
  SEXP trusted_{};
  SEXP stepper_{};
};

SEXP generator_state() { return variable(R_GlobalEnv, R_SeedsSymbol); }

// The key under which a function's extremes are stored. Within a block that has segments, each call
// gets its own key.
SEXP records_key(const RIntegrand& integrand, SEXP checks) {
  static SEXP turn_symbol = Rf_install("turn");
  SEXP label = integrand.label();
  SEXP before = variable(checks, turn_symbol);
  if (before == R_NilValue) return Rf_installChar(label);
  const int turn = Rf_asInteger(before) + 1;
  Rf_defineVar(turn_symbol, Rcpp::Shield<SEXP>(Rf_ScalarInteger(turn)), checks);
  return Rf_install((std::string(CHAR(label)) + " " + std::to_string(turn)).c_str());
}

// Returns `values` if they pass, and otherwise a list of what R needs to continue the check.
SEXP spot_check(const RIntegrand& integrand, SEXP inputs, SEXP values, SEXP strides, SEXP checks,
                bool drew) {
  static const std::array symbols{Rf_install("counts"), Rf_install("records"),
                                  Rf_install("postponed"), Rf_install("rows")};
  const Rcpp::Shield<SEXP> key(records_key(integrand, checks));
  Picked picked = pick_rows(inputs, values, variable(checks, symbols[0]), strides,
                            variable(checks, symbols[1]), key);
  const bool postponing = variable(checks, symbols[2]) != R_NilValue;
  if (!postponing)
    picked.random.insert(picked.random.end(), picked.extreme.begin(), picked.extreme.end());
  const std::vector<int> rows = row_numbers(std::move(picked.random));
  const Rcpp::Shield<SEXP> numbers(Rcpp::wrap(rows));
  Rf_defineVar(symbols[3], numbers, checks);
  const bool comparable = !drew && !integrand.is_checked_in_r();
  const Rcpp::Shield<SEXP> alone(comparable ? integrand.alone(inputs, rows) : R_NilValue);
  if (comparable && !postponing && integrand.agrees(values, rows, alone)) return values;
  static const quasimc::Record kFields({"values", "alone", "extreme", "key", "drew"});
  return kFields.of(values, static_cast<SEXP>(alone), row_numbers(picked.extreme),
                    CHAR(PRINTNAME(key)), drew);
}

SEXP new_check_state() {
  static const quasimc::Record kState({"records"});
  const Rcpp::RObject records(cpp_environment(R_NilValue));
  return cpp_environment(Rcpp::Shield<SEXP>(kState.of(records)));
}

}  // namespace

quasimc::SeparateChecks::SeparateChecks(SEXP spot_checks)
    : generator_(generator_state()),
      state_(spot_checks, Rf_install("state"), Rcpp::RObject(new_check_state())) {}

quasimc::SeparateChecks::~SeparateChecks() {
  if (generator_state() == generator_) return;
  if (generator_.isNULL()) {
    R_removeVarFromFrame(R_SeedsSymbol, R_GlobalEnv);
  } else {
    Rf_defineVar(R_SeedsSymbol, generator_, R_GlobalEnv);
  }
}

// Calls a function on a block and spot-checks the result. Returns the values if they pass.
// Otherwise it returns the list from spot_check(), or a list with the raw `value` for R to
// interpret. If `inputs` is NULL they are built here, or NULL is returned if R must build them.
// While the function runs, the check's state is hidden from nested calls, and its `rows` are NULL
// until the block call returns.
// [[Rcpp::export(rng = false)]]
SEXP cpp_checked_call(SEXP fields, SEXP x, SEXP inputs, SEXP strides, SEXP spot_checks) {
  static const std::array symbols{Rf_install("state"), Rf_install("rows"), Rf_install("in use")};
  const RIntegrand integrand(fields);
  const Rcpp::Shield<SEXP> given(inputs == R_NilValue ? integrand.inputs(x) : inputs);
  if (Rf_isNull(given)) return R_NilValue;
  const Rcpp::Shield<SEXP> checks(variable(spot_checks, symbols[0]));
  const Rcpp::Shield<SEXP> mark(Rf_ScalarString(PRINTNAME(symbols[2])));
  const quasimc::Rebinding in_use(spot_checks, symbols[0], mark);
  Rf_defineVar(symbols[1], R_NilValue, checks);
  const Rcpp::Shield<SEXP> before(generator_state());
  // Only a reference that R counts keeps the state from being overwritten in place.
  if (!Rf_isNull(before)) MARK_NOT_MUTABLE(before);
  const Rcpp::Shield<SEXP> value(integrand.together(given));
  const bool drew = !R_compute_identical(before, generator_state(), 0);
  const Rcpp::Shield<SEXP> values(integrand.as_values(value, Rf_nrows(x)));
  if (!Rf_isNull(values) && integrand.is_trusted() && !drew) return values;
  if (!Rf_isNull(values)) return spot_check(integrand, given, values, strides, checks, drew);
  static const quasimc::Record kFields({"value", "inputs", "drew"});
  return kFields.of(static_cast<SEXP>(value), static_cast<SEXP>(given), drew);
}

// The same check, for values that R has already converted.
// [[Rcpp::export(rng = false)]]
SEXP cpp_spot_check(SEXP fields, SEXP inputs, SEXP values, SEXP strides, SEXP checks, bool drew) {
  return spot_check(RIntegrand(fields), inputs, values, strides, checks, drew);
}

// Returns the values of a block if they are plain numbers, the function draws no random numbers,
// and every row matches a one-point call. Otherwise returns NULL.
// [[Rcpp::export(rng = false)]]
SEXP cpp_plain_trial(SEXP fields, SEXP x, SEXP spot_checks) {
  const quasimc::SeparateChecks checks(spot_checks);
  const quasimc::Rebinding in_use(spot_checks, Rf_install("state"),
                                  Rcpp::Shield<SEXP>(Rf_mkString("in use")));
  const RIntegrand integrand(fields);
  const Rcpp::Shield<SEXP> inputs(integrand.inputs(x));
  if (Rf_isNull(inputs)) return R_NilValue;
  const Rcpp::Shield<SEXP> before(generator_state());
  if (!Rf_isNull(before)) MARK_NOT_MUTABLE(before);
  const Rcpp::Shield<SEXP> value(integrand.together(inputs));
  const Rcpp::Shield<SEXP> values(integrand.as_values(value, Rf_nrows(x)));
  if (Rf_isNull(values) || !R_compute_identical(before, generator_state(), 0)) return R_NilValue;
  std::vector<int> rows(Rf_nrows(x));
  std::iota(rows.begin(), rows.end(), 1);
  const Rcpp::Shield<SEXP> alone(integrand.alone(inputs, rows));
  return integrand.agrees(values, rows, alone) ? static_cast<SEXP>(values) : R_NilValue;
}

// The rows of a block that go beyond the extremes stored under `key`.
// [[Rcpp::export(rng = false)]]
std::vector<int> cpp_extreme_rows(SEXP inputs, SEXP values, SEXP counts, SEXP records,
                                  const std::string& key) {
  return row_numbers(
      pick_rows(inputs, values, counts, R_NilValue, records, Rf_install(key.c_str())).extreme);
}

// [[Rcpp::export(rng = false)]]
int cpp_first_different(SEXP values, const std::vector<int>& rows, SEXP alone) {
  return first_different(values, rows, alone);
}
