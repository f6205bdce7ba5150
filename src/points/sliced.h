// Replicates of a Latin hypercube that together form one larger Latin hypercube (Qian 2012, "Sliced
// Latin hypercube designs"). Each stratum of a replicate is cut into as many parts as there are
// replicates, and those are dealt out at random.
#ifndef QUASIMC_POINTS_SLICED_H
#define QUASIMC_POINTS_SLICED_H

#include "points/latin.h"

namespace quasimc {

class SlicedColumn final : public Column {
 public:
  struct Options {
    bool midpoints;
    std::uint64_t slices;
  };

  // Each run of `slices` replicates is one design.
  SlicedColumn(Options options, const Replicate& replicate, std::uint32_t coordinate)
      : options_(options),
        slice_(replicate.number % options.slices),
        n_(static_cast<double>(replicate.size * options.slices)),
        order_({replicate.key, coordinate, Purpose::strata}, replicate.size, replicate.end),
        jitter_{replicate.key, coordinate, Purpose::jitter},
        shared_{replicate_key(replicate.seed, replicate.number - slice_), coordinate,
                Purpose::slices} {}

  void fill(std::uint64_t first, std::size_t count, double* out) override {
    order_.fill(first, count, out);
    for (std::size_t i = 0; i < count; ++i) {
      const auto stratum = static_cast<std::uint64_t>(out[i]);
      const Permutation parts(shared_.branch(stratum), options_.slices, slice_ + 1);
      out[i] = static_cast<double>(stratum * options_.slices + parts(slice_));
    }
    if (options_.midpoints) {
      centre_in_strata(n_, count, out);
    } else {
      jitter_in_strata(jitter_, n_, first, count, out);
    }
  }

 private:
  Options options_;
  std::uint64_t slice_;
  double n_;
  Permutation order_;
  Source jitter_;
  Source shared_;
};

}  // namespace quasimc

#endif
