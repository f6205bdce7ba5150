// Bindings for points/.
#include "bindings.h"
#include "points/faure.h"
#include "points/hammersley.h"
#include "points/interlaced.h"
#include "points/kronecker.h"
#include "points/orthogonal.h"
#include "points/primes.h"
#include "points/refined.h"
#include "points/sliced.h"

namespace quasimc {

namespace {

template <class Type>
std::unique_ptr<Sampler> family(typename Type::Options options) {
  return std::make_unique<Family<Type>>(std::move(options));
}

HaltonColumn::Options halton_options(const Rcpp::List& spec) {
  return {integers(spec["bases"]), spec["scramble"]};
}

LatticeOptions lattice_options(const Rcpp::List& spec) {
  return {numbers(spec["generator"]), spec["scramble"], spec["tent"]};
}

SobolColumn::Options sobol_options(const Rcpp::List& spec) {
  const int scramble = spec["scramble"];
  return {integers(spec["polynomial"]), integers(spec["initial"]),
          static_cast<std::size_t>(Rf_nrows(spec["initial"])),
          static_cast<SobolScramble>(scramble)};
}

}  // namespace

std::unique_ptr<Sampler> make_sampler(const Rcpp::List& spec) {
  const std::string kind = spec["kind"];
  if (kind == "sobol") return family<SobolColumn>(sobol_options(spec));
  if (kind == "interlaced") return family<InterlacedColumn>({sobol_options(spec), spec["order"]});
  if (kind == "lattice") return family<LatticeColumn>(lattice_options(spec));
  if (kind == "lattice_sequence") return family<LatticeSequenceColumn>(lattice_options(spec));
  if (kind == "refined") return family<RefinedColumn>({integers(spec["sizes"]), spec["count"]});
  if (kind == "kronecker")
    return family<KroneckerColumn>({numbers(spec["alpha"]), spec["roots"], spec["scramble"]});
  if (kind == "orthogonal") return family<OrthogonalColumn>({spec["least"], spec["most"]});
  if (kind == "random") return family<RandomColumn>({});
  if (kind == "halton") return family<HaltonColumn>(halton_options(spec));
  if (kind == "hammersley") return family<HammersleyColumn>(halton_options(spec));
  if (kind == "faure") return family<FaureColumn>({spec["base"], spec["scramble"]});
  if (SEXP slices = field(spec, "slices"); !Rf_isNull(slices)) {
    return family<SlicedColumn>({spec["midpoints"], to_word(Rf_asReal(slices))});
  }
  if (kind == "latin") return family<LatinColumn>({spec["midpoints"]});
  Rcpp::stop("unknown sampler " + kind);
}

std::vector<double> replicate_points(SEXP spec, std::size_t n, std::size_t d, double seed,
                                     double replicate) {
  const std::uint64_t number = to_word(replicate);
  const Segment all{{replicate_key(to_word(seed), number), n, n, to_word(seed), number}, 0, n};
  std::vector<double> points(n * d);
  fill_segments(*make_sampler(spec), {all}, d, points.data(),
                [](std::uint32_t, double*, std::size_t) {});
  return points;
}

std::vector<Segment> make_segments(const Rcpp::List& segments, double seed) {
  const Rcpp::NumericVector replicate = segments["replicate"];
  const Rcpp::NumericVector first = segments["first"];
  const Rcpp::NumericVector count = segments["count"];
  const Rcpp::NumericVector size = segments["size"];
  std::vector<Segment> result;
  result.reserve(count.size());
  for (R_xlen_t i = 0; i < count.size(); ++i) {
    const std::uint64_t number = to_word(replicate[i]);
    const std::uint64_t key = replicate_key(to_word(seed), number);
    result.push_back({{key, to_word(size[i]), to_word(first[i] + count[i]), to_word(seed), number},
                      to_word(first[i]),
                      static_cast<std::size_t>(count[i])});
  }
  return result;
}

}  // namespace quasimc

// `kernels` is empty, or has a quantile function for each column, under the column's name.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_points(const Rcpp::List& spec, const Rcpp::List& segments, int d,
                               double seed, const Rcpp::List& kernels) {
  const std::vector<quasimc::Segment> parts = quasimc::make_segments(segments, seed);
  const quasimc::Margins margins = quasimc::make_margins(kernels);
  Rcpp::NumericMatrix points = quasimc::new_matrix(quasimc::total_count(parts), d, kernels.names());
  quasimc::fill_segments(*quasimc::make_sampler(spec), parts, d, points.begin(),
                         [&](std::uint32_t coordinate, double* x, std::size_t n) {
                           if (!margins.empty()) margins[coordinate]->apply(x, n);
                         });
  return points;
}

// [[Rcpp::export(rng = false)]]
std::vector<int> cpp_primes(int limit) { return quasimc::primes_up_to(limit); }

// A state for R's Mersenne Twister, determined by the seed, replicate and index, for user code that
// draws random numbers.
// [[Rcpp::export(rng = false)]]
Rcpp::IntegerVector cpp_generator_state(double seed, double replicate, double index) {
  constexpr int kKinds = 10403;  // Mersenne-Twister, Inversion, Rejection
  constexpr int kWords = 624;
  const quasimc::Source source{
      quasimc::replicate_key(quasimc::to_word(seed), quasimc::to_word(replicate)), 0,
      quasimc::Purpose::user};
  quasimc::Words words(source.branch(quasimc::to_word(index)));
  Rcpp::IntegerVector state(Rcpp::no_init(kWords + 2));
  state[0] = kKinds;
  state[1] = kWords;
  for (int i = 2; i < kWords + 2; i += 2) {
    const std::uint64_t word = words.next();
    std::memcpy(&state[i], &word, sizeof word);
  }
  return state;
}

// a^0, ..., a^(count - 1) modulo m.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_powers(double a, double m, int count) {
  std::vector<double> powers(count);
  std::uint64_t power = 1 % quasimc::to_word(m);
  for (double& value : powers) {
    value = static_cast<double>(power);
    power = quasimc::multiply_modulo(power, quasimc::to_word(a), quasimc::to_word(m));
  }
  return powers;
}
