// Calling a user's R function on a block, or on each of its points.
#include "calling.h"

#include <Rversion.h>

namespace quasimc {

SEXP column_names(SEXP x) { return Rf_GetColNames(Rf_getAttrib(x, R_DimNamesSymbol)); }

SEXP variable(SEXP env, SEXP symbol, bool inherits) {
#if R_VERSION >= R_Version(4, 5, 0)
  return R_getVarEx(symbol, env, inherits ? TRUE : FALSE, R_NilValue);
#else
  SEXP value = inherits ? Rf_findVar(symbol, env) : Rf_findVarInFrame(env, symbol);
  if (TYPEOF(value) == PROMSXP) value = Rf_eval(value, env);
  return value == R_UnboundValue ? R_NilValue : value;
#endif
}

bool is_plain(SEXP x) {
  const int type = TYPEOF(x);
  return (type == REALSXP || type == INTSXP || type == LGLSXP) && !Rf_isObject(x);
}

namespace {

SEXP scalar_at(SEXP x, R_xlen_t i) {
  switch (TYPEOF(x)) {
    case REALSXP:
      return Rf_ScalarReal(REAL(x)[i]);
    case INTSXP:
      return Rf_ScalarInteger(INTEGER(x)[i]);
    case LGLSXP:
      return Rf_ScalarLogical(LOGICAL(x)[i]);
    default:
      return Rf_ScalarString(STRING_ELT(x, i));
  }
}

void name_columns(SEXP x, SEXP names) {
  if (names == R_NilValue) return;
  SEXP both = PROTECT(Rf_allocVector(VECSXP, 2));
  SET_VECTOR_ELT(both, 1, names);
  Rf_setAttrib(x, R_DimNamesSymbol, both);
  UNPROTECT(1);
}

SEXP matrix_row(SEXP x, R_xlen_t i, bool as_row) {
  const int d = Rf_ncols(x);
  const R_xlen_t n = Rf_nrows(x);
  SEXP point = PROTECT(as_row ? Rf_allocMatrix(REALSXP, 1, d) : Rf_allocVector(REALSXP, d));
  const double* from = REAL(x) + i;
  double* to = REAL(point);
  for (int j = 0; j < d; ++j) to[j] = from[j * n];
  if (as_row) {
    name_columns(point, column_names(x));
  } else {
    Rf_setAttrib(point, R_NamesSymbol, column_names(x));
  }
  UNPROTECT(1);
  return point;
}

// Extracts point i of a block, as a vector or list or, if `as_row`, as a block of one row.
SEXP point_at(SEXP x, R_xlen_t i, bool as_row) {
  if (Rf_isMatrix(x)) return matrix_row(x, i, as_row);
  const bool is_frame = TYPEOF(x) == VECSXP;
  SEXP point = PROTECT(is_frame ? Rf_allocVector(VECSXP, XLENGTH(x)) : scalar_at(x, i));
  if (is_frame) {
    for (R_xlen_t j = 0; j < XLENGTH(x); ++j) {
      SET_VECTOR_ELT(point, j, point_at(VECTOR_ELT(x, j), i, as_row));
    }
    Rf_setAttrib(point, R_NamesSymbol, Rf_getAttrib(x, R_NamesSymbol));
  }
  if (is_frame ? as_row : Rf_isFactor(x) != 0) Rf_copyMostAttrib(x, point);
  if (is_frame && as_row) {
    Rf_setAttrib(point, R_RowNamesSymbol, PROTECT(Rf_ScalarInteger(1)));
    UNPROTECT(1);
  }
  UNPROTECT(1);
  return point;
}

SEXP name_at(SEXP names, R_xlen_t i) {
  const bool named = names != R_NilValue && CHAR(STRING_ELT(names, i))[0] != '\0';
  return named ? Rf_installTrChar(STRING_ELT(names, i)) : R_NilValue;
}

SEXP numbered(const char* stem, R_xlen_t i) {
  std::array<char, 32> text{};
  std::snprintf(text.data(), text.size(), "%s%ld", stem, static_cast<long>(i + 1));
  return Rf_install(text.data());
}

// Builds the call f(x = x, ...), with the inputs first. The call holds only symbols, so that an
// error message prints it briefly. The function and its further arguments are bound in `env`.
SEXP new_call(Function function, SEXP env) {
  auto [fun, args, takes] = function;
  const R_xlen_t count = XLENGTH(takes);
  SEXP call = PROTECT(Rf_allocVector(LANGSXP, 1 + count + Rf_xlength(args)));
  static SEXP name = Rf_install("f");
  SETCAR(call, name);
  Rf_defineVar(CAR(call), fun, env);
  SEXP cell = CDR(call);
  for (R_xlen_t i = 0; i < count; ++i, cell = CDR(cell)) {
    SET_TAG(cell, name_at(takes, i));
    SETCAR(cell, TAG(cell) == R_NilValue ? numbered("x", i) : TAG(cell));
  }
  for (R_xlen_t i = 0; i < Rf_xlength(args); ++i, cell = CDR(cell)) {
    SET_TAG(cell, name_at(Rf_getAttrib(args, R_NamesSymbol), i));
    SETCAR(cell, numbered("argument_", i));
    Rf_defineVar(CAR(cell), VECTOR_ELT(args, i), env);
  }
  UNPROTECT(1);
  return call;
}

// Returns work(call_with), where call_with(input) calls the function with input(j) as argument j. R
// may jump out of it, so it holds nothing that needs a destructor.
template <class Work>
SEXP with_caller(Function function, Work work) {
  return Rcpp::unwindProtect([&] {
    SEXP outer = PROTECT(R_NewEnv(R_BaseEnv, 0, 0));
    SEXP inner = PROTECT(R_NewEnv(outer, 0, 0));
    SEXP call = PROTECT(new_call(function, outer));
    SEXP result = work([&](auto input) {
      SEXP cell = CDR(call);
      for (R_xlen_t j = 0; j < XLENGTH(function.takes); ++j, cell = CDR(cell)) {
        Rf_defineVar(CAR(cell), PROTECT(input(j)), inner);
        UNPROTECT(1);
      }
      return Rf_eval(call, inner);
    });
    UNPROTECT(3);
    return result;
  });
}

// The names of the outputs at one point. A single output's name is ignored, since it is usually
// inherited from an input.
SEXP output_names(SEXP x) {
  if (XLENGTH(x) == 1) return R_NilValue;
  return Rf_isMatrix(x) && Rf_nrows(x) == 1 ? column_names(x) : Rf_getAttrib(x, R_NamesSymbol);
}

// Is a value a matrix of several rows with column names? R may read it as a time series.
bool is_table(SEXP x) { return Rf_isMatrix(x) && Rf_nrows(x) > 1 && column_names(x) != R_NilValue; }

// A matrix with a row for each element, if all are plain numbers of one length and under the same
// names; otherwise the list itself.
SEXP stack(SEXP values) {
  const R_xlen_t n = XLENGTH(values);
  if (n == 0 || !is_plain(VECTOR_ELT(values, 0)) || is_table(VECTOR_ELT(values, 0))) return values;
  const R_xlen_t k = XLENGTH(VECTOR_ELT(values, 0));
  SEXP names = output_names(VECTOR_ELT(values, 0));
  bool logical = true;
  for (R_xlen_t i = 0; i < n; ++i) {
    SEXP value = VECTOR_ELT(values, i);
    if (!is_plain(value) || XLENGTH(value) != k) return values;
    if (k > 1 && !R_compute_identical(output_names(value), names, 0)) return values;
    logical = logical && TYPEOF(value) == LGLSXP;
  }
  SEXP result = PROTECT(Rf_allocMatrix(REALSXP, static_cast<int>(n), static_cast<int>(k)));
  double* out = REAL(result);
  for (R_xlen_t i = 0; i < n; ++i) {
    SEXP value = PROTECT(Rf_coerceVector(VECTOR_ELT(values, i), REALSXP));
    for (R_xlen_t j = 0; j < k; ++j) out[i + j * n] = REAL(value)[j];
    UNPROTECT(1);
  }
  name_columns(result, names);
  result = logical ? Rf_coerceVector(result, LGLSXP) : result;
  UNPROTECT(1);
  return result;
}

}  // namespace

SEXP call_block(Function function, SEXP inputs) {
  return with_caller(function, [&](auto call_with) {
    return call_with([&](R_xlen_t j) { return VECTOR_ELT(inputs, j); });
  });
}

SEXP call_each(Function function, SEXP inputs, const int* rows, R_xlen_t count, bool as_row) {
  return with_caller(function, [&](auto call_with) {
    SEXP values = PROTECT(Rf_allocVector(VECSXP, count));
    for (R_xlen_t i = 0; i < count; ++i) {
      const auto input = [&](R_xlen_t j) {
        return point_at(VECTOR_ELT(inputs, j), rows[i] - 1, as_row);
      };
      SET_VECTOR_ELT(values, i, call_with(input));
    }
    values = stack(values);
    UNPROTECT(1);
    return values;
  });
}

SEXP columns_of(SEXP x, SEXP columns) {
  const R_xlen_t n = Rf_nrows(x);
  SEXP result = PROTECT(Rf_allocVector(VECSXP, XLENGTH(columns)));
  for (R_xlen_t j = 0; j < XLENGTH(columns); ++j) {
    SEXP column = SET_VECTOR_ELT(result, j, Rf_allocVector(REALSXP, n));
    std::copy_n(REAL(x) + (INTEGER(columns)[j] - 1) * n, n, REAL(column));
  }
  UNPROTECT(1);
  return result;
}

}  // namespace quasimc

// [[Rcpp::export(rng = false)]]
SEXP cpp_call(SEXP fun, SEXP args, SEXP takes, SEXP inputs) {
  return quasimc::call_block({fun, args, takes}, inputs);
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_call_each(SEXP fun, SEXP args, SEXP takes, SEXP inputs, const Rcpp::IntegerVector& rows,
                   bool as_row) {
  return quasimc::call_each({fun, args, takes}, inputs, rows.begin(), rows.size(), as_row);
}

// The points of a block, as a list.
// [[Rcpp::export(rng = false)]]
SEXP cpp_each_point(SEXP x, int n) {
  SEXP points = PROTECT(Rf_allocVector(VECSXP, n));
  for (int i = 0; i < n; ++i) SET_VECTOR_ELT(points, i, quasimc::point_at(x, i, false));
  UNPROTECT(1);
  return points;
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_columns(SEXP x, SEXP columns) { return quasimc::columns_of(x, columns); }
