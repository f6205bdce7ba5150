// Refined descriptive sampling, after Tari and Dahmani: descriptive samples of random prime sizes,
// one after another. The choice of sizes is this package's own: each cycle takes every prime in the
// range once, in random order. Cycles then have one length, so any index can be found directly.
#ifndef QUASIMC_POINTS_REFINED_H
#define QUASIMC_POINTS_REFINED_H

#include <optional>

#include "points/latin.h"

namespace quasimc {

class RefinedColumn final : public Column {
 public:
  struct Options {
    const int* sizes;
    int count;
  };

  RefinedColumn(Options options, const Replicate& replicate, std::uint32_t coordinate)
      : options_(options),
        replicate_(replicate),
        coordinate_(coordinate),
        cycle_length_(
            std::accumulate(options.sizes, options.sizes + options.count, std::uint64_t{0})) {}

  void fill(std::uint64_t first, std::size_t count, double* out) override {
    while (count > 0) {
      if (first < start_ || first >= start_ + size_) seek(first);
      const std::size_t n = std::min<std::uint64_t>(count, start_ + size_ - first);
      order_->fill(first - start_, n, out);
      centre_in_strata(static_cast<double>(size_), n, out);
      first += n;
      count -= n;
      out += n;
    }
  }

 private:
  // Moves to the block that holds an index. All coordinates share the sizes.
  void seek(std::uint64_t index) {
    const std::uint64_t cycle = index / cycle_length_;
    if (!sizes_ || index < start_ || cycle != start_ / cycle_length_) {
      sizes_.emplace(Source{replicate_.key, 0, Purpose::blocks}.branch(cycle), options_.count,
                     options_.count);
      start_ = cycle * cycle_length_;
      size_ = next_ = 0;
    }
    while (index >= start_ + size_) {
      start_ += size_;
      size_ = options_.sizes[(*sizes_)(next_++)];
    }
    order_.emplace(Source{replicate_.key, coordinate_, Purpose::strata}.branch(start_), size_,
                   replicate_.end - start_);
  }

  Options options_;
  Replicate replicate_;
  std::uint32_t coordinate_;
  std::uint64_t cycle_length_;
  std::optional<Permutation> sizes_;
  std::optional<Permutation> order_;
  std::uint64_t start_ = 0;
  std::uint64_t size_ = 0;
  std::uint64_t next_ = 0;
};

}  // namespace quasimc

#endif
