// mean + root z for many points. The reference BLAS that R ships is several times slower, and a
// tuned one would make the last digits depend on the machine.
#ifndef QUASIMC_LAWS_AFFINE_H
#define QUASIMC_LAWS_AFFINE_H

#include <array>
#include <vector>

#include "runtime/simd.h"

namespace quasimc {

struct Affine {
  const double* mean;
  const double* factors;  // the transposed root: `inputs` numbers for each output
  std::size_t inputs;
  std::size_t outputs;

  // Both blocks are column-major, with n rows and `stride` between columns. x may be z.
  void apply(const double* z, std::size_t n, std::size_t stride, double* x) const {
    constexpr std::size_t kRows = 32;
    vectorised([=] {
      std::size_t row = 0;
      for (; row + kRows <= n; row += kRows) rows<kRows>(z + row, stride, x + row);
      for (; row < n; ++row) rows<1>(z + row, stride, x + row);
    });
  }

 private:
  template <std::size_t N>
  QUASIMC_INLINE void rows(const double* z, std::size_t stride, double* x) const {
    // A copy, since columns a power of two apart would evict each other from the cache.
    std::vector<std::array<double, N>> block(inputs);
    for (std::size_t k = 0; k < inputs; ++k) std::copy_n(z + k * stride, N, block[k].data());
    for (std::size_t j = 0; j < outputs; ++j) {
      std::array<double, N> sum;
      sum.fill(mean[j]);
      for (std::size_t k = 0; k < inputs; ++k) {
        const double factor = factors[j * inputs + k];
        if (factor == 0) continue;
        QUASIMC_SIMD
        for (std::size_t i = 0; i < N; ++i) sum[i] += factor * block[k][i];
      }
      std::copy_n(sum.data(), N, x + j * stride);
    }
  }
};

}  // namespace quasimc

#endif
