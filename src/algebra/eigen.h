// The symmetric eigenproblem, by Householder's reduction and QR steps with Wilkinson's shift: Golub
// and Van Loan, "Matrix Computations", section 8.3.
#ifndef QUASIMC_ALGEBRA_EIGEN_H
#define QUASIMC_ALGEBRA_EIGEN_H

#include <limits>
#include <stdexcept>

#include "algebra/rows.h"
#include "runtime/lanes.h"

namespace quasimc {

namespace detail {

// What counts as zero, in a matrix whose largest element is 1.
constexpr double kNegligible = std::numeric_limits<double>::epsilon() / 2;

struct Tridiagonal {
  std::vector<double> diagonal;
  std::vector<double> beside;  // element k joins k and k + 1
};

QUASIMC_INLINE double dot(const double* x, const double* y, std::size_t n) {
  return sum_lanes(n, [=](std::size_t i) { return x[i] * y[i]; });
}

// Replaces x by the v for which I - v v' takes x to a multiple of the first axis; gives the
// multiple.
inline double make_reflection(double* x, std::size_t n) {
  const double length = std::copysign(std::sqrt(dot(x, x, n)), x[0]);
  if (std::abs(length) < kNegligible) {
    std::fill_n(x, n, 0.0);
    return 0;
  }
  x[0] += length;
  const double scale = 1 / std::sqrt(length * x[0]);
  transform(x, n, [=](double value) { return scale * value; });
  return -length;
}

// Leaves reflection k below the diagonal of column k.
inline Tridiagonal reduce(double* a, std::size_t d) {
  Tridiagonal t{std::vector<double>(d), std::vector<double>(d)};
  std::vector<double> image(d);
  double* w = image.data();
  for (std::size_t k = 0; k + 1 < d; ++k) {
    const std::size_t n = d - k - 1;
    double* v = a + k * d + k + 1;
    t.beside[k] = make_reflection(v, n);
    vectorised([=] {
      for (std::size_t j = 0; j < n; ++j) w[j] = dot(v + (j + 1) * d, v, n);
      const double half = dot(v, w, n) / 2;
      for (std::size_t i = 0; i < n; ++i) w[i] -= half * v[i];
      for (std::size_t j = 0; j < n; ++j) {
        double* column = v + (j + 1) * d;
        const double v_j = v[j];
        const double w_j = w[j];
        QUASIMC_SIMD
        for (std::size_t i = 0; i < n; ++i) column[i] -= v[i] * w_j + w[i] * v_j;
      }
    });
    poll_interrupt();
  }
  for (std::size_t k = 0; k < d; ++k) t.diagonal[k] = a[k * d + k];
  return t;
}

inline void reflect(Rows& x, const double* reflections) {
  const std::size_t d = x.columns();
  x.for_each_tile(0, d * d, [=](Strip* tile) {
    for (std::size_t k = 0; k + 1 < d; ++k) {
      const double* v = reflections + k * d;
      Strip along{};
      for (std::size_t j = k + 1; j < d; ++j) add_multiple(along, v[j], tile[j]);
      for (std::size_t j = k + 1; j < d; ++j) add_multiple(tile[j], -v[j], along);
    }
  });
}

// Of columns k and k + 1.
struct Rotation {
  std::size_t k;
  double cosine;
  double sine;
};

inline void rotate(Rows& x, const std::vector<Rotation>& rotations) {
  x.for_each_tile(0, rotations.size(), [&](Strip* tile) {
    for (const Rotation turn : rotations) {
      double* left = tile[turn.k].data();
      double* right = tile[turn.k + 1].data();
      QUASIMC_SIMD
      for (std::size_t i = 0; i < kTileRows; ++i) {
        const double before = left[i];
        left[i] = turn.cosine * before + turn.sine * right[i];
        right[i] = turn.cosine * right[i] - turn.sine * before;
      }
    }
  });
}

// One implicit step on the rows from `first` to `last`, between which nothing is negligible.
inline void qr_step(Tridiagonal& t, std::size_t first, std::size_t last,
                    std::vector<Rotation>& rotations) {
  std::vector<double>& a = t.diagonal;
  std::vector<double>& b = t.beside;
  const double gap = (a[last - 1] - a[last]) / 2;
  const double shift = a[last] - b[last - 1] * b[last - 1] /
                                     (gap + std::copysign(std::hypot(gap, b[last - 1]), gap));
  double lead = a[first] - shift;
  double bulge = b[first];
  for (std::size_t k = first; k < last; ++k) {
    const double length = std::hypot(lead, bulge);
    const double c = length > 0 ? lead / length : 1;
    const double s = length > 0 ? bulge / length : 0;
    if (k > first) b[k - 1] = length;
    const double mixed = s * (a[k + 1] - a[k]) + 2 * c * b[k];
    a[k] += s * mixed;
    a[k + 1] -= s * mixed;
    lead = b[k] = c * mixed - b[k];
    bulge = s * b[k + 1];
    b[k + 1] *= c;
    rotations.push_back({k, c, s});
  }
}

}  // namespace detail

// Gives the eigenvalues, in no order, and multiplies x by the eigenvectors.
inline std::vector<double> diagonalise(std::vector<double> symmetric, Rows& x) {
  const std::size_t d = x.columns();
  const double scale =
      std::max(max_lanes(d * d, [&](std::size_t i) { return std::abs(symmetric[i]); }),
               std::numeric_limits<double>::min());
  transform(symmetric.data(), d * d, [=](double value) { return value / scale; });
  detail::Tridiagonal t = detail::reduce(symmetric.data(), d);
  detail::reflect(x, symmetric.data());
  const auto splits = [&](std::size_t k) {
    const double size = 1 + std::abs(t.diagonal[k]) + std::abs(t.diagonal[k + 1]);
    if (std::abs(t.beside[k]) <= detail::kNegligible * size) t.beside[k] = 0;
    return t.beside[k] == 0;
  };
  std::vector<detail::Rotation> rotations;
  std::size_t steps = 0;
  for (std::size_t last = d - 1; last > 0; --last) {
    while (!splits(last - 1)) {
      if (++steps > 30 * d) throw std::runtime_error("the eigenvalues did not converge");
      std::size_t first = last - 1;
      while (first > 0 && !splits(first - 1)) --first;
      detail::qr_step(t, first, last, rotations);
    }
    if (last == 1 || rotations.size() > 1 << 17) {
      detail::rotate(x, rotations);
      rotations.clear();
    }
  }
  for (double& value : t.diagonal) value *= scale;
  return t.diagonal;
}

}  // namespace quasimc

#endif
