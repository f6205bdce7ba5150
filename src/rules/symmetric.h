// Rules of rising degree over a whole simplex, sphere or ball. They need far fewer points than a
// product rule, but only a smooth integrand suits them. So the integrand is also evaluated along
// random curves, and the rule gives up unless a polynomial follows it along every one.
#ifndef QUASIMC_RULES_SYMMETRIC_H
#define QUASIMC_RULES_SYMMETRIC_H

#include <memory>

#include "rules/rule.h"
#include "shapes/layers.h"

namespace quasimc {

class SymmetricRule final : public Rule {
 public:
  SymmetricRule(std::unique_ptr<Layers> layers, double measure)
      : layers_(std::move(layers)), measure_(measure) {}

  void propose(const Setting& setting) override {
    outcome = Outcome::working;
    const std::size_t done = sums_.size();
    if (done == 0) {
      add_curves();
      return add_layers(kLeastLayers);
    }
    const Tolerance& tolerance = setting.tolerance;
    bool is_met = true;
    bool can_gain = false;
    const Estimates found = totals = estimates();
    for (std::size_t k = 0; k < found.size(); ++k) {
      const double allowed = std::max(tolerance.allowed(found, k), found[k].irreducible);
      if (kHidden * roughness_[k] > allowed || found[k].size < kNothing) {
        totals.clear();
        outcome = Outcome::rough;
        return;
      }
      if (tolerance.is_met(found, k)) continue;
      is_met = false;
      can_gain = can_gain || found[k].error > found[k].irreducible;
    }
    if (is_met || !can_gain || done == kMostLayers || layers_->size(done) > kLargestLayer) {
      outcome = is_met ? Outcome::met : can_gain ? Outcome::rough : Outcome::rounding;
      return;
    }
    add_layers(done + 1);
  }

  void receive(const Values& values, std::size_t outputs) override {
    const double* next = values.data();
    if (sums_.empty()) next = read_curves(next, outputs);
    const double* weight = weights_.data();
    while (weight < weights_.data() + weights_.size()) {
      Estimates sums(outputs);
      last_weight_ = 0;
      const auto count = static_cast<std::size_t>(layers_->size(sums_.size()));
      for (std::size_t i = 0; i < count; ++i, ++weight) {
        last_weight_ += std::abs(*weight);
        for (Estimate& sum : sums) {
          // The compensation of Kahan's sum is kept in the error.
          const double term = *weight * *next++;
          const double corrected = term - sum.error;
          const double total = sum.value + corrected;
          sum = {total, (total - sum.value) - corrected, 0, sum.size + std::abs(term)};
        }
      }
      sums_.push_back(sums);
    }
    points.clear();
    weights_.clear();
    totals = estimates();
  }

  [[nodiscard]] Values regions() const override { return {}; }

  void archive(Archive& fields) override {
    Rule::archive(fields);
    fields(sums_, weights_, roughness_, last_weight_);
  }

 private:
  // Four rules give three differences. Past the degree 25, the weights cancel too many digits.
  static constexpr std::size_t kLeastLayers = 4;
  static constexpr std::size_t kMostLayers = 13;
  static constexpr double kLargestLayer = 1 << 18;
  // A round takes further layers while it has no more points than this, since they cost less than
  // another round would.
  static constexpr double kSmallRound = 1500;
  // Each curve has Chebyshev's nodes. A feature that shows in their last coefficients can be this
  // many times as large.
  static constexpr std::size_t kCurveNodes = 32;
  static constexpr std::size_t kTailDegrees = 3;
  static constexpr double kHidden = 10;

  static double angle(std::size_t node) {
    return kPi * (static_cast<double>(node) + 0.5) / kCurveNodes;
  }

  void add_curves() {
    Values places(kCurveNodes);
    for (std::size_t i = 0; i < kCurveNodes; ++i) places[i] = (1 - std::cos(angle(i))) / 2;
    for (std::size_t curve = 0; curve < layers_->curves(); ++curve) {
      layers_->add_curve(curve, places, points);
    }
  }

  // Records the largest of the last coefficients on any curve, beyond rounding.
  const double* read_curves(const double* values, std::size_t outputs) {
    roughness_.assign(outputs, 0);
    for (std::size_t degree = kCurveNodes - kTailDegrees; degree < kCurveNodes; ++degree) {
      Values cosines(kCurveNodes);
      for (std::size_t i = 0; i < kCurveNodes; ++i) {
        cosines[i] = 2 * std::cos(static_cast<double>(degree) * angle(i)) / kCurveNodes;
      }
      for (std::size_t line = 0; line < layers_->curves() * outputs; ++line) {
        const std::size_t k = line % outputs;
        const double* own = values + line / outputs * kCurveNodes * outputs + k;
        double coefficient = 0;
        double highest = 0;
        for (std::size_t i = 0; i < kCurveNodes; ++i) {
          coefficient += cosines[i] * own[i * outputs];
          highest = std::max(highest, std::abs(own[i * outputs]));
        }
        const double excess = std::abs(coefficient) - 64 * kRounding * highest;
        roughness_[k] = std::max(roughness_[k], measure_ * excess);
      }
    }
    return values + layers_->curves() * kCurveNodes * outputs;
  }

  void add_layers(std::size_t least) {
    for (std::size_t layer = sums_.size(); layer < kMostLayers; ++layer) {
      const double size = static_cast<double>(weights_.size()) + layers_->size(layer);
      const bool is_spare = size <= kSmallRound && layer < least + kLeastLayers;
      if (layer >= least && !is_spare) break;
      layers_->add_layer(layer, points, weights_);
    }
  }

  // The error is the change from the rule before. That can be small by chance, so it is at least a
  // tenth of what the two changes before it predict.
  [[nodiscard]] Estimates estimates() const {
    Estimates found(roughness_.size());
    for (std::size_t k = 0; k < found.size(); ++k) {
      std::array<double, kLeastLayers> rules{};
      double cancelled = 0;
      for (std::size_t back = 0; back < kLeastLayers; ++back) {
        const std::size_t rule = sums_.size() - 1 - back;
        double size = 0;
        for (std::size_t layer = 0; layer <= rule; ++layer) {
          const double factor = measure_ * layers_->factor(rule, layer);
          rules[back] += factor * sums_[layer][k].value;
          size += std::abs(factor) * sums_[layer][k].size;
        }
        if (back == 0) cancelled = size;
      }
      const double last = std::abs(rules[0] - rules[1]);
      const double before = std::abs(rules[1] - rules[2]);
      const double predicted = before * std::min(1.0, before / std::abs(rules[2] - rules[3]));
      const double rounding = 8 * kRounding * cancelled;
      // Two rules that agree to rounding have met a polynomial.
      const double error = last <= rounding ? 0 : std::max(last, predicted / 10);
      found[k] = {rules[0], error, rounding, measure_ * sums_.back()[k].size / last_weight_};
    }
    return found;
  }

  std::unique_ptr<Layers> layers_;
  double measure_;
  std::vector<Estimates> sums_;  // the weighted values of each layer, and their magnitudes
  Values weights_;               // those of the points that wait, after any curves
  Values roughness_;
  double last_weight_ = 0;  // the sum of the magnitudes of the last layer's weights
};

}  // namespace quasimc

#endif
