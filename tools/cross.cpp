// The kernels without R, for tools/cross.R. It writes every case on every path to one file.
#include <cstdio>

#include "design/anneal.h"
#include "laws/closed_form.h"
#include "points/faure.h"
#include "points/hammersley.h"
#include "points/interlaced.h"
#include "points/kronecker.h"
#include "points/orthogonal.h"
#include "points/refined.h"
#include "points/segment.h"

namespace quasimc {

void poll_interrupt() {}

namespace {

std::FILE* file = nullptr;

template <class Type>
void write_case(typename Type::Options options, std::uint64_t skip, std::size_t n, std::size_t d,
                std::uint64_t seed, const Quantile& quantile) {
  std::vector<double> points(n * d);
  fill_segments(Family<Type>(options), {{{seed, n, skip + n, seed, 0}, skip, n}}, d, points.data(),
                [&](std::uint32_t, double* x, std::size_t count) { quantile.apply(x, count); });
  std::fwrite(points.data(), sizeof(double), points.size(), file);
}

template <class Judge>
void write_design(std::size_t n, std::size_t d, std::uint64_t seed, std::uint64_t trials) {
  Design design{n, d, 0, std::vector<double>(n * d)};
  fill_segments(Family<LatinColumn>({true}), {{{seed, n, n, seed, 0}, 0, n}}, d, design.x.data(),
                [](std::uint32_t, double*, std::size_t) {});
  Judge judge(design);
  const std::vector<double> best =
      Annealer(design, judge, {seed, 0, Purpose::search}).run(trials, [](double) {});
  std::fwrite(best.data(), sizeof(double), best.size(), file);
}

void write_cases() {
#include "cases.h"
}

}  // namespace

}  // namespace quasimc

int main(int, char** arguments) {
  using namespace quasimc;
  file = std::fopen(arguments[1], "wb");
  if (file == nullptr) return 1;
  requested_threads = 3;
  for (int path = 0; path <= static_cast<int>(best_isa()); ++path) {
    active_isa = static_cast<Isa>(path);
    std::puts(kIsaNames[path]);
    write_cases();
  }
  stop_threads();
  return std::fclose(file);
}
