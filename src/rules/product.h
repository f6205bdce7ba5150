// A tensor-product rule with its own order on each axis. The outer nodes lie close to the faces, so
// that no jump hides between two boxes, but not on them, where the integrand may be infinite. Null
// rules along each line of nodes give each axis its error.
#ifndef QUASIMC_RULES_PRODUCT_H
#define QUASIMC_RULES_PRODUCT_H

#include <array>

#include "rules/basis.h"
#include "rules/box_rule.h"

namespace quasimc {

inline const std::vector<Basis>& lobatto_rules() {
  static const std::vector<Basis> all = bases_of(lobatto_nodes());
  return all;
}

class ProductRule final : public BoxRule {
 public:
  // Each order is an index into lobatto_rules(). The first axis runs fastest.
  explicit ProductRule(const std::vector<int>& orders) {
    for (const int order : orders) {
      bases_.push_back(&lobatto_rules()[order]);
      size_ *= bases_.back()->size();
    }
  }

  [[nodiscard]] std::size_t size() const override { return size_; }

  [[nodiscard]] const Values& weights() const override {
    if (!weights_.empty()) return weights_;
    weights_.assign(size_, 1);
    std::size_t done = 1;
    for (const Basis* basis : bases_) {
      for (std::size_t i = basis->size(); i-- > 0;) {
        const double weight = basis->weights[i];
        for (std::size_t m = 0; m < done; ++m) weights_[i * done + m] = weights_[m] * weight;
      }
      done *= basis->size();
    }
    return weights_;
  }

  void place(const Values& lower, const Values& upper, double* out) const override {
    const std::size_t d = bases_.size();
    for (std::size_t j = 0, stride = 1; j < d; stride *= bases_[j++]->size()) {
      for (double* next = out + j; next < out + size_ * d;) {
        for (const double t : bases_[j]->nodes) {
          const double u = place_in(lower[j], upper[j], t);
          for (std::size_t m = 0; m < stride; ++m, next += d) *next = u;
        }
      }
    }
  }

  [[nodiscard]] Values node(std::size_t i) const override {
    Values t;
    for (const Basis* basis : bases_) {
      t.push_back(basis->nodes[i % basis->size()]);
      i /= basis->size();
    }
    return t;
  }

  [[nodiscard]] BoxReading read(const double* g, double noise) const override {
    BoxReading reading;
    reading.spiked = true;
    for (std::size_t j = 0, stride = 1; j < bases_.size(); stride *= bases_[j++]->size()) {
      const std::size_t n = bases_[j]->size();
      const Along along = read_along(*bases_[j], stride, g);
      add_axis(along.pairs, static_cast<double>(n), noise, reading);
      reading.level += along.largest;
      const bool few =
          along.largest * kFewLines * static_cast<double>(bases_.size() - 1) > along.sum;
      reading.spiked =
          reading.spiked && few && reading.decays[j] > 0.1 && along.largest > 1e4 * noise;
      // The worst line along the first axis gives every coordinate of the spike except the first,
      // which comes from the worst line along the second axis.
      if (j < 2) reading.spike += j == 0 ? along.line : along.line % stride;
    }
    return reading;
  }

  [[nodiscard]] Values expected(const double* g, const Values& points) const override {
    const std::size_t d = bases_.size();
    Values values(points.size() / d);
    std::vector<Lanes> sums(size_ / bases_[0]->size());
    for_tiles(values.size(), kLanes, [&](std::size_t first, std::size_t count) {
      vectorised([&] { interpolate(g, &points[first * d], count, sums.data()); });
      std::copy_n(sums[0].begin(), count, &values[first]);
    });
    return values;
  }

 private:
  static constexpr std::size_t kMostNodes = 47;
  static constexpr std::size_t kNulls = 8;

  // The number of points interpolated together. It is small because most boxes have few.
  static constexpr std::size_t kLanes = 8;
  using Lanes = std::array<double, kLanes>;

  // Leaves the interpolant at up to kLanes points in sums[0]. It sums over one axis after another.
  QUASIMC_INLINE void interpolate(const double* g, const double* points, std::size_t count,
                                  Lanes* sums) const {
    std::array<Lanes, kMostNodes> weights;
    std::size_t lines = size_;
    for (std::size_t j = 0; j < bases_.size(); ++j) {
      Lanes t{};
      for (std::size_t lane = 0; lane < count; ++lane) t[lane] = points[lane * bases_.size() + j];
      bases_[j]->lagrange_lanes(t, weights.data());
      const std::size_t n = bases_[j]->size();
      lines /= n;
      if (j == 0) {
        sum_lines(weights.data(), g, n, lines, sums);
      } else {
        sum_lines(weights.data(), sums, n, lines, sums);
      }
    }
  }

