// Columns with one value in each of n equal strata: the Latin hypercube (McKay, Beckman and
// Conover 1979), with a uniform value in each, and the descriptive sample (Saliby 1990), with the
// midpoint.
#ifndef QUASIMC_POINTS_LATIN_H
#define QUASIMC_POINTS_LATIN_H

#include "points/permutation.h"
#include "points/random.h"

namespace quasimc {

// Replaces each stratum k by its midpoint (k + 1/2) / n.
inline void centre_in_strata(double n, std::size_t count, double* strata) {
  transform(strata, count, [n](double k) { return (k + 0.5) / n; });
}

// Replaces each stratum k by (k + u) / n. The margin on u stops rounding from reaching an edge.
inline void jitter_in_strata(Source source, double n, std::uint64_t first, std::size_t count,
                             double* strata) {
  for_tiles(count, kTile, [&](std::size_t offset, std::size_t length) {
    std::array<double, kTile> tile;
    fill_uniform(source, first + offset, length, tile.data());
    vectorised([=, u = tile.data(), out = strata + offset] {
      const double margin = std::min(n * 0x1p-51, 0.5);
      QUASIMC_SIMD
      for (std::size_t i = 0; i < length; ++i) {
        out[i] = (out[i] + (margin + u[i] * (1 - 2 * margin))) / n;
      }
    });
  });
}

class LatinColumn final : public Column {
 public:
  struct Options {
    bool midpoints;
  };

  LatinColumn(Options options, const Replicate& replicate, std::uint32_t coordinate)
      : midpoints_(options.midpoints),
        n_(static_cast<double>(replicate.size)),
        order_({replicate.key, coordinate, Purpose::strata}, replicate.size, replicate.end),
        jitter_{replicate.key, coordinate, Purpose::jitter} {}

  void fill(std::uint64_t first, std::size_t count, double* out) override {
    order_.fill(first, count, out);
    if (midpoints_) {
      centre_in_strata(n_, count, out);
    } else {
      jitter_in_strata(jitter_, n_, first, count, out);
    }
  }

 private:
  bool midpoints_;
  double n_;
  Permutation order_;
  Source jitter_;
};

}  // namespace quasimc

#endif
