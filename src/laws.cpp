// Bindings for laws/.
#include "bindings.h"
#include "laws/bridge.h"
#include "laws/closed_form.h"
#include "laws/inverse.h"
#include "laws/octaves.h"
#include "points/modular.h"
#include "runtime/memory.h"

namespace quasimc {

namespace {

Guide make_guide(const Rcpp::List& kernel) {
  SEXP starts = kernel["starts"];
  return {numbers(kernel["cumulative"]), INTEGER(starts), static_cast<double>(XLENGTH(starts) - 2)};
}

// Calls an R function from the main thread.
BatchFunction make_batch(const Rcpp::Function& fun) {
  return [&fun](std::vector<double>& x) { x = Rcpp::as<std::vector<double>>(fun(x)); };
}

std::vector<Panel> to_panels(const Rcpp::NumericMatrix& columns) {
  std::vector<Panel> panels(columns.ncol());
  if (!panels.empty()) std::memcpy(panels.data(), columns.begin(), panels.size() * sizeof(Panel));
  return panels;
}

// Converts the bits of a double to a signed integer with the same ordering. It is its own inverse.
std::uint64_t flip_negative(std::uint64_t bits) {
  return bits >> 63 != 0 ? (std::uint64_t{1} << 63) - bits : bits;
}

std::unique_ptr<Quantile> make_quantile(SEXP kernel) {
  const std::string kind = CHAR(Rf_asChar(field(kernel, "kind")));
  const double* p = numbers(field(kernel, "parameters"));
  if (kind == "unif") return std::make_unique<UniformQuantile>(p[0], p[1]);
  if (kind == "norm") return std::make_unique<NormalQuantile>(p[0], p[1]);
  if (kind == "exp") return std::make_unique<ExponentialQuantile>(p[0]);
  if (kind == "lnorm") return std::make_unique<LogNormalQuantile>(p[0], p[1]);
  if (kind == "weibull") return std::make_unique<WeibullQuantile>(p[0], p[1]);
  if (kind == "triangular") return std::make_unique<TriangularQuantile>(p[0], p[1], p[2]);
  if (kind == "discrete") return std::make_unique<DiscreteQuantile>(make_guide(kernel), p);
  const double* ends = numbers(field(kernel, "ends"));
  if (kind == "octaves") return std::make_unique<OctaveQuantile>(p, ends);
  if (kind == "inverse") return std::make_unique<InverseQuantile>(make_guide(kernel), p, ends);
  Rcpp::stop("unknown kernel " + kind);
}

}  // namespace

Margins make_margins(const Rcpp::List& kernels) {
  Margins margins;
  margins.reserve(kernels.size());
  for (SEXP kernel : kernels) margins.push_back(make_quantile(kernel));
  return margins;
}

Affine make_affine(const Rcpp::List& law) {
  SEXP factors = law["factors"];
  return {numbers(law["mean"]), numbers(factors), static_cast<std::size_t>(Rf_nrows(factors)),
          static_cast<std::size_t>(Rf_ncols(factors))};
}

}  // namespace quasimc

// Applies kernel j to column j of `u`; a vector is one column. The result has the dimensions
// of `u` only if it is to be `shaped`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_quantiles(const Rcpp::List& kernels, const Rcpp::NumericVector& u,
                                  bool shaped = false) {
  constexpr std::size_t kRun = 4096;
  const quasimc::Margins margins = quasimc::make_margins(kernels);
  const std::size_t rows = u.size() / margins.size();
  const std::size_t runs = (rows + kRun - 1) / kRun;
  Rcpp::NumericVector result = quasimc::new_vector(u.size());
  const double* in = u.begin();
  double* out = result.begin();
  quasimc::parallel_runs(runs * margins.size(), 4, [&](std::size_t first, std::size_t count) {
    for (std::size_t i = first; i < first + count; ++i) {
      const std::size_t row = i % runs * kRun;
      const std::size_t start = i / runs * rows + row;
      const std::size_t n = std::min(kRun, rows - row);
      std::copy_n(in + start, n, out + start);
      margins[i / runs]->apply(out + start, n);
    }
  });
  if (shaped) Rf_setAttrib(result, R_DimSymbol, Rf_getAttrib(u, R_DimSymbol));
  return result;
}

