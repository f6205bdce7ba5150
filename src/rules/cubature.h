// The rules for one box: products of a rule in one variable up to four dimensions, and past that the
// rule of Genz and Malik (1980), "An adaptive algorithm for numerical integration over an
// n-dimensional rectangular region". Both work on (-1, 1)^d, and give means.
#ifndef QUASIMC_RULES_CUBATURE_H
#define QUASIMC_RULES_CUBATURE_H

#include <array>
#include <memory>

#include "rules/basis.h"

namespace quasimc {

struct BoxReading {
  Values errors;      // by axis; they add up to the error
  double cautious;    // the error, had no fall of coefficients been trusted
  double level;       // how far off expected() may be
  bool resolved;
};

class Cubature {
 public:
  Cubature() = default;
  Cubature(const Cubature&) = delete;
  Cubature& operator=(const Cubature&) = delete;
  virtual ~Cubature() = default;

  [[nodiscard]] std::size_t size() const { return weights.size(); }

  // `g` has a value for each node, and differences up to `noise` mean nothing.
  [[nodiscard]] virtual BoxReading read(const double* g, double noise) const = 0;

  // What the values at the nodes suggest for a point.
  [[nodiscard]] virtual double expected(const double* g, const double* t) const = 0;

  Values nodes;  // a row after another
  Values weights;
};

// Its outer nodes lie close to the faces, so no jump hides between two boxes, but not on them, where
// the integrand may be infinite. Null rules along each line of nodes give each axis its error.
class ProductRule final : public Cubature {
 public:
  explicit ProductRule(std::size_t d) : d_(d), basis_(bases()[std::max<std::size_t>(d, 2) - 2]) {
    const std::size_t n = basis_.size();
    const auto count = static_cast<std::size_t>(std::lround(std::pow(n, d)));
    nodes.reserve(count * d);
    for (std::size_t i = 0; i < count; ++i) {
      double weight = 1;
      for (std::size_t j = 0, rest = i; j < d; ++j, rest /= n) {
        nodes.push_back(basis_.nodes[rest % n]);
        weight *= basis_.weights[rest % n];
      }
      weights.push_back(weight);
    }
    for (std::size_t m = 0; m < kHigh; ++m) {
      for (std::size_t i = 0; i < n; ++i) {
        null_[i][m] = basis_.weights[i] * basis_.polynomial(n - 1 - m)[i];
      }
    }
  }

  [[nodiscard]] BoxReading read(const double* g, double noise) const override {
    const std::size_t n = basis_.size();
    BoxReading reading{Values(d_), 0, 0, true};
    for (std::size_t j = 0, stride = 1; j < d_; ++j, stride *= n) {
      std::array<double, kHigh / 2> pairs{};
      double largest = 0;
      for (std::size_t outer = 0; outer < size(); outer += stride * n) {
        for (std::size_t first = outer; first < outer + stride; ++first) {
          std::array<double, kHigh> high{};
          for (std::size_t i = 0; i < n; ++i) {
            for (std::size_t m = 0; m < kHigh; ++m) high[m] += null_[i][m] * g[first + i * stride];
          }
          const double weight = weights[first] / basis_.weights[0];
          for (std::size_t m = 0; m < kHigh; ++m) pairs[m / 2] += weight * std::abs(high[m]);
          largest = std::max(largest, std::abs(high[0]) + std::abs(high[1]));
        }
      }
      const Decay decay(pairs.data(), pairs.size(), noise);
      // The rule is exact for (n - 1) / 2 more pairs.
      reading.errors[j] = decay.error(static_cast<double>(n + 1) / 4) / 2;
      reading.cautious += (decay.is_resolved() ? decay.last : decay.most) / 2;
      reading.level += largest;
      reading.resolved = reading.resolved && decay.is_resolved();
    }
    return reading;
  }

  [[nodiscard]] double expected(const double* g, const double* t) const override {
    const std::size_t n = basis_.size();
    std::array<double, kMostNodes> lagrange{};
    Values left(size() / n);
    for (std::size_t j = 0, count = left.size(); j < d_; ++j, count /= n) {
      basis_.lagrange(t[j], lagrange.data());
      const double* from = j == 0 ? g : left.data();
      for (std::size_t i = 0; i < count; ++i) {
        left[i] = std::inner_product(from + i * n, from + (i + 1) * n, lagrange.begin(), 0.0);
      }
    }
    return left[0];
  }

