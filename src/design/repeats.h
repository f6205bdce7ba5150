// A design for discrete inputs. Points that are far apart in the cube can still have the same level
// of every input. Swaps within columns, which keep the design Latin, remove such repeats.
#ifndef QUASIMC_DESIGN_REPEATS_H
#define QUASIMC_DESIGN_REPEATS_H

#include <map>

#include "design/criteria.h"
#include "points/random.h"

namespace quasimc {

class RepeatRemover {
 public:
  // `breaks` has the cumulative probabilities of each column's levels.
  RepeatRemover(Design& design, std::vector<std::vector<double>> breaks, Source source)
      : design_(design), breaks_(std::move(breaks)), words_(source) {
    for (std::size_t row = 0; row < design.n; ++row) excess_ += count(row, 1);
  }

  // Swaps until no combination of levels has more rows than its probability calls for, rounded up.
  void run() {
    for (std::size_t row = 0; excess_ > 0 && swaps_ < kMostSwaps; row = (row + 1) % design_.n) {
      poll_interrupt();
      for (int turn = 0; turn < kSwapsInTurn && is_repeat(row); ++turn) try_swap(row);
    }
  }

 private:
  // The margins may not allow every repeat to go, so the search ends after a few seconds. A full
  // factorial of 4,096 rows needs about as long.
  static constexpr std::size_t kMostSwaps = std::size_t{1} << 20;
  // Enough that finding the repeats takes less time than trying the swaps.
  static constexpr int kSwapsInTurn = 1024;

  struct Combination {
    int rows = 0;
    int allowed = 0;
  };

  Combination& combination_of(std::size_t row) {
    std::vector<std::size_t> levels(design_.d);
    auto expected = static_cast<double>(design_.n);
    for (std::size_t k = 0; k < design_.d; ++k) {
      const std::vector<double>& breaks = breaks_[k];
      const auto above = std::lower_bound(breaks.begin(), breaks.end() - 1, design_.column(k)[row]);
      levels[k] = above - breaks.begin();
      expected *= *above - (levels[k] > 0 ? above[-1] : 0);
    }
    Combination& found = combinations_[levels];
    // Rounding must not add a row to a whole number.
    found.allowed = std::max(static_cast<int>(std::ceil(expected * (1 - 1e-9))), 1);
    return found;
  }

  // Adds a row to its combination, or with -1 takes it out. Gives the change in the excess.
  int count(std::size_t row, int change) {
    Combination& own = combination_of(row);
    const int before = std::max(own.rows - own.allowed, 0);
    own.rows += change;
    return std::max(own.rows - own.allowed, 0) - before;
  }

  bool is_repeat(std::size_t row) {
    const Combination& own = combination_of(row);
    return own.rows > own.allowed;
  }

  // A swap that only moves a repeat elsewhere is kept, since the next may then remove it.
  void try_swap(std::size_t row) {
    ++swaps_;
    const std::uint64_t word = words_.next();
    const Swap swap{
        scale_to(static_cast<std::uint32_t>(word), static_cast<std::uint32_t>(design_.d)), row,
        scale_to(static_cast<std::uint32_t>(word >> 32), static_cast<std::uint32_t>(design_.n))};
    if (swap.a == swap.b) return;
    const int before = excess_;
    make(swap);
    if (excess_ > before) make(swap);
  }

  void make(Swap swap) {
    for (const std::size_t row : {swap.a, swap.b}) excess_ += count(row, -1);
    std::swap(design_.column(swap.column)[swap.a], design_.column(swap.column)[swap.b]);
    for (const std::size_t row : {swap.a, swap.b}) excess_ += count(row, 1);
  }

  Design& design_;
  std::vector<std::vector<double>> breaks_;
  Words words_;
  std::map<std::vector<std::size_t>, Combination> combinations_;
  std::size_t swaps_ = 0;
  int excess_ = 0;  // the rows beyond those allowed, over all combinations
};

}  // namespace quasimc

#endif
