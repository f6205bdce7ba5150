// The rule of Genz and Malik (1980), "An adaptive algorithm for numerical integration over an
// n-dimensional rectangular region", for boxes in which a product would have too many nodes.
#ifndef QUASIMC_RULES_GENZ_MALIK_H
#define QUASIMC_RULES_GENZ_MALIK_H

#include <array>

#include "rules/box_rule.h"

namespace quasimc {

// It has degree 7, and rules of degrees 5, 3 and 1 within it. Their differences are null rules,
// which give the error as in Berntsen, Espelid and Genz (1991), "An adaptive algorithm for the
// approximate calculation of multiple integrals". Fourth differences divide the error among the
// axes.
class GenzMalikRule final : public BoxRule {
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

  [[nodiscard]] std::size_t size() const override { return weights_.size(); }

  [[nodiscard]] const Values& weights() const override { return weights_; }

  void place(const Values& lower, const Values& upper, double* out) const override {
    for (std::size_t i = 0; i < nodes_.size(); i += d_) {
      for (std::size_t j = 0; j < d_; ++j) *out++ = place_in(lower[j], upper[j], nodes_[i + j]);
    }
  }

  [[nodiscard]] Values node(std::size_t i) const override {
    return {&nodes_[i * d_], &nodes_[i * d_] + d_};
  }

  [[nodiscard]] BoxReading read(const double* g, double noise) const override {
    const auto by = [&](const Values& w) { return std::inner_product(w.begin(), w.end(), g, 0.0); };
    const double fifth = by(fifth_);
    const double third = by(third_);
    const std::array<double, 3> nulls{std::abs(by(weights_) - fifth), std::abs(fifth - third),
                                      std::abs(third - g[0])};
    const double floor = static_cast<double>(d_ * d_) * noise;
    const double ratio = std::min(nulls[1] / std::max(nulls[2], floor), 1.0);
    const double error = 2 * std::max(nulls[0], nulls[1] * ratio / 2);
    const auto [least, most] = std::minmax_element(g, g + size());
    BoxReading reading{Values(d_), Values(d_, ratio), 4 * error, *most - *least};
    for (std::size_t j = 0; j < d_; ++j) {
      const double* line = g + 1 + 4 * j;
      reading.errors[j] =
          std::abs(line[0] + line[2] - 2 * g[0] - (line[1] + line[3] - 2 * g[0]) / 7) + noise;
    }
    const double sum = std::accumulate(reading.errors.begin(), reading.errors.end(), 0.0);
    for (double& part : reading.errors) part = error > floor ? part / sum * error : 0;
    return reading;
  }

  [[nodiscard]] Values expected(const double* g, const Values& points) const override {
    Values centre(points.size() / d_, g[0]);
    return centre;
  }

 private:
  void add(const Values& t, double seventh, double fifth, double third) {
    nodes_.insert(nodes_.end(), t.begin(), t.end());
    weights_.push_back(seventh);
    fifth_.push_back(fifth);
    third_.push_back(third);
  }

  std::size_t d_;
  Values nodes_;  // row-major
  Values weights_;
  Values fifth_;
  Values third_;
};

}  // namespace quasimc

#endif
