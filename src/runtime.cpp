// Bindings for runtime/: threads, the instruction set, interrupts and large results.
#include <climits>
#include <cstdlib>

#include "bindings.h"

namespace quasimc {

namespace {

// The thread limit from environment variables: R CMD check sets _R_CHECK_LIMIT_CORES_, and clusters
// set OMP_THREAD_LIMIT.
int thread_limit() {
  const char* checking = std::getenv("_R_CHECK_LIMIT_CORES_");
  const char* given = std::getenv("OMP_THREAD_LIMIT");
  const long limit = given != nullptr ? std::strtol(given, nullptr, 10) : 0;
  const bool checked = checking != nullptr && *checking != '\0' && !Rf_StringFalse(checking);
  const long most = checked ? 2 : INT_MAX;
  return static_cast<int>(limit > 0 ? std::min(limit, most) : most);
}

void on_unload(DllInfo* /*dll*/) { stop_threads(); }

}  // namespace

void poll_interrupt() {
  // Unwinding hands R's own interrupt condition to the caller's handlers.
  Rcpp::unwindProtect([] {
    R_CheckUserInterrupt();
    return R_NilValue;
  });
}

SEXP list_of(const std::vector<Rcpp::RObject>& elements) {
  SEXP list = Rf_allocVector(VECSXP, static_cast<R_xlen_t>(elements.size()));
  for (R_xlen_t i = 0; i < XLENGTH(list); ++i) SET_VECTOR_ELT(list, i, elements[i]);
  return list;
}

Record::Record(std::initializer_list<const char*> names)
    : names_(Rf_allocVector(STRSXP, static_cast<R_xlen_t>(names.size()))) {
  R_PreserveObject(names_);
  R_xlen_t i = 0;
  for (const char* name : names) SET_STRING_ELT(names_, i++, Rf_mkChar(name));
  MARK_NOT_MUTABLE(names_);
}

Rcpp::NumericMatrix new_matrix(std::size_t rows, std::size_t columns, SEXP names) {
  Rcpp::NumericVector result = new_vector(rows * columns);
  const Rcpp::Shield<SEXP> dim(Rf_allocVector(INTSXP, 2));
  INTEGER(dim)[0] = static_cast<int>(rows);
  INTEGER(dim)[1] = static_cast<int>(columns);
  Rf_setAttrib(result, R_DimSymbol, dim);
  if (names != R_NilValue) result.attr("dimnames") = Rcpp::List::create(R_NilValue, names);
  return {static_cast<SEXP>(result)};
}

}  // namespace quasimc

// Returns the instruction set in use: the best that the processor has, up to `widest`.
// [[Rcpp::export(rng = false)]]
const char* cpp_use_runtime(int threads, int widest) {
  static const quasimc::Isa best = quasimc::best_isa();
  quasimc::requested_threads = std::min(threads, quasimc::thread_limit());
  quasimc::active_isa = std::min(best, static_cast<quasimc::Isa>(widest));
  return quasimc::kIsaNames[static_cast<int>(quasimc::active_isa)];
}

// [[Rcpp::export(rng = false)]]
void cpp_stop_threads() { quasimc::stop_threads(); }

// R calls R_unload_quasimc before it unloads the library, also without the namespace, but finds
// that routine only if it is registered. Registering turns the search for other symbols back on.
// [[Rcpp::init]]
void register_unloading(DllInfo* dll) {
  // A cast by way of void (*)() is the one that compilers accept without a warning.
  const auto on_unload = reinterpret_cast<void (*)()>(&quasimc::on_unload);
  static const std::array<R_CMethodDef, 2> routines{
      {{"R_unload_quasimc", reinterpret_cast<DL_FUNC>(on_unload), 1, nullptr}, {}}};
  R_registerRoutines(dll, routines.data(), nullptr, nullptr, nullptr);
  R_useDynamicSymbols(dll, FALSE);
}

// [[Rcpp::export(rng = false)]]
void cpp_poll_interrupt() { quasimc::poll_interrupt(); }

// Drops the dimensions of a matrix in place, so nothing else may refer to it. R's own `dim<-` would
// copy it.
// [[Rcpp::export(rng = false)]]
SEXP cpp_strip_dim(SEXP x) {
  Rf_setAttrib(x, R_DimNamesSymbol, R_NilValue);
  Rf_setAttrib(x, R_DimSymbol, R_NilValue);
  return x;
}

// What list2env(fields, parent = emptyenv()) gives, in a fraction of its time.
// [[Rcpp::export(rng = false)]]
SEXP cpp_environment(SEXP fields) {
  SEXP env = PROTECT(R_NewEnv(R_EmptyEnv, 0, 0));
  SEXP names = Rf_getAttrib(fields, R_NamesSymbol);
  for (R_xlen_t i = 0; i < Rf_xlength(names); ++i) {
    Rf_defineVar(Rf_installTrChar(STRING_ELT(names, i)), VECTOR_ELT(fields, i), env);
  }
  UNPROTECT(1);
  return env;
}

// Seconds on a clock that never goes back.
// [[Rcpp::export(rng = false)]]
double cpp_now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}
