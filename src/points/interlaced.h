// Higher-order nets (Dick 2011): a coordinate takes its digits in turn from `order` coordinates of
// a scrambled Sobol' sequence.
#ifndef QUASIMC_POINTS_INTERLACED_H
#define QUASIMC_POINTS_INTERLACED_H

#include <vector>

#include "points/sobol.h"

namespace quasimc {

class InterlacedColumn final : public Column {
 public:
  struct Options {
    SobolColumn::Options sobol;
    int order;
  };

  InterlacedColumn(const Options& options, const Replicate& replicate, std::uint32_t coordinate)
      : order_(options.order),
        digits_((kDigits + order_ - 1) / order_),
        centred_(options.sobol.scramble != SobolScramble::none) {
    for (int r = 0; r < order_; ++r)
      parts_.emplace_back(options.sobol, replicate, coordinate * order_ + r);
    for (int step = 0; step < kSteps; ++step) {
      const int run = 16 >> step;
      for (int bit = 0; bit < digits_; ++bit) {
        masks_[step] |= std::uint64_t{1} << (bit / run * run * order_ + bit % run);
      }
    }
  }

  void fill(std::uint64_t first, std::size_t count, double* out) override {
    for_tiles(count, kTile, [&](std::size_t offset, std::size_t n) {
      std::array<std::uint64_t, kTile> tile{};
      for (const SobolColumn& part : parts_) {
        part.visit(first + offset, n,
                   [woven = tile.data(), masks = masks_, gap = order_ - 1,
                    unused = kDigits - digits_](std::size_t i, std::uint64_t x) {
                     x >>= unused;
                     QUASIMC_UNROLL
                     for (int step = 0; step < kSteps; ++step) {
                       x = (x | x << ((16 >> step) * gap)) & masks[step];
                     }
                     woven[i] = woven[i] << 1 | x;
                   });
      }
      const int excess = digits_ * order_ - kDigits;
      for (std::size_t i = 0; i < n; ++i) out[offset + i] = to_unit(tile[i] >> excess, centred_);
    });
  }

 private:
  static constexpr int kSteps = 5;
  int order_;
  int digits_;  // taken from each part
  bool centred_;
  std::vector<SobolColumn> parts_;
  std::array<std::uint64_t, kSteps> masks_{};  // where bits lie after each halving of their runs
};

}  // namespace quasimc

#endif
