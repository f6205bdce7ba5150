// The fixed rules that a batch uses under a law of several variables. A ladder is a sequence of
// ever larger rules for the standard normal law, which is made once and serves every integral.
#ifndef QUASIMC_BATCH_LADDER_H
#define QUASIMC_BATCH_LADDER_H

#include "batch/method.h"
#include "laws/normal.h"
#include "rules/basis.h"

namespace quasimc::batch {

// Gives the first n points of a replicate of scrambled Sobol' points, in column-major order.
using Replicates = std::function<Values(std::size_t n, std::size_t replicate)>;

struct Rung {
  Values y;            // the nodes, in row-major order
  Values log_volumes;  // the logarithm of each one's weight over the normal density
  Values weights;
};

class Ladder {
 public:
  // Product rules have too many nodes past this dimension, and scrambled points take their place.
  static constexpr std::size_t kMostForProducts = 3;
  static constexpr std::size_t kReplicates = 8;

  // `is_centred` says whether the rules will be moved to a Gaussian that was fitted to each
  // integrand.
  Ladder(std::size_t d, bool is_centred, Replicates replicates)
      : d_(d), is_centred_(is_centred), replicates_(std::move(replicates)) {
    if (d < 2 || is_sampled()) return;
    static const std::vector<Basis> kHermite = bases_of(hermite_nodes());
    // A rule that is not centred must reach 5 standard deviations by its third rung.
    const std::size_t least = is_centred ? 3 : 7;
    for (const Basis& basis : kHermite) {
      if (basis.size() >= least && std::pow(basis.size(), d) <= kMostNodes)
        bases_.push_back(&basis);
    }
  }

  [[nodiscard]] bool is_sampled() const { return d_ > kMostForProducts; }
  [[nodiscard]] bool is_centred() const { return is_centred_; }
  [[nodiscard]] std::size_t size() const { return is_sampled() ? kDoublings + 1 : bases_.size(); }
  [[nodiscard]] const Basis& basis(std::size_t k) const { return *bases_[k]; }

  // A rung of a sample holds only the points that it adds, one replicate after another.
  const Rung& rung(std::size_t k) {
    while (rungs_.size() <= k) {
      rungs_.push_back(is_sampled() ? sample(rungs_.size()) : product(basis(rungs_.size())));
    }
    return rungs_[k];
  }

  // Points that are spread twice as widely as the law, in row-major order.
  const Values& probes() {
    if (!probes_.empty()) return probes_;
    const Values z = scores(kProbes, kReplicates);
    for (std::size_t i = 0; i < z.size(); ++i) probes_.push_back(2 * z[i % d_ * kProbes + i / d_]);
    return probes_;
  }

 private:
  static constexpr double kMostNodes = 1e4;
  static constexpr std::size_t kFirstPoints = 128;
  static constexpr std::size_t kDoublings = 5;
  static constexpr std::size_t kProbes = 16;
  // A centred sample is stretched by sinh(kStretch z) / kStretch, since a posterior's tails are
  // often heavier than those of its fit.
  static constexpr double kStretch = 0.2;

  [[nodiscard]] Values scores(std::size_t n, std::size_t replicate) const {
    Values z = replicates_(n, replicate);
    standard_normal(z.data(), z.size());
    return z;
  }

  void add_weight(Rung& rung, double weight) const {
    const double* y = &rung.y[rung.y.size() - d_];
    rung.weights.push_back(weight);
    rung.log_volumes.push_back(std::log(weight) - log_normal_density(y, d_));
  }

  [[nodiscard]] Rung product(const Basis& basis) const {
    Rung rung;
    const auto count = static_cast<std::size_t>(std::lround(std::pow(basis.size(), d_)));
    for (std::size_t i = 0; i < count; ++i) {
      double weight = 1;
      for (std::size_t j = 0, rest = i; j < d_; ++j, rest /= basis.size()) {
        rung.y.push_back(basis.nodes[rest % basis.size()]);
        weight *= basis.weights[rest % basis.size()];
      }
      add_weight(rung, weight);
    }
    return rung;
  }

  [[nodiscard]] Rung sample(std::size_t k) const {
    Rung rung;
    const std::size_t n = kFirstPoints << k;
    for (std::size_t replicate = 0; replicate < kReplicates; ++replicate) {
      const Values z = scores(n, replicate);
      for (std::size_t i = k == 0 ? 0 : n / 2; i < n; ++i) {
        double weight = 1;
        for (std::size_t j = 0; j < d_; ++j) {
          const double own = z[j * n + i];
          const double y = is_centred_ ? std::sinh(kStretch * own) / kStretch : own;
          if (is_centred_) weight *= std::cosh(kStretch * own) * std::exp((own * own - y * y) / 2);
          rung.y.push_back(y);
        }
        add_weight(rung, weight);
      }
    }
    return rung;
  }

  std::size_t d_;
  bool is_centred_;
  Replicates replicates_;
  std::vector<const Basis*> bases_;
  std::vector<Rung> rungs_;
  Values probes_;
};

}  // namespace quasimc::batch

#endif
