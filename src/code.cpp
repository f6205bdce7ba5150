// Quick scans of a function's code, which spare most functions the full analysis in
// R/integrand-pooling.R.
#include <Rversion.h>

#include <string_view>
#include <utility>

#include "calling.h"

namespace {

enum class Code : int { other = 0, elementwise = 1, of_matrices = 2 };

// R functions that work element by element.
constexpr std::array<std::string_view, 46> kElementwise{
    "+",      "-",     "*",    "/",     "^",     "(",     "{",    "<",     ">",    "<=",
    ">=",     "==",    "!=",   "&",     "|",     "!",     "%%",   "%/%",   "abs",  "sqrt",
    "exp",    "expm1", "log",  "log1p", "log2",  "log10", "sin",  "cos",   "tan",  "sinpi",
    "cospi",  "asin",  "acos", "atan",  "sinh",  "cosh",  "tanh", "floor", "sign", "gamma",
    "lgamma", "pmax",  "pmin", "dnorm", "pnorm", "qnorm"};

// Does `name` refer to R's own function in `env`? A lookup from the stats namespace finds base
// functions too.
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

// Scans a function, and the user's functions that it names, for code that might combine values from
// different points of a block. If unsure, it reports a find. R may longjmp out of it, so it holds
// nothing that needs a destructor.
class Screening {
 public:
  // `suspects` is an environment of the names that require the full analysis, and `functions` lists
  // the R functions with those names. `home` is the namespace whose functions count as the user's,
  // or NULL.
  Screening(SEXP suspects, SEXP functions, SEXP home)
      : suspects_(suspects), functions_(functions), home_(home) {}

  bool finds_in_value(SEXP value, SEXP constants = R_NilValue) {
    if (TYPEOF(value) == VECSXP) {
      for (R_xlen_t i = 0; i < XLENGTH(value); ++i) {
        if (Rf_isFunction(VECTOR_ELT(value, i))) return true;
      }
    }
    if (!Rf_isFunction(value)) return false;
    for (R_xlen_t i = 0; i < XLENGTH(functions_); ++i) {
      if (VECTOR_ELT(functions_, i) == value) return true;
    }
    if (TYPEOF(value) != CLOSXP) return false;
    const Closure closure = parts_of(value);
    if (R_IsNamespaceEnv(closure.env) && closure.env != home_) return false;
    if (++closures_ > kMostClosures) return true;
    Scope scope{closure.env};
    for (SEXP cell = closure.formals; cell != R_NilValue; cell = CDR(cell)) {
      if (quasimc::field(constants, CHAR(PRINTNAME(TAG(cell)))) == R_NilValue) scope.add(TAG(cell));
    }
    return finds_in_each(closure.formals, scope) || finds_in(closure.body, scope);
  }

 private:
  // These limits bound the work, and stop the scan of a recursive function.
  static constexpr int kMostClosures = 16;
  static constexpr std::size_t kMostLocals = 64;

  struct Closure {
    SEXP formals;
    SEXP body;
    SEXP env;
  };

  // The names that may depend on the points.
  struct Scope {
    SEXP env;
    std::array<SEXP, kMostLocals> locals{};
    std::size_t count = 0;
    bool in_ifelse = false;

    void add(SEXP name) {
      if (!has(name)) locals[count++] = name;
    }
    [[nodiscard]] bool has(SEXP name) const {
      return count == kMostLocals || std::count(locals.begin(), locals.begin() + count, name) > 0;
    }
  };

  static Closure parts_of(SEXP fun) {
#if R_VERSION >= R_Version(4, 5, 0)
    return {R_ClosureFormals(fun), R_ClosureExpr(fun), R_ClosureEnv(fun)};
#else
    return {FORMALS(fun), R_ClosureExpr(fun), CLOENV(fun)};
#endif
  }

  static bool is_call_of(SEXP expr, std::string_view name) {
    return TYPEOF(expr) == LANGSXP && TYPEOF(CAR(expr)) == SYMSXP &&
           name == CHAR(PRINTNAME(CAR(expr)));
  }

  bool finds_in_each(SEXP cells, Scope& scope) {
    for (; cells != R_NilValue; cells = CDR(cells)) {
      if (finds_in(CAR(cells), scope)) return true;
    }
    return false;
  }

  bool finds_in_name(SEXP name, const Scope& scope) {
    if (name == R_MissingArg || name == R_DotsSymbol) return false;
    if (quasimc::variable(suspects_, name) != R_NilValue) return true;
    if (scope.has(name)) return scope.count == kMostLocals;
    SEXP value = quasimc::variable(scope.env, name, true);
    // An environment may hold functions, and ifelse() recycles a vector of constants.
    if (TYPEOF(value) == ENVSXP) return true;
    return (scope.in_ifelse && Rf_isNumeric(value) && XLENGTH(value) > 1) || finds_in_value(value);
  }

  bool finds_in(SEXP expr, Scope& scope) {
    if (TYPEOF(expr) == SYMSXP) return finds_in_name(expr, scope);
    if (TYPEOF(expr) == LISTSXP) {
      for (SEXP cell = expr; cell != R_NilValue; cell = CDR(cell)) scope.add(TAG(cell));
      return finds_in_each(expr, scope);
    }
    if (TYPEOF(expr) != LANGSXP) return finds_in_value(expr);
    if (is_call_of(expr, "<-") || is_call_of(expr, "=") || is_call_of(expr, "for")) {
      SEXP target = CADR(expr);
      while (TYPEOF(target) == LANGSXP) target = CADR(target);
      // A local function is scanned where it is defined. Its name is looked up too, since a global
      // function of that name may be called before the assignment.
      if (TYPEOF(target) != SYMSXP || finds_in_name(target, scope)) return true;
      scope.add(target);
    }
    if (is_call_of(expr, "[") && Rf_length(expr) > 2) {
      SEXP index = CADDR(expr);
      const bool is_constant = TYPEOF(CADR(expr)) == SYMSXP && !scope.has(CADR(expr));
      const bool is_one =
          Rf_isNumeric(index) || is_call_of(index, "length") || is_call_of(index, "nrow");
      if (is_one && !is_constant) return true;
    }
    if (scope.in_ifelse && is_call_of(expr, "c")) return true;
    const bool before =
        std::exchange(scope.in_ifelse, scope.in_ifelse || is_call_of(expr, "ifelse"));
    const bool found = finds_in_each(expr, scope);
    scope.in_ifelse = before;
    return found;
  }

  SEXP suspects_;
  SEXP functions_;
  SEXP home_;
  int closures_ = 0;
};

}  // namespace

// Does a function, or one among its further arguments, need the full analysis? `screen` is a list
// of the `names` and the `functions` of the class Screening, and `home` is as described there.
// [[Rcpp::export(rng = false)]]
SEXP cpp_needs_reading(SEXP fun, SEXP args, SEXP screen, SEXP home) {
  return Rcpp::unwindProtect([&] {
    Screening screening(quasimc::field(screen, "names"), quasimc::field(screen, "functions"), home);
    bool found = screening.finds_in_value(fun, args);
    for (R_xlen_t i = 0; i < Rf_xlength(args) && !found; ++i) {
      found = screening.finds_in_value(VECTOR_ELT(args, i));
    }
    return Rf_ScalarLogical(found ? TRUE : FALSE);
  });
}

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
