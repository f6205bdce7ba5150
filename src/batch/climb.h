// The quick method of a batch under a law of several variables. It may first fit a Gaussian to the
// integrand. It then takes the rules of a ladder in turn, until one meets the tolerance.
#ifndef QUASIMC_BATCH_CLIMB_H
#define QUASIMC_BATCH_CLIMB_H

#include <optional>

#include "batch/centring.h"
#include "batch/ladder.h"

namespace quasimc::batch {

class Climb final : public Method {
 public:
  Climb(const Goal& goal, Ladder& ladder)
      : Method(goal),
        ladder_(ladder),
        centring_(goal.d, ladder.is_sampled() ? kPrecisionForSamples : kPrecisionForRules),
        phase_(ladder.is_centred() ? Phase::centring : Phase::rungs) {
    if (phase_ == Phase::rungs) {
      propose_rung();
    } else {
      centring_.propose(points);
    }
  }

  void receive(const Values& values) override {
    const auto is_unfit = [this](double value) { return goal_.is_unfit(value); };
    const bool is_first = phase_ == Phase::rungs || centring_.height == -kInfinity;
    if (is_first && std::all_of(values.begin(), values.end(), is_unfit))
      return end(Status::undefined);
    if (phase_ == Phase::centring) return receive_centring(heights_of(values));
    if (phase_ == Phase::probes) return receive_probes(heights_of(values));
    if (phase_ == Phase::rival) return receive_rival(heights_of(values));
    if (std::any_of(values.begin(), values.end(), is_unfit)) return give_up();
    const Values terms = terms_of(values);
    receive_rung(ladder_.is_sampled() ? sample_estimate(terms) : rule_estimate(terms, values));
  }

 private:
  enum class Phase : int { centring, probes, rival, rungs };

  // The result of a rule hardly depends on the fit, but that of a sample does.
  static constexpr double kPrecisionForRules = 0.15;
  static constexpr double kPrecisionForSamples = 1e-4;
  // A second mode is looked for if a probe's logarithm is this much above that of the fit. It
  // counts if it is `kApart` standard deviations from the first, and the logarithm of the ratio of
  // their masses is over `kLeastLogMass`.
  static constexpr double kLeastRise = 3;
  static constexpr double kApart = 3;
  static constexpr double kLeastLogMass = -20;
  // Successive Gauss rules can agree by chance, so an error is at least this share of the one
  // before.
  static constexpr double kFastestFall = 1.0 / 8;
  // This many standard errors of eight replicates cover 98% of runs.
  static constexpr double kStandardErrors = 3;
  // A sample whose effective size is a smaller share of its points has a poor standard error.
  static constexpr double kLeastEffective = 0.02;
  // An error this small against the integral of |f| is rounding.
  static constexpr double kNoise = 1e-13;

  [[nodiscard]] const Frame& frame() const { return centring_.frame; }

  // The logarithm of the magnitude of the integrand, with its normal density.
  [[nodiscard]] Values heights_of(const Values& values) const {
    Values heights(values.size(), -kInfinity);
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (goal_.is_unfit(values[i])) continue;
      const double own = goal_.in_logs ? values[i] : std::log(std::abs(values[i]));
      heights[i] = own + log_normal_density(&points[i * goal_.d], goal_.d);
    }
    return heights;
  }

  void receive_centring(const Values& heights) {
    const Centring::State state = centring_.receive(points, heights);
    points.clear();
    if (state == Centring::State::working) return centring_.propose(points);
    if (state == Centring::State::failed && !ladder_.is_sampled()) return give_up();
    const auto is_beyond = [this](double z) { return std::abs(z) > goal_.reach / 2; };
    if (std::any_of(frame().centre.begin(), frame().centre.end(), is_beyond)) {
      return end(Status::referred);
    }
    shift_ = goal_.in_logs && std::isfinite(centring_.height) ? centring_.height : 0;
    phase_ = Phase::probes;
    points = ladder_.probes();
  }

  // The squared distance of a point from the centre, in standard deviations of the fit.
  [[nodiscard]] double squared_distance(const double* z) const {
    Values offset(z, z + goal_.d);
    for (std::size_t j = 0; j < goal_.d; ++j) offset[j] -= frame().centre[j];
    frame().root.solve(offset.data());
    return dot(offset.data(), offset.data(), goal_.d);
  }

  // A second fit starts from the probe that has made the least of the drop that the first predicts.
  void receive_probes(const Values& heights) {
    double most = 0;
    for (std::size_t i = 0; i < heights.size(); ++i) {
      const double drop = squared_distance(&points[i * goal_.d]) / 2;
      const double rise = heights[i] - (centring_.height - drop);
      if (!(rise > kLeastRise && rise / drop > most)) continue;
      most = rise / drop;
      rival_.emplace(goal_.d, kPrecisionForRules);
      std::copy_n(&points[i * goal_.d], goal_.d, rival_->frame.centre.begin());
      rival_->frame.root = frame().root;
    }
    phase_ = rival_ ? Phase::rival : Phase::rungs;
    if (!rival_) return propose_rung();
    points.clear();
    rival_->propose(points);
  }

  void receive_rival(const Values& heights) {
    const Centring::State state = rival_->receive(points, heights);
    points.clear();
    const bool is_apart = squared_distance(rival_->frame.centre.data()) > kApart * kApart;
    if (is_apart && state == Centring::State::working) return rival_->propose(points);
    const double log_ratio = rival_->log_mass() - centring_.log_mass();
    if (is_apart && state == Centring::State::settled && log_ratio > kLeastLogMass) {
      return end(Status::referred);
    }
    phase_ = Phase::rungs;
    propose_rung();
  }

