// The Hammersley set (Hammersley 1960): i / n, then the Halton sequence. Scrambling moves the
// first coordinate to a uniform place in its stratum.
#ifndef QUASIMC_POINTS_HAMMERSLEY_H
#define QUASIMC_POINTS_HAMMERSLEY_H

#include <optional>

#include "points/halton.h"
#include "points/latin.h"

namespace quasimc {

class HammersleyColumn final : public Column {
 public:
  using Options = HaltonColumn::Options;

  HammersleyColumn(Options options, const Replicate& replicate, std::uint32_t coordinate)
      : scramble_(options.scramble),
        n_(static_cast<double>(replicate.size)),
        jitter_{replicate.key, 0, Purpose::jitter} {
    if (coordinate > 0) halton_.emplace(options, replicate, coordinate - 1);
  }

  void fill(std::uint64_t first, std::size_t count, double* out) override {
    if (halton_) return halton_->fill(first, count, out);
    vectorised([=, divisor = scramble_ ? 1 : n_] {
      QUASIMC_SIMD
      for (std::size_t i = 0; i < count; ++i) out[i] = to_double(first + i) / divisor;
    });
    if (scramble_) jitter_in_strata(jitter_, n_, first, count, out);
  }

 private:
  bool scramble_;
  double n_;
  Source jitter_;
  std::optional<HaltonColumn> halton_;
};

}  // namespace quasimc

#endif
