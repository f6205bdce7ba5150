// Bindings for runtime/: threads, the instruction set, interrupts and large results.
#include "bindings.h"

namespace quasimc {

void poll_interrupt() {
  // Unwinding hands R's own interrupt condition to the caller's handlers.
  Rcpp::unwindProtect([] {
    R_CheckUserInterrupt();
    return R_NilValue;
  });
}

Rcpp::NumericMatrix new_matrix(std::size_t rows, std::size_t columns, SEXP names) {
  Rcpp::NumericVector result = new_vector(rows * columns);
  result.attr("dim") = Rcpp::Dimension(rows, columns);
  if (names != R_NilValue) result.attr("dimnames") = Rcpp::List::create(R_NilValue, names);
  return {static_cast<SEXP>(result)};
}

}  // namespace quasimc

// Returns the instruction set in use: the best that the processor has, up to `widest`.
// [[Rcpp::export(rng = false)]]
int cpp_use_runtime(int threads, int widest) {
  static const quasimc::Isa best = quasimc::best_isa();
  quasimc::requested_threads = threads;
  quasimc::active_isa = std::min(best, static_cast<quasimc::Isa>(widest));
  return static_cast<int>(quasimc::active_isa);
}

// [[Rcpp::export(rng = false)]]
void cpp_poll_interrupt() { quasimc::poll_interrupt(); }
