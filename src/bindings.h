// Helpers for all bindings, which turn R's descriptions of samplers and laws into C++ objects. The
// objects point into the R values they were made from, and must not outlive the call.
#ifndef QUASIMC_BINDINGS_H
#define QUASIMC_BINDINGS_H

#include <Rcpp/Lightest>

#include "laws/affine.h"
#include "laws/quantile.h"
#include "points/segment.h"
#include "runtime/memory.h"

namespace quasimc {

// Uninitialised, on huge pages where the system has them.
Rcpp::NumericMatrix new_matrix(std::size_t rows, std::size_t columns, SEXP names = R_NilValue);
template <int Type = REALSXP>
Rcpp::Vector<Type> new_vector(std::size_t length) {
  Rcpp::Vector<Type> result(
      Rcpp::unwindProtect([=] { return Rf_allocVector(Type, static_cast<R_xlen_t>(length)); }));
  prefer_huge_pages(result.begin(), length * sizeof(*result.begin()));
  return result;
}

// Records that hold only doubles, as the columns of a matrix.
template <class Record>
Rcpp::NumericMatrix to_columns(const std::vector<Record>& records) {
  Rcpp::NumericMatrix columns = new_matrix(sizeof(Record) / sizeof(double), records.size());
  if (!records.empty())
    std::memcpy(columns.begin(), records.data(), records.size() * sizeof(Record));
  return columns;
}

// A whole number of magnitude at most 2^53, as 64 bits.
inline std::uint64_t to_word(double x) {
  return static_cast<std::uint64_t>(static_cast<std::int64_t>(x));
}

// The contents of a vector. R raises an error if it has another type.
inline const double* numbers(SEXP x) { return REAL(x); }
inline const int* integers(SEXP x) { return INTEGER(x); }

// An element of a named list, or NULL.
inline SEXP field(SEXP list, const char* name) {
  SEXP names = Rf_getAttrib(list, R_NamesSymbol);
  for (R_xlen_t i = 0; i < Rf_xlength(names); ++i) {
    if (std::strcmp(CHAR(STRING_ELT(names, i)), name) == 0) return VECTOR_ELT(list, i);
  }
  return R_NilValue;
}

inline double number(SEXP list, const char* name) { return Rf_asReal(field(list, name)); }

// A list without names.
SEXP list_of(const std::vector<Rcpp::RObject>& elements);

// Builds named lists of one layout. It is quicker and smaller than Rcpp::List::create(), which
// makes the names anew for each list. A Record must be static, since it keeps its names for good.
class Record {
 public:
  explicit Record(std::initializer_list<const char*> names);

  template <class... Fields>
  [[nodiscard]] SEXP of(const Fields&... fields) const {
    const Rcpp::Shield<SEXP> list(Rf_allocVector(VECSXP, sizeof...(Fields)));
    R_xlen_t i = 0;
    (set(list, i++, fields), ...);
    Rf_setAttrib(list, R_NamesSymbol, names_);
    return list;
  }

 private:
  template <class Field>
  [[gnu::noinline]] static void set(SEXP list, R_xlen_t i, const Field& field) {
    SET_VECTOR_ELT(list, i, Rcpp::wrap(field));
  }

  SEXP names_;
};

std::unique_ptr<Sampler> make_sampler(const Rcpp::List& spec);

// The first n points of one replicate of a sampler, in column-major order.
std::vector<double> replicate_points(SEXP spec, std::size_t n, std::size_t d, double seed,
                                     double replicate);

// `segments` holds the vectors replicate, first, count and size.
std::vector<Segment> make_segments(const Rcpp::List& segments, double seed);

Margins make_margins(const Rcpp::List& kernels);

// `law` holds mean and factors.
Affine make_affine(const Rcpp::List& law);

}  // namespace quasimc

// Exports that other bindings call too.
SEXP cpp_environment(SEXP fields);
SEXP cpp_frame(SEXP columns);
SEXP cpp_trace(SEXP steps, SEXP names, double level);

#endif
