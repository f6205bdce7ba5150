// Products of orthonormal polynomials, each in one input.
#ifndef QUASIMC_ANALYSIS_BASIS_H
#define QUASIMC_ANALYSIS_BASIS_H

#include <algorithm>
#include <vector>

#include "runtime/lanes.h"

namespace quasimc {

// b[k] p_{k + 1}(t) = (t - a[k]) p_k(t) - b[k - 1] p_{k - 1}(t), from p_0 = 1.
struct Recurrence {
  std::vector<double> a;
  std::vector<double> b;
};

struct Factor {
  int input;
  int degree;  // at least 1

  bool operator<(const Factor& other) const {
    return input < other.input || (input == other.input && degree < other.degree);
  }
};

// In order of input. With no factor it is the constant.
using Term = std::vector<Factor>;

struct Polynomial {
  std::vector<Term> terms;
  std::vector<double> coefficients;
};

// Every factor at n points.
class FactorTable {
 public:
  // Input j has its points from t + j * stride on.
  FactorTable(const std::vector<Recurrence>& recurrences, const double* t, std::size_t n,
              std::size_t stride)
      : n_(n), starts_{0} {
    for (const Recurrence& own : recurrences) starts_.push_back(starts_.back() + own.a.size());
    values_.resize(starts_.back() * n);
    for (std::size_t j = 0; j < recurrences.size(); ++j, t += stride) {
      const Recurrence& own = recurrences[j];
      double* out = values_.data() + starts_[j] * n;
      for (std::size_t k = 0; k < own.a.size(); ++k, out += n) {
        const double scale = 1 / own.b[k];
        for (std::size_t i = 0; i < n; ++i) {
          const double last = k > 0 ? (out - n)[i] : 1;
          const double before = k > 1 ? own.b[k - 1] * (out - 2 * n)[i] : k > 0 ? own.b[0] : 0;
          out[i] = ((t[i] - own.a[k]) * last - before) * scale;
        }
      }
    }
  }

  [[nodiscard]] std::size_t points() const { return n_; }
  [[nodiscard]] int inputs() const { return static_cast<int>(starts_.size()) - 1; }
  [[nodiscard]] int degrees(int input) const {
    return static_cast<int>(starts_[input + 1] - starts_[input]);
  }

  const double* operator[](Factor factor) const {
    return &values_[(starts_[factor.input] + factor.degree - 1) * n_];
  }

 private:
  std::size_t n_;
  std::vector<std::size_t> starts_;
  std::vector<double> values_;
};

// Writes `scale` times a term, where column(factor) gives the values of each factor.
template <class Column>
void term_values(const Term& term, double scale, Column column, std::size_t n, double* out) {
  std::fill_n(out, n, scale);
  for (const Factor factor : term) {
    vectorised([=, x = column(factor)] {
      QUASIMC_SIMD
      for (std::size_t i = 0; i < n; ++i) out[i] *= x[i];
    });
  }
}

inline double inner_product(const double* x, const double* y, std::size_t n) {
  double sum = 0;
  vectorised([=, &sum] { sum = sum_lanes(n, [=](std::size_t i) { return x[i] * y[i]; }); });
  return sum;
}

inline void add_scaled(const double* x, double scale, std::size_t n, double* out) {
  vectorised([=] {
    QUASIMC_SIMD
    for (std::size_t i = 0; i < n; ++i) out[i] += scale * x[i];
  });
}

}  // namespace quasimc

#endif
