// Bindings for the integrands of estimate/ that run without R.
#include "bindings.h"
#include "estimate/builtin.h"

namespace {

// What integrand_cpp() compiles around the user's code.
using Compiled = void (*)(const double*, std::size_t, std::size_t, int, double*);

quasimc::Integrand make_integrand(const Rcpp::List& spec) {
  const int d = spec["d"];
  if (spec.containsElementNamed("address")) {
    const auto block = reinterpret_cast<Compiled>(
        reinterpret_cast<void (*)()>(R_ExternalPtrAddrFn(spec["address"])));
    return [=](const double* x, std::size_t n, std::size_t stride, double* out) {
      block(x, n, stride, d, out);
    };
  }
  quasimc::Integrand integrand =
      quasimc::builtin(spec["name"], {static_cast<std::size_t>(d), quasimc::numbers(spec["a"]),
                                      quasimc::numbers(spec["u"]), quasimc::numbers(spec["c"])});
  if (!integrand) Rcpp::stop("unknown integrand");
  return integrand;
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_integrand(const Rcpp::List& spec, const Rcpp::NumericMatrix& x) {
  const quasimc::Integrand integrand = make_integrand(spec);
  const std::size_t rows = x.nrow();
  Rcpp::NumericVector values = quasimc::new_vector(rows);
  const double* in = x.begin();
  double* out = values.begin();
  quasimc::timed_runs(rows, [&](std::size_t first, std::size_t count) {
    return quasimc::seconds([&] {
      quasimc::for_tiles(count, quasimc::kTile, [&](std::size_t offset, std::size_t n) {
        integrand(in + first + offset, n, rows, out + first + offset);
      });
    });
  });
  return values;
}

// `route` holds the integrand's spec, the kernels, a Gaussian law or NULL, and a factor.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_fused(const Rcpp::List& route, const Rcpp::List& sampler,
                              const Rcpp::List& segments, double seed) {
  const std::vector<quasimc::Segment> parts = quasimc::make_segments(segments, seed);
  const std::unique_ptr<quasimc::Sampler> points = quasimc::make_sampler(sampler);
  const quasimc::Margins margins = quasimc::make_margins(route["kernels"]);
  const quasimc::Integrand integrand = make_integrand(route["spec"]);
  quasimc::Fused fused{*points, margins, std::nullopt, integrand, route["factor"]};
  if (!Rf_isNull(route["gaussian"])) fused.affine = quasimc::make_affine(route["gaussian"]);
  Rcpp::NumericMatrix values = quasimc::new_matrix(quasimc::total_count(parts), 1);
  fused.evaluate(parts, values.begin());
  return values;
}