  // The sizes of the last three pairs of coefficients, and then of the pair at half their degree.
  using Pairs = std::array<double, kNulls / 2>;

  // About how many lines of nodes one spike can affect, for each other axis.
  static constexpr double kFewLines = 2.2;

  struct Along {
    Pairs pairs{};
    double largest = 0;    // the largest last pair of any line
    double sum = 0;        // and the sum of all
    std::size_t line = 0;  // the first node of the line that has it
  };

  // The error along an axis comes from the coefficients averaged over its lines, which partly
  // cancel. Their mean magnitude gets a weight of 1/6, in case they cancel by chance.
  Along read_along(const Basis& basis, std::size_t stride, const double* g) const {
    const std::size_t n = basis.size();
    std::array<std::array<double, kNulls>, kMostNodes> nulls{};
    for (std::size_t m = 0; m < kNulls; ++m) {
      const Values& polynomial = basis.polynomial(m < 6 ? n - 1 - m : n / 2 + 6 - m);
      for (std::size_t i = 0; i < n; ++i) nulls[i][m] = basis.weights[i] * polynomial[i];
    }
    const Values& all = weights();
    Along along;
    Pairs& pairs = along.pairs;
    std::array<double, kNulls> marginal{};
    for (std::size_t outer = 0; outer < size_; outer += stride * n) {
      for (std::size_t first = outer; first < outer + stride; ++first) {
        // Even degrees see the sum of two mirrored values, and odd ones their difference.
        std::array<double, kNulls> sums{};
        const std::size_t swapped = n / 2 % 2;
        for (std::size_t i = 0; i <= n / 2; ++i) {
          const double low = g[first + i * stride];
          const double high = i < n / 2 ? g[first + (n - 1 - i) * stride] : 0;
          const std::array<double, 2> parts{low + high, low - high};
          for (std::size_t m = 0; m < 6; ++m) sums[m] += nulls[i][m] * parts[m % 2];
          sums[6] += nulls[i][6] * parts[swapped];
          sums[7] += nulls[i][7] * parts[1 - swapped];
        }
        for (std::size_t m = 0; m < kNulls; ++m) {
          pairs[m / 2] += all[first] * std::abs(sums[m]) / 6;
          marginal[m] += all[first] * sums[m];
        }
        const double last = std::abs(sums[0]) + std::abs(sums[1]);
        along.sum += last;
        if (last > along.largest) along.line = first;
        along.largest = std::max(along.largest, last);
      }
    }
    for (std::size_t m = 0; m < kNulls; ++m) pairs[m / 2] += std::abs(marginal[m]) * 5 / 6;
    for (double& pair : pairs) pair /= basis.weights[0];
    return along;
  }

  // The rule is exact to about twice the degree of the last coefficient, so the decay is
  // extrapolated that far. Algebraic decay repeats the factor seen since half the degree, and
  // geometric decay squares it. The last pairs must confirm the decay, since a small kink can hide
  // under a smooth part.
  static void add_axis(const Pairs& pairs, double n, double noise, BoxReading& reading) {
    const Decay decay(pairs.data(), 3, noise);
    const double ratio = std::min(std::sqrt(pairs[0] / std::max(pairs[2], noise)), 1.0);
    const double top = decay.most == 0 ? 0 : std::max(pairs[0], pairs[1] * ratio);
    const double steady = std::min((ratio + decay.ratio) / 2, 1.0);
    const double late = std::pow(steady, n / 4);
    const double overall = top / std::max(pairs[3], noise);
    const double fall = std::clamp(overall, late, 1.0);
    const bool geometric = n >= 19 && late < overall / 4;
    const double credit = geometric ? 10 * fall * fall : 4 * fall * std::sqrt(10 * fall);
    // A weak kink can be as large as the last coefficients, and not show.
    const double error = fall > 0.1 ? 0.6 * std::max(top, std::min(decay.most, 4 * top))
                                    : top * std::max(credit, 1 / (n * n));
    reading.errors.push_back(error);
    reading.decays.push_back(top == 0 ? 0 : fall);
    reading.cautious += std::max(error, top / 2);
  }

  std::vector<const Basis*> bases_;
  std::size_t size_ = 1;
  mutable Values weights_;
};

}  // namespace quasimc

#endif
