// The generalised inverse of a distribution function, as monotone quintics in u. The idea of
// interpolating x against F(x) and testing the error in u is that of Derflinger, Hoermann and
// Leydold (2010), "Random variate generation by numerical inversion when only the density is
// known". A flat stretch gets no piece, and a jump is narrowed down to one double.
#ifndef QUASIMC_LAWS_INVERSE_H
#define QUASIMC_LAWS_INVERSE_H

#include <optional>

#include "laws/elementary.h"
#include "laws/guide.h"
#include "laws/panels.h"

namespace quasimc {

// R stores pieces as the columns of a matrix, in this layout.
struct InversePiece {
  double u_from;
  double u_to;
  double x_from;
  double x_to;
  std::array<double, 5> series;  // x = x_from + t series(t), with t from 0 to 1

  double operator()(double u) const {
    const double t = (u - u_from) / (u_to - u_from);
    return std::max(std::min(x_from + t * horner(series, t), x_to), x_from);
  }
};

class InverseQuantile final : public Quantile {
 public:
  InverseQuantile(Guide guide, const double* pieces, const double* ends)
      : guide_(guide), pieces_(pieces), ends_(ends) {}

  void apply(double* x, std::size_t n) const override {
    for (std::size_t i = 0; i < n; ++i) {
      InversePiece piece;
      std::memcpy(&piece, pieces_ + guide_.find(x[i]) * sizeof piece / sizeof(double),
                  sizeof piece);
      x[i] = x[i] <= 0 ? ends_[0] : x[i] >= 1 ? ends_[1] : piece(std::max(x[i], piece.u_from));
    }
  }

 private:
  Guide guide_;
  const double* pieces_;
  const double* ends_;
};

namespace detail {

// One interval on trial, with F at Chebyshev's six nodes.
struct Trial {
  static constexpr int kNodes = 6;
  std::array<double, kNodes> x;
  std::array<double, kNodes> u;
  std::optional<InversePiece> piece;

  [[nodiscard]] double test_point(int j) const { return (u[j] + u[j + 1]) / 2; }

  // Newton's form, multiplied out. Increasing Bernstein coefficients prove that it is monotone.
  void fit() {
    std::array<double, kNodes> t;
    std::array<double, kNodes> c;
    for (int j = 0; j < kNodes; ++j) {
      if (j > 0 && u[j] <= u[j - 1]) return;
      t[j] = (u[j] - u[0]) / (u[5] - u[0]);
      c[j] = x[j] - x[0];
    }
    for (int k = 1; k < kNodes; ++k) {
      for (int j = kNodes - 1; j >= k; --j) c[j] = (c[j] - c[j - 1]) / (t[j] - t[j - k]);
    }
    for (int k = kNodes - 2; k >= 0; --k) {
      for (int j = k; j < kNodes - 1; ++j) c[j] -= t[k] * c[j + 1];
    }
    std::array<double, 5> slope{c[1], c[2] / 2, c[3] / 2, c[4], 5 * c[5]};
    for (int k = 0; k < 5; ++k) {
      if (!(slope[0] >= 0)) return;
      for (int j = 0; j < 4 - k; ++j) slope[j] += slope[j + 1];
    }
    piece = InversePiece{u[0], u[5], x[0], x[5], {c[5], c[4], c[3], c[2], c[1]}};
  }

  // `found` is F at the piece's value for each test point. In a tail the error must also be small
  // relative to the tail's probability. A piece that is itself that small is exempt, so that noise
  // in F cannot prolong the work.
  [[nodiscard]] bool passes(const double* found) const {
    const double mass = u[5] - u[0];
    const double tail = std::min(u[5], 1 - u[0]);
    const double wanted = mass < tail / 16 ? 2e-11 : std::clamp(1e-8 * tail, 4e-16, 2e-11);
    const double rounding = rounding_near(x[0], x[5]) / (x[5] - x[0]) * mass / 2;
    for (int j = 0; j < kNodes - 1; ++j) {
      if (std::abs(found[j] - test_point(j)) > wanted + rounding) return false;
    }
    return true;
  }
};

// Sorts an interval into the finished pieces, if it needs no polynomial, or into the trials.
inline void admit(double a, double b, double fa, double fb, std::vector<InversePiece>& pieces,
                  std::vector<Trial>& trials) {
  constexpr std::array<double, 4> kInner{0.0954915028125263, 0.3454915028125263, 0.6545084971874737,
                                         0.9045084971874737};
  if (fb <= fa) return;
  const double negligible =
      std::clamp(1e-3 * std::min(fa, 1 - fb), fa < 0.5 ? 1e-19 : 4e-16, 1e-13);
  if (std::nextafter(a, b) == b) return pieces.push_back({fa, fb, b, b, {}});
  if (fb - fa <= negligible) return pieces.push_back({fa, fb, a, b, {0, 0, 0, 0, b - a}});
  Trial trial{{a, 0, 0, 0, 0, b}, {fa, 0, 0, 0, 0, fb}, std::nullopt};
  for (int j = 0; j < 4; ++j) trial.x[j + 1] = a + (b - a) * kInner[j];
  trials.push_back(trial);
}

inline void fit_trials(const BatchFunction& cdf, std::vector<Trial>& trials) {
  std::vector<double> values;
  for (const Trial& trial : trials) values.insert(values.end(), &trial.x[1], &trial.x[5]);
  cdf(values);
  const double* next = values.data();
  for (Trial& trial : trials) {
    for (int j = 1; j < 5; ++j) trial.u[j] = std::clamp(*next++, trial.u[j - 1], trial.u[5]);
    trial.fit();
  }
}

}  // namespace detail

// `x` is a sorted grid that spans the law and `u` is F on it. Gives no pieces if F is too rough.
inline std::vector<InversePiece> invert(const BatchFunction& cdf, const std::vector<double>& x,
                                        const std::vector<double>& u) {
  constexpr std::size_t kMostPieces = 400000;
  std::vector<InversePiece> pieces;
  std::vector<detail::Trial> trials;
  for (std::size_t i = 1; i < x.size(); ++i) {
    detail::admit(x[i - 1], x[i], u[i - 1], u[i], pieces, trials);
  }
  while (!trials.empty()) {
    if (pieces.size() + trials.size() > kMostPieces) return {};
    detail::fit_trials(cdf, trials);
    std::vector<double> tests;
    for (const detail::Trial& trial : trials) {
      for (int j = 0; trial.piece && j < 5; ++j)
        tests.push_back((*trial.piece)(trial.test_point(j)));
    }
    if (!tests.empty()) cdf(tests);
    const double* found = tests.data();
    std::vector<detail::Trial> thirds;
    for (const detail::Trial& trial : trials) {
      if (trial.piece && trial.passes(std::exchange(found, found + 5))) {
        pieces.push_back(*trial.piece);
        continue;
      }
      for (const auto& [i, j] : {std::pair{0, 2}, {2, 3}, {3, 5}}) {
        detail::admit(trial.x[i], trial.x[j], trial.u[i], trial.u[j], pieces, thirds);
      }
    }
    trials = std::move(thirds);
  }
  std::sort(pieces.begin(), pieces.end(),
            [](const InversePiece& a, const InversePiece& b) { return a.u_from < b.u_from; });
  return pieces;
}

}  // namespace quasimc

#endif