  void propose_rung() {
    const Values& y = ladder_.rung(rung_).y;
    points.clear();
    points.reserve(y.size());
    for (std::size_t i = 0; i < y.size(); i += goal_.d) frame().add_point(&y[i], points);
  }

  [[nodiscard]] Values terms_of(const Values& values) const {
    const Rung& rung = ladder_.rung(rung_);
    const double log_factor = frame().root.log_diagonal() - shift_;
    Values terms(values.size());
    for (std::size_t i = 0; i < terms.size(); ++i) {
      if (!goal_.in_logs && !ladder_.is_centred()) {
        terms[i] = values[i] * rung.weights[i];
        continue;
      }
      const double log_weight =
          log_factor + rung.log_volumes[i] + log_normal_density(&points[i * goal_.d], goal_.d);
      terms[i] =
          goal_.in_logs ? std::exp(values[i] + log_weight) : values[i] * std::exp(log_weight);
    }
    return terms;
  }

  Estimate rule_estimate(const Values& terms, const Values& values) {
    Estimate own;
    for (const double term : terms) {
      own.value += term;
      own.size += std::abs(term);
    }
    const double change = std::abs(own.value - latest_.value);
    own.error = rung_ < 2 ? kInfinity : std::max(change, kFastestFall * change_);
    if (!ladder_.is_centred()) own.error = std::max(own.error, roughness(values, own.size));
    change_ = change;
    return own;
  }

  // The size of the highest coefficients along the axes, if they fall too slowly for a smooth
  // function. Rules of all orders can nearly agree on a wrong value at a kink.
  [[nodiscard]] double roughness(const Values& values, double size) const {
    const Basis& basis = ladder_.basis(rung_);
    const Values& weights = ladder_.rung(rung_).weights;
    const std::size_t n = basis.size();
    std::array<double, 3> pairs{};
    Values line(n);
    for (std::size_t stride = 1; stride < values.size(); stride *= n) {
      for (std::size_t start = 0; start < values.size(); ++start) {
        if (start / stride % n > 0) continue;
        for (std::size_t i = 0; i < n; ++i) line[i] = values[start + i * stride] / size;
        for (std::size_t k = 0; k < 2 * pairs.size(); ++k) {
          const double own = basis.coefficient(n - 1 - k, line.data());
          pairs[k / 2] += weights[start] / basis.weights[0] * own * own;
        }
      }
    }
    for (double& pair : pairs) pair = std::sqrt(pair);
    const Decay decay(pairs.data(), pairs.size(), kNoise);
    return decay.is_resolved() ? 0 : decay.last * size;
  }

  Estimate sample_estimate(const Values& terms) {
    constexpr std::size_t kCount = Ladder::kReplicates;
    for (std::size_t i = 0; i < terms.size(); ++i) {
      sums_[i * kCount / terms.size()] += terms[i];
      magnitudes_ += std::abs(terms[i]);
      largest_ = std::max(largest_, std::abs(terms[i]));
    }
    sampled_ += static_cast<double>(terms.size());
    Estimate own{std::accumulate(sums_.begin(), sums_.end(), 0.0) / sampled_};
    own.size = magnitudes_ / sampled_;
    for (const double sum : sums_)
      own.error = std::hypot(own.error, kCount * sum / sampled_ - own.value);
    own.error *= kStandardErrors / std::sqrt(kCount * (kCount - 1.0));
    // Constant values may hide a rare event, and a few large ones a heavy tail.
    if (own.error == 0 || kLeastEffective * largest_ > 4 * own.size) own.irreducible = kInfinity;
    return own;
  }

  // A result that jumped from one rung to the next as a parameter changed would spoil finite
  // differences. So while the error is between half of the tolerance and all of it, the result
  // moves smoothly over to the later rungs.
  void receive_rung(const Estimate& own) {
    latest_ = own;
    const bool is_last = ++rung_ == ladder_.size();
    const double allowed = std::max(goal_.allowed(own.value, own.size), kNoise * own.size);
    const double ratio = (own.error + own.irreducible) / allowed;
    if (ratio < 1) {
      const double part = is_last ? 0 : std::max(2 * ratio - 1, 0.0);
      const double share = left_ * (1 - part * part * (3 - 2 * part));
      blend_.value += share * own.value;
      blend_.error += share * std::max(own.error, kNoise / 8 * own.size);
      left_ -= share;
    }
    if (left_ == 0) return end(Status::converged, blend_.value, blend_.error, shift_);
    if (!is_last) return propose_rung();
    give_up();
  }

  void give_up() {
    findings.frame = frame();
    const bool has_estimate = rung_ > 0 && latest_.size > 0;
    end(Status::doubtful, has_estimate ? latest_.value : kUnknown, latest_.error, shift_);
  }

  Ladder& ladder_;
  Centring centring_;
  std::optional<Centring> rival_;  // the fit to what may be a second mode
  Phase phase_;
  double shift_ = 0;
  std::size_t rung_ = 0;
  Estimate latest_;
  double change_ = 0;  // that between the last two rules
  Estimate blend_;
  double left_ = 1;  // the share of the result that later rungs are to give
  std::array<double, Ladder::kReplicates> sums_{};
  double magnitudes_ = 0;
  double largest_ = 0;
  double sampled_ = 0;
};

}  // namespace quasimc::batch

#endif
