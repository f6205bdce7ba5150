// Calling a user's R function, for the bindings that also check it. The inputs of a call are a list
// with a block for each argument: a vector, a matrix, or a data frame of those.
#ifndef QUASIMC_CALLING_H
#define QUASIMC_CALLING_H

#include "bindings.h"

namespace quasimc {

// `takes` has a name, or "", for each input, and `args` is a list of further arguments.
struct Function {
  SEXP fun;
  SEXP args;
  SEXP takes;
};

SEXP call_block(Function function, SEXP inputs);

// Calls the function once for each of `count` rows, counted from 1. Returns a matrix of the values,
// or a list if they are not plain numbers of one shape.
SEXP call_each(Function function, SEXP inputs, const int* rows, R_xlen_t count, bool as_row);

// Some columns of a matrix, each as a vector.
SEXP columns_of(SEXP x, SEXP columns);

// Is x a double, integer or logical vector with no class?
bool is_plain(SEXP x);

SEXP column_names(SEXP x);

// The value of a variable, or NULL if it has none. It looks in enclosing environments if
// `inherits`.
SEXP variable(SEXP env, SEXP symbol, bool inherits = false);

// Binds a variable to another value until the end of the scope.
class Rebinding {
 public:
  Rebinding(SEXP env, SEXP symbol, SEXP value)
      : env_(env), symbol_(symbol), before_(variable(env, symbol)) {
    Rf_defineVar(symbol, value, env);
  }
  Rebinding(const Rebinding&) = delete;
  Rebinding& operator=(const Rebinding&) = delete;
  ~Rebinding() { Rf_defineVar(symbol_, before_, env_); }

 private:
  SEXP env_;
  SEXP symbol_;
  Rcpp::RObject before_;
};

// Gives the spot checks a new state until the end of the scope, and then puts R's generator back.
class SeparateChecks {
 public:
  explicit SeparateChecks(SEXP spot_checks);
  SeparateChecks(const SeparateChecks&) = delete;
  SeparateChecks& operator=(const SeparateChecks&) = delete;
  ~SeparateChecks();

 private:
  Rcpp::RObject generator_;
  Rebinding state_;
};

}  // namespace quasimc

// An export that the shortcut calls too.
SEXP cpp_checked_call(SEXP fields, SEXP x, SEXP inputs, SEXP strides, SEXP spot_checks);

#endif
