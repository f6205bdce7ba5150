// Bindings for design/.
#include "bindings.h"
#include "design/anneal.h"
#include "design/repeats.h"
#include "design/spacing.h"

namespace {

using quasimc::Design;

std::unique_ptr<quasimc::Criterion> make_criterion(const std::string& name, Design& design) {
  const auto n = static_cast<double>(design.n);
  const auto d = static_cast<double>(design.d);
  if (name == "centered") return std::make_unique<quasimc::Centred>(design);
  if (name == "correlation") return std::make_unique<quasimc::Correlations>(design);
  if (name == "maximin") {
    const double unit = d / 6 * quasimc::exponential(-2 / d * quasimc::logarithm(n));
    return std::make_unique<quasimc::PairSum<quasimc::Maximin>>(design, quasimc::Maximin{unit});
  }
  double sum = 0;
  for (std::size_t steps = 1; steps < design.n; ++steps) {
    const auto gap = static_cast<double>(steps);
    sum += (n - gap) * quasimc::logarithm(gap / n);
  }
  const double unit = quasimc::exponential(4 * sum / (n * (n - 1)));
  return std::make_unique<quasimc::PairSum<quasimc::MaxPro>>(design, quasimc::MaxPro{unit});
}

Design design_of(const Rcpp::NumericMatrix& x, int fixed) {
  return {static_cast<std::size_t>(x.nrow()),
          static_cast<std::size_t>(x.ncol()),
          static_cast<std::size_t>(fixed),
          {x.begin(), x.end()}};
}

quasimc::Source search_source(double seed, double replicate) {
  return {quasimc::replicate_key(quasimc::to_word(seed), quasimc::to_word(replicate)), 0,
          quasimc::Purpose::search};
}

Rcpp::NumericMatrix to_matrix(const std::vector<double>& values, const Design& design) {
  Rcpp::NumericMatrix result = quasimc::new_matrix(design.n, design.d);
  std::copy(values.begin(), values.end(), result.begin());
  return result;
}

}  // namespace

// Improves a design by annealing. The first `fixed` rows stay in place; there must be at least two
// other rows, with distinct values. report(fraction) receives the progress.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_improve_design(const Rcpp::NumericMatrix& x, int fixed,
                                       const std::string& criterion, double trials, double seed,
                                       double replicate, const Rcpp::Function& report) {
  Design design = design_of(x, fixed);
  const quasimc::Source source = search_source(seed, replicate);
  const auto judge = make_criterion(criterion, design);
  const std::vector<double> best =
      quasimc::Annealer(design, *judge, source).run(quasimc::to_word(trials), [&](double share) {
        quasimc::poll_interrupt();
        report(share);
      });
  return to_matrix(best, design);
}

// A design without needless repeats of the levels whose cumulative probabilities are `breaks`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_remove_repeats(const Rcpp::NumericMatrix& x, const Rcpp::List& breaks,
                                       double seed, double replicate) {
  Design design = design_of(x, 0);
  std::vector<std::vector<double>> ends;
  for (SEXP own : breaks) ends.emplace_back(REAL(own), REAL(own) + XLENGTH(own));
  quasimc::RepeatRemover(design, std::move(ends), search_source(seed, replicate)).run();
  return to_matrix(design.x, design);
}

// The fields of Spacing, with a column for each point but the first.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_spacings(const Rcpp::NumericMatrix& x) {
  const std::size_t n = x.nrow();
  const std::size_t d = x.ncol();
  const double* points = x.begin();
  std::vector<quasimc::Spacing> spacings(n - 1);
  quasimc::parallel_for(
      n - 1, [&](std::size_t i) { spacings[i] = quasimc::spacing_of(points, n, d, i + 1); });
  return quasimc::to_columns(spacings);
}
