// Simulated annealing by swaps within columns, which keep a design Latin. The temperature follows a
// falling rate of accepted swaps, so one schedule serves every criterion and size.
#ifndef QUASIMC_DESIGN_ANNEAL_H
#define QUASIMC_DESIGN_ANNEAL_H

#include <numeric>

#include "design/criteria.h"
#include "points/random.h"

namespace quasimc {

class Annealer {
 public:
  Annealer(Design& design, Criterion& criterion, Source source)
      : design_(design),
        criterion_(criterion),
        words_(source),
        free_(design.n - design.fixed),
        ranked_(free_ * design.d) {
    for (std::size_t k = 0; k < design.d; ++k) {
      std::size_t* own = &ranked_[k * free_];
      std::iota(own, own + free_, design.fixed);
      std::sort(own, own + free_,
                [x = design.column(k)](std::size_t a, std::size_t b) { return x[a] < x[b]; });
    }
  }

  // Gives the best design seen. report(fraction) is called many times a second.
  std::vector<double> run(std::uint64_t trials, const std::function<void(double)>& report) {
    const std::uint64_t level = std::clamp<std::uint64_t>(trials / 400, 64, 2048);
    const std::uint64_t between = (std::uint64_t{1} << 21) / (design_.n + design_.d + 32) + 1;
    std::uint64_t unreported = 0;
    double temperature = 0.1 / static_cast<double>(design_.n);
    recount();
    for (std::uint64_t done = 0; done < trials; done += level) {
      const double share = static_cast<double>(done) / static_cast<double>(trials);
      double uphill = 0;
      for (std::uint64_t trial = 0; trial < level; ++trial) {
        uphill += try_swap(share < 0.97 ? temperature : 0);
        if (++unreported < between) continue;
        unreported = 0;
        report(share);
      }
      const double wanted =
          static_cast<double>(level) * kFirstRate * exponential(-kCooling * share);
      temperature = std::min(
          temperature * exponential(0.1 * std::max((wanted - uphill) / (wanted + 1), -2.0)), 1.0);
    }
    keep_if_best();
    return best_;
  }

 private:
  // The fraction of trials that go uphill starts at kFirstRate, and falls by a factor of
  // exp(-kCooling) over the search.
  static constexpr double kFirstRate = 0.12;
  static constexpr double kCooling = 2.5;

  void recount() { highest_ = total_ = criterion_.total(); }

  void keep_if_best() {
    if (!best_.empty() && !(total_ < least_)) return;
    least_ = total_;
    best_ = design_.x;
  }

  // Tells whether it went uphill.
  bool try_swap(double temperature) {
    const std::uint64_t first = words_.next();
    const std::uint64_t second = words_.next();
    const auto count = static_cast<std::uint32_t>(free_);
    const std::size_t k =
        scale_to(static_cast<std::uint32_t>(first), static_cast<std::uint32_t>(design_.d));
    // Most swaps are of values that lie near each other, since few others help a good design.
    const double u = word_to_uniform(second << 32);
    const auto step = 1 + static_cast<std::uint32_t>(u * u * u * (count - 1));
    std::size_t* low =
        &ranked_[k * free_ + scale_to(static_cast<std::uint32_t>(first >> 32), count - step)];
    const Swap swap{k, low[0], low[step]};
    const double change = criterion_.change(swap);
    if (!(change <= 0)) {
      const double allowed = temperature * total_;
      if (!(change < 20 * allowed && change < -allowed * logarithm(word_to_uniform(second))))
        return false;
      keep_if_best();
    }
    criterion_.take(swap);
    std::swap(design_.column(k)[swap.a], design_.column(k)[swap.b]);
    std::swap(low[0], low[step]);
    highest_ = std::max(highest_, total_ += change);
    // A running total that has fallen far has lost accuracy by cancellation, so it is recomputed.
    if (total_ < 1e-6 * highest_) recount();
    return change > 0;
  }

  Design& design_;
  Criterion& criterion_;
  Words words_;
  std::size_t free_;
  std::vector<std::size_t> ranked_;  // for each column, the free rows in the order of their values
  std::vector<double> best_;
  double least_ = 0;
  double total_ = 0;
  double highest_ = 0;  // since it was last counted afresh
};

}  // namespace quasimc

#endif
