// Small dense square matrices, in row-major order.
#ifndef QUASIMC_LEARN_SQUARE_H
#define QUASIMC_LEARN_SQUARE_H

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "runtime/archive.h"

namespace quasimc {

using Vector = std::vector<double>;

inline double dot(const double* a, const double* b, std::size_t n) {
  double even = 0;
  double odd = 0;
  for (std::size_t i = 1; i < n; i += 2) {
    even += a[i - 1] * b[i - 1];
    odd += a[i] * b[i];
  }
  return even + odd + (n % 2 == 1 ? a[n - 1] * b[n - 1] : 0);
}

struct Square {
  std::size_t d = 0;
  Vector cells;

  explicit Square(std::size_t order = 0, double diagonal = 0) : d(order), cells(order * order) {
    for (std::size_t i = 0; i < d; ++i) (*this)[i][i] = diagonal;
  }

  void archive(Archive& fields) { fields(d, cells); }

  double* operator[](std::size_t i) { return &cells[i * d]; }
  const double* operator[](std::size_t i) const { return &cells[i * d]; }

  [[nodiscard]] Vector times(const Vector& x) const {
    Vector product(d);
    for (std::size_t i = 0; i < d; ++i) product[i] = dot((*this)[i], x.data(), d);
    return product;
  }

  // This matrix times its transpose.
  [[nodiscard]] Square squared() const {
    Square product(d);
    for (std::size_t i = 0; i < d; ++i) {
      for (std::size_t j = 0; j <= i; ++j)
        product[i][j] = product[j][i] = dot((*this)[i], (*this)[j], d);
    }
    return product;
  }

  // The lower Cholesky factor, computed from the lower triangle. If the matrix is not positive
  // definite, as can happen in a fit to few points, its diagonal is inflated until it is.
  [[nodiscard]] Square root() const {
    for (int attempt = 0; attempt < 17; ++attempt) {
      const double ridge = attempt == 0 ? 0 : std::pow(10.0, attempt - 11);
      Square lower(d);
      bool definite = true;
      for (std::size_t i = 0; i < d && definite; ++i) {
        for (std::size_t j = 0; j < i; ++j) {
          lower[i][j] = ((*this)[i][j] - dot(lower[i], lower[j], j)) / lower[j][j];
        }
        const double own = std::abs((*this)[i][i]);
        const double left = own * (1 + ridge) - dot(lower[i], lower[i], i);
        definite = left > 1e-14 * own && std::isfinite(left);
        lower[i][i] = std::sqrt(left);
      }
      if (definite) return lower;
    }
    return Square(d, 1);
  }

  // For a lower triangular matrix L, these replace x by L^-1 x and by L'^-1 x.
  void solve(double* x) const {
    for (std::size_t i = 0; i < d; ++i) x[i] = (x[i] - dot((*this)[i], x, i)) / (*this)[i][i];
  }
  void solve_transposed(double* x) const {
    for (std::size_t i = d; i-- > 0;) {
      x[i] /= (*this)[i][i];
      for (std::size_t j = 0; j < i; ++j) x[j] -= (*this)[i][j] * x[i];
    }
  }

  [[nodiscard]] double log_diagonal() const {
    double sum = 0;
    for (std::size_t i = 0; i < d; ++i) sum += std::log((*this)[i][i]);
    return sum;
  }
};

}  // namespace quasimc

#endif
