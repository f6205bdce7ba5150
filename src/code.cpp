// A first look at a function's code, which spares most the full reading of R/integrand-code.R.
#include <string_view>

#include "bindings.h"

namespace {

enum class Code : int { other = 0, elementwise = 1, of_matrices = 2 };

// Functions of R whose value at a row takes nothing from the other rows.
constexpr std::array<std::string_view, 46> kElementwise{
    "+",      "-",     "*",    "/",     "^",     "(",     "{",    "<",     ">",    "<=",
    ">=",     "==",    "!=",   "&",     "|",     "!",     "%%",   "%/%",   "abs",  "sqrt",
    "exp",    "expm1", "log",  "log1p", "log2",  "log10", "sin",  "cos",   "tan",  "sinpi",
    "cospi",  "asin",  "acos", "atan",  "sinh",  "cosh",  "tanh", "floor", "sign", "gamma",
    "lgamma", "pmax",  "pmin", "dnorm", "pnorm", "qnorm"};

// Does a name mean R's own function where the code stands? The namespace of stats sees base too.
bool is_r_own(SEXP name, SEXP env) {
  static SEXP stats = R_FindNamespace(Rcpp::Shield<SEXP>(Rf_mkString("stats")));
  return Rf_findFun(name, env) == Rf_findFun(name, stats);
}

Code look_at(SEXP expr, SEXP env, int depth) {
  if (TYPEOF(expr) != LANGSXP) return Code::elementwise;
  if (TYPEOF(CAR(expr)) != SYMSXP || depth > 100) return Code::other;
  const std::string_view name = CHAR(PRINTNAME(CAR(expr)));
  const bool by_row = name == "rowSums" || name == "rowMeans" ||
                      (name == "[" && Rf_length(expr) > 3 && CADDR(expr) == R_MissingArg);
  const bool known =
      std::find(kElementwise.begin(), kElementwise.end(), name) != kElementwise.end();
  if (!(by_row || known) || !is_r_own(CAR(expr), env)) return Code::other;
  Code found = by_row ? Code::of_matrices : Code::elementwise;
  for (SEXP cell = CDR(expr); cell != R_NilValue; cell = CDR(cell)) {
    const Code part = look_at(CAR(cell), env, depth + 1);
    if (part == Code::other) return part;
    found = std::max(found, part);
  }
  return found;
}

}  // namespace

// 1 if a body and its defaults only combine values element by element, 2 if they also take a
// matrix apart by columns or sum its rows, and 0 for any other code.
// [[Rcpp::export(rng = false)]]
SEXP cpp_look_at_code(SEXP body, SEXP formals, SEXP env) {
  Code found = look_at(body, env, 0);
  for (SEXP cell = formals; cell != R_NilValue; cell = CDR(cell)) {
    if (look_at(CAR(cell), env, 0) == Code::other) found = Code::other;
  }
  return Rf_ScalarInteger(static_cast<int>(found));
}

// Is each formal argument, in a list or a pairlist, without a default?
// [[Rcpp::export(rng = false)]]
SEXP cpp_lacks_default(SEXP formals) {
  const Rcpp::Shield<SEXP> list(Rf_coerceVector(formals, VECSXP));
  SEXP lacks = Rf_allocVector(LGLSXP, Rf_xlength(list));
  for (R_xlen_t i = 0; i < Rf_xlength(list); ++i)
    LOGICAL(lacks)[i] = VECTOR_ELT(list, i) == R_MissingArg;
  return lacks;
}
