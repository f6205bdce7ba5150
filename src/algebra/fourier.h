// A long discrete Fourier transform as many short ones, which run on threads and can be interrupted
// (Bailey 1990, "FFTs in external or hierarchical memory").
#ifndef QUASIMC_ALGEBRA_FOURIER_H
#define QUASIMC_ALGEBRA_FOURIER_H

#include <RcppArmadillo.h>

#include "runtime/threads.h"

namespace quasimc {

// x and out hold n values each, and do not overlap. It is fast if n has only small prime factors.
inline void fourier(const arma::cx_double* x, std::size_t n, arma::cx_double* out) {
  constexpr std::size_t kGrain = 16;
  auto rows = static_cast<std::size_t>(std::sqrt(static_cast<double>(n)));
  while (n % rows != 0) --rows;
  const std::size_t columns = n / rows;
  // Column j of the result is the transform of every stride-th value from first[j] on.
  const auto transform = [n](const arma::cx_double* first, std::size_t count, std::size_t stride) {
    arma::cx_mat block(n / stride, count, arma::fill::none);
    for (std::size_t i = 0; i < block.n_rows; ++i) {
      for (std::size_t j = 0; j < count; ++j) block.at(i, j) = first[i * stride + j];
    }
    // Armadillo would transform a single row along its length.
    return block.n_rows == 1 ? block : arma::cx_mat(arma::fft(block));
  };
  const double angle = -2 * arma::datum::pi / static_cast<double>(n);
  parallel_runs(rows, kGrain, [&](std::size_t first, std::size_t count) {
    const arma::cx_mat block = transform(x + first, count, rows);
    for (std::size_t row = first; row < first + count; ++row) {
      for (std::size_t i = 0; i < columns; ++i) {
        out[row * columns + i] =
            block.at(i, row - first) * std::polar(1.0, angle * static_cast<double>(row * i));
      }
    }
  });
  parallel_runs(columns, kGrain, [&](std::size_t first, std::size_t count) {
    const arma::cx_mat block = transform(out + first, count, columns);
    for (std::size_t i = 0; i < rows; ++i) {
      for (std::size_t j = 0; j < count; ++j) out[i * columns + first + j] = block.at(i, j);
    }
  });
}

}  // namespace quasimc

#endif