// Replaces the probabilities in x by their quantiles, in place, so nothing else may refer to x.
// `exact` is called on those for which the kernel gives NaN.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_overwrite_quantiles(SEXP kernel, Rcpp::NumericVector x,
                                            const Rcpp::Function& exact) {
  constexpr std::size_t kRun = 1 << 14;
  const std::unique_ptr<quasimc::Quantile> quantile = quasimc::make_quantile(kernel);
  double* values = x.begin();
  std::vector<std::vector<std::size_t>> gaps(x.size() / kRun + 1);
  quasimc::parallel_runs(x.size(), kRun, [&](std::size_t first, std::size_t count) {
    std::vector<double> found(values + first, values + first + count);
    quantile->apply(found.data(), count);
    for (std::size_t i = 0; i < count; ++i) {
      if (std::isnan(found[i])) {
        gaps[first / kRun].push_back(first + i);
      } else {
        values[first + i] = found[i];
      }
    }
  });
  std::vector<std::size_t> places;
  for (const auto& run : gaps) places.insert(places.end(), run.begin(), run.end());
  if (places.empty()) return x;
  std::vector<double> rest(places.size());
  for (std::size_t i = 0; i < places.size(); ++i) rest[i] = values[places[i]];
  quasimc::make_batch(exact)(rest);
  for (std::size_t i = 0; i < places.size(); ++i) values[places[i]] = rest.at(i);
  return x;
}

// With `overwrite`, the result may reuse the memory of z, so nothing else may refer to z.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_affine(const Rcpp::List& law, const Rcpp::NumericMatrix& z, SEXP names,
                               bool overwrite = false) {
  const quasimc::Affine affine = quasimc::make_affine(law);
  const std::size_t rows = z.nrow();
  overwrite = overwrite && affine.inputs == affine.outputs;
  Rcpp::NumericMatrix x = overwrite ? z : quasimc::new_matrix(rows, affine.outputs);
  if (names != R_NilValue) x.attr("dimnames") = Rcpp::List::create(R_NilValue, names);
  // The first task would fault in a huge page for every column, which is too slow to go without an
  // interrupt check.
  if (!overwrite && affine.outputs > 128) quasimc::touch_pages(x.begin(), rows * affine.outputs);
  const std::size_t grain = 32 * (1 + (1 << 15) / (affine.inputs * affine.outputs));
  quasimc::parallel_runs(rows, grain,
                         [&, in = z.begin(), out = x.begin()](std::size_t first, std::size_t n) {
                           affine.apply(in + first, n, rows, out + first);
                         });
  return x;
}

// Halves every step of paths at `times`, with the columns of u that follow the first `used`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_halve_steps(const Rcpp::NumericMatrix& paths,
                                    const std::vector<double>& times, const Rcpp::NumericMatrix& u,
                                    int used) {
  const std::size_t rows = paths.nrow();
  const std::size_t steps = times.size() - (times[0] == 0 ? 1 : 0);
  Rcpp::NumericMatrix fine = quasimc::new_matrix(rows, times.size() + steps);
  quasimc::halve_steps(paths.begin(), u.begin() + used * rows, rows, times, fine.begin());
  return fine;
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_panels(const Rcpp::Function& fun, const std::vector<double>& from,
                               const std::vector<double>& to, double noise) {
  std::vector<quasimc::Panel> panels;
  for (std::size_t i = 0; i < from.size(); ++i) panels.push_back({from[i], to[i], 0, 0, {}});
  return quasimc::to_columns(quasimc::refine_panels(quasimc::make_batch(fun), panels, noise));
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_panel_cdf(const Rcpp::NumericMatrix& panels, std::vector<double> x) {
  const quasimc::PanelCdf cdf(quasimc::to_panels(panels));
  for (double& value : x) value = cdf(value);
  return x;
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_invert(const Rcpp::Function& cdf, const std::vector<double>& x,
                               const std::vector<double>& u) {
  return quasimc::to_columns(quasimc::invert(quasimc::make_batch(cdf), x, u));
}

// The double with as many doubles between it and `from` as between it and `to`, rounded down.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_halfway(std::vector<double> from, const std::vector<double>& to) {
  for (std::size_t i = 0; i < from.size(); ++i) {
    const std::uint64_t low = quasimc::flip_negative(quasimc::to_bits(from[i]));
    const std::uint64_t high = quasimc::flip_negative(quasimc::to_bits(to[i]));
    from[i] = quasimc::from_bits(quasimc::flip_negative(low + (high - low) / 2));
  }
  return from;
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_lcg(double n, double seed, double a, double c, double m) {
  using quasimc::to_word;
  Rcpp::NumericVector result = quasimc::new_vector(to_word(n));
  std::uint64_t state = to_word(seed);
  quasimc::for_tiles(result.size(), 1 << 22, [&](std::size_t first, std::size_t count) {
    for (double* out = result.begin() + first; count > 0; --count) {
      state = (quasimc::multiply_modulo(to_word(a), state, to_word(m)) + to_word(c)) % to_word(m);
      *out++ = static_cast<double>(state) / m;
    }
    quasimc::poll_interrupt();
  });
  return result;
}
