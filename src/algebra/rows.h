// A matrix kept as tiles of a few rows. A long run of operations on its columns then works on one
// tile at a time, in the cache and on threads, and can be interrupted, which LAPACK cannot.
#ifndef QUASIMC_ALGEBRA_ROWS_H
#define QUASIMC_ALGEBRA_ROWS_H

#include <array>
#include <vector>

#include "runtime/simd.h"
#include "runtime/threads.h"

namespace quasimc {

constexpr std::size_t kTileRows = 16;

// One column of a tile.
using Strip = std::array<double, kTileRows>;

QUASIMC_INLINE void add_multiple(Strip& sum, double factor, const Strip& term) {
  QUASIMC_SIMD
  for (std::size_t i = 0; i < kTileRows; ++i) sum[i] += factor * term[i];
}

class Rows {
 public:
  // From a column-major matrix. The last tile is filled up with zeros.
  Rows(const double* x, std::size_t rows, std::size_t columns)
      : rows_(rows), columns_(columns), strips_(tiles() * columns) {
    for_strips([=](Strip& strip, std::size_t place, std::size_t count) {
      std::copy_n(x + place, count, strip.begin());
    });
  }

  void copy_to(double* x) {
    for_strips([=](const Strip& strip, std::size_t place, std::size_t count) {
      std::copy_n(strip.begin(), count, x + place);
    });
  }

  std::size_t columns() const { return columns_; }
  std::size_t tiles() const { return (rows_ + kTileRows - 1) / kTileRows; }
  Strip* tile(std::size_t i) { return strips_.data() + i * columns_; }

  // Calls work(tile) for each tile from `first` on. A call changes about `cost` strips.
  template <class Work>
  void for_each_tile(std::size_t first, std::size_t cost, Work work) {
    parallel_runs(tiles() - first, 1 + (1 << 22) / (1 + cost),
                  [&](std::size_t from, std::size_t n) {
                    vectorised([&] {
                      for (std::size_t i = 0; i < n; ++i) work(tile(first + from + i));
                    });
                  });
    poll_interrupt();
  }

 private:
  template <class Visit>
  void for_strips(Visit visit) {
    for_tiles(rows_, kTileRows, [&](std::size_t row, std::size_t count) {
      for (std::size_t j = 0; j < columns_; ++j) {
        visit(tile(row / kTileRows)[j], j * rows_ + row, count);
      }
    });
  }

  std::size_t rows_;
  std::size_t columns_;
  std::vector<Strip> strips_;
};

}  // namespace quasimc

#endif
