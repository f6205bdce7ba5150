// Division by a square matrix: Gauss-Jordan elimination on columns, with partial pivoting.
#ifndef QUASIMC_ALGEBRA_DIVIDE_H
#define QUASIMC_ALGEBRA_DIVIDE_H

#include "algebra/rows.h"

namespace quasimc {

namespace detail {

// The operations on columns that turn row k of the divisor into row k of the identity.
class Elimination {
 public:
  Elimination(const Strip* tile, std::size_t k, std::size_t d) : k_(k), pivot_(k), row_(d) {
    for (std::size_t j = 0; j < d; ++j) row_[j] = tile[j][k % kTileRows];
    for (std::size_t j = k; j < d; ++j) {
      if (std::abs(row_[j]) > std::abs(row_[pivot_])) pivot_ = j;
    }
    std::swap(row_[k], row_[pivot_]);
  }

  double log_pivot() const { return std::log(std::abs(row_[k_])); }

  QUASIMC_INLINE void apply(Strip* tile) const {
    Strip solved = tile[pivot_];
    tile[pivot_] = tile[k_];
    for (double& value : solved) value /= row_[k_];
    for (std::size_t j = 0; j < row_.size(); ++j) {
      if (row_[j] != 0) add_multiple(tile[j], -row_[j], solved);
    }
    tile[k_] = solved;
  }

 private:
  std::size_t k_;
  std::size_t pivot_;
  std::vector<double> row_;
};

}  // namespace detail

// Replaces x by x divisor^-1, and gives log |det divisor|.
inline double divide(Rows& x, Rows divisor) {
  const std::size_t d = divisor.columns();
  double log_determinant = 0;
  for_tiles(d, kTileRows, [&](std::size_t first, std::size_t count) {
    Strip* own = divisor.tile(first / kTileRows);
    std::vector<detail::Elimination> steps;
    for (std::size_t k = first; k < first + count; ++k) {
      const detail::Elimination& step = steps.emplace_back(own, k, d);
      vectorised([&] { step.apply(own); });
      log_determinant += step.log_pivot();
    }
    const auto eliminate = [&](Strip* tile) {
      for (const detail::Elimination& step : steps) step.apply(tile);
    };
    divisor.for_each_tile(first / kTileRows + 1, count * d, eliminate);
    x.for_each_tile(0, count * d, eliminate);
  });
  return log_determinant;
}

}  // namespace quasimc

#endif