 private:
  static constexpr std::size_t kHigh = 6;
  static constexpr std::size_t kMostNodes = 15;

  static const std::vector<Basis>& bases() {
    static const std::vector<Basis> all = bases_of(lobatto_nodes());
    return all;
  }

  std::size_t d_;
  const Basis& basis_;
  std::array<std::array<double, kHigh>, kMostNodes> null_{};
};

// It has degree 7, and rules of degrees 5, 3 and 1 within it. Their differences are null rules, read
// as by Berntsen, Espelid and Genz (1991), "An adaptive algorithm for the approximate calculation of
// multiple integrals". Fourth differences share the error among the axes.
class GenzMalikRule final : public Cubature {
 public:
  explicit GenzMalikRule(std::size_t d) : d_(d) {
    const auto n = static_cast<double>(d);
    const double inner = std::sqrt(9.0 / 70);
    const double outer = std::sqrt(0.9);
    Values t(d);
    add(t, (12824 - 9120 * n + 400 * n * n) / 19683, (729 - 950 * n + 50 * n * n) / 729,
        1 - n / 2.7);
    for (std::size_t j = 0; j < d; ++j) {
      for (const double sign : {-1, 1}) {
        t[j] = sign * inner;
        add(t, 980.0 / 6561, 245.0 / 486, 0);
        t[j] = sign * outer;
        add(t, (1820 - 400 * n) / 19683, (265 - 100 * n) / 1458, 1 / 5.4);
      }
      t[j] = 0;
    }
    for (std::size_t j = 0; j < d; ++j) {
      for (std::size_t other = 0; other < j; ++other) {
        for (int signs = 0; signs < 4; ++signs) {
          t[j] = signs & 1 ? outer : -outer;
          t[other] = signs & 2 ? outer : -outer;
          add(t, 200.0 / 19683, 25.0 / 729, 0);
        }
        t[j] = t[other] = 0;
      }
    }
    for (std::size_t corner = 0; corner < std::size_t{1} << d; ++corner) {
      for (std::size_t j = 0; j < d; ++j) t[j] = std::sqrt(9.0 / 19) * (corner >> j & 1 ? 1 : -1);
      add(t, 6859.0 / 19683 / std::exp2(n), 0, 0);
    }
  }

  [[nodiscard]] BoxReading read(const double* g, double noise) const override {
    const auto by = [&](const Values& w) { return std::inner_product(w.begin(), w.end(), g, 0.0); };
    const double fifth = by(fifth_);
    const double third = by(third_);
    const std::array<double, 3> nulls{std::abs(by(weights) - fifth), std::abs(fifth - third),
                                      std::abs(third - g[0])};
    const double floor = static_cast<double>(d_ * d_) * noise;
    const double ratio = std::min(nulls[1] / std::max(nulls[2], floor), 1.0);
    const double error = 2 * std::max(nulls[0], nulls[1] * ratio / 2);
    const auto [least, most] = std::minmax_element(g, g + size());
    BoxReading reading{Values(d_), 4 * error, *most - *least, ratio < Decay::kSmooth};
    for (std::size_t j = 0; j < d_; ++j) {
      const double* line = g + 1 + 4 * j;
      reading.errors[j] =
          std::abs(line[0] + line[2] - 2 * g[0] - (line[1] + line[3] - 2 * g[0]) / 7) + noise;
    }
    const double sum = std::accumulate(reading.errors.begin(), reading.errors.end(), 0.0);
    for (double& part : reading.errors) part = error > floor ? part / sum * error : 0;
    return reading;
  }

  [[nodiscard]] double expected(const double* g, const double*) const override { return g[0]; }

 private:
  void add(const Values& t, double seventh, double fifth, double third) {
    nodes.insert(nodes.end(), t.begin(), t.end());
    weights.push_back(seventh);
    fifth_.push_back(fifth);
    third_.push_back(third);
  }

  std::size_t d_;
  Values fifth_;
  Values third_;
};

// The rule of a dimension, built when it is first needed.
inline const Cubature& cubature_for(std::size_t d) {
  static std::vector<std::unique_ptr<Cubature>> rules;
  if (rules.size() <= d) rules.resize(d + 1);
  if (!rules[d] && d <= 4) rules[d] = std::make_unique<ProductRule>(d);
  if (!rules[d]) rules[d] = std::make_unique<GenzMalikRule>(d);
  return *rules[d];
}

}  // namespace quasimc

#endif
