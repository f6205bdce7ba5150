// The common parts of the adaptive rules. A rule never calls the integrand: it proposes a round of
// points and later receives their values. So it can be stopped and stored between rounds, and
// workers can evaluate the points.
#ifndef QUASIMC_RULES_RULE_H
#define QUASIMC_RULES_RULE_H

#include <cmath>
#include <cstdint>
#include <functional>
#include <limits>
#include <numeric>

#include "laws/elementary.h"
#include "runtime/archive.h"

namespace quasimc {

using Values = std::vector<double>;

constexpr double kRounding = std::numeric_limits<double>::epsilon();
constexpr double kUnknown = std::numeric_limits<double>::quiet_NaN();

// Magnitudes below this are treated as having underflowed to 0.
constexpr double kNothing = 1e-295;

// A rule keeps at most this many values of the integrand: 64 MB.
constexpr std::size_t kMostValues = std::size_t{1} << 23;

// At a kink, a rule's error is under this share of the mean absolute residual of its interpolant 19
// times in 20.
constexpr double kRoughShare = 0.4;

enum class Outcome : int {
  working,
  met,
  rounding,  // what is left of the error is rounding
  pole,      // or lies closer to a singularity, or further out, than doubles reach
  diverges,
  oscillates,  // a tail changes sign, and does not fall
  missing,     // the integrand is NaN on a stretch
  memory,      // the rule is at its limit on memory
  rough        // a sparse grid has no finer level
};

// The estimate of one output, on one region or summed over all.
struct Estimate {
  double value = 0;
  double error = 0;        // what splitting can remove
  double irreducible = 0;  // what it cannot
  double size = 0;         // the integral of the magnitude

  void archive(Archive& fields) { fields(value, error, irreducible, size); }
};

using Estimates = std::vector<Estimate>;

// Sums the regions afresh, with Neumaier's compensation.
template <class Regions>
Estimates sum_estimates(const Regions& regions, std::size_t outputs) {
  Estimates totals(outputs);
  for (std::size_t k = 0; k < outputs; ++k) {
    Estimate& total = totals[k];
    double lost = 0;
    for (const auto& region : regions) {
      if (region.estimates.empty()) continue;
      const Estimate& own = region.estimates[k];
      const double sum = total.value + own.value;
      lost += std::abs(total.value) >= std::abs(own.value) ? (total.value - sum) + own.value
                                                           : (own.value - sum) + total.value;
      total = {sum, total.error + own.error, total.irreducible + own.irreducible,
               total.size + own.size};
    }
    total.value += lost;
  }
  return totals;
}

// The accuracy required of each output.
struct Tolerance {
  Values absolute{0};  // one for all outputs, or one for each
  double relative = 0;
  double cancelled = 0;  // tolerance relative to the integral of |f|, if the result seems 0
  bool paired = false;   // are the outputs real parts, and then imaginary ones?

  bool ratios = false;  // is each output to be divided by the last?

  // If positive, the absolute tolerance counts for at most this share of the integral of |f|.
  double flank = 0;

  void archive(Archive& fields) { fields(absolute, relative, cancelled, paired, ratios); }

  [[nodiscard]] std::size_t partner(std::size_t k, std::size_t outputs) const {
    return paired ? (k + outputs / 2) % outputs : k;
  }

  // The two parts of a ratio each get half of its tolerance.
  [[nodiscard]] double allowed(const Estimates& totals, std::size_t k) const {
    if (!ratios) return allowed_alone(totals, k, 1);
    const double below = std::abs(totals.back().value);
    if (k + 1 < totals.size()) return allowed_alone(totals, k, below) / 2;
    double most = allowed_alone(totals, k, 1);
    for (std::size_t i = 0; i < k; ++i) {
      const double above = std::abs(totals[i].value);
      if (above > totals[i].irreducible) most = std::min(most, allowed(totals, i) * below / above);
    }
    return most;
  }

  [[nodiscard]] double allowed_alone(const Estimates& totals, std::size_t k, double unit) const {
    const Estimate& own = totals[k];
    const double other = paired ? totals[partner(k, totals.size())].value : 0;
    const double modulus = std::hypot(own.value, other);
    const double least = modulus <= 2 * (own.error + own.irreducible) ? cancelled * own.size : 0;
    double most = absolute[k % absolute.size()] * unit;
    if (flank > 0) most = std::min(most, flank * own.size);
    return std::max({most, relative * modulus, least});
  }

  [[nodiscard]] bool is_met(const Estimates& totals, std::size_t k) const {
    return totals[k].error + totals[k].irreducible <= allowed(totals, k);
  }

  // The target for the error that splitting can remove, allowing for the irreducible error.
  [[nodiscard]] double target(const Estimates& totals, std::size_t k) const {
    const double most = allowed(totals, k);
    const double irreducible = totals[k].irreducible;
    return most > irreducible ? std::max(most - irreducible, most / 100) : irreducible / 4;
  }

  // A weak kink can hide from a rule's own error, and in the noise of its check. So an error that
  // meets the tolerance is raised towards what the check has `shown` to be possible, as far as the
  // tolerance has room.
  void raise_errors(Estimates& totals, const Values& shown) const {
    constexpr double kRoom = 0.8;
    for (std::size_t k = 0; k < shown.size(); ++k) {
      if (!is_met(totals, k)) continue;
      totals[k].error = std::max(totals[k].error, std::min(shown[k], kRoom * target(totals, k)));
    }
  }

  // Has some output been 0 at every point?
  [[nodiscard]] bool sees_nothing(const Estimates& totals) const {
    for (std::size_t k = 0; k < totals.size(); ++k) {
      if (totals[k].size + totals[partner(k, totals.size())].size < kNothing) return true;
    }
    return false;
  }
};

// Marks the fewest regions whose errors, once removed, would meet the tolerance with room to spare
// (Gladwell 1987, "Vectorisation of one dimensional quadrature codes"). It marks at most `most`
// regions, and none whose error is under `least` times the worst.
template <class Regions>
std::vector<bool> worst_regions(const Regions& regions, const Estimates& totals,
                                const Tolerance& tolerance, std::size_t most, double least) {
  std::vector<bool> marked(regions.size());
  std::vector<std::size_t> heap(regions.size());
  for (std::size_t k = 0; k < totals.size(); ++k) {
    const double target = tolerance.target(totals, k);
    if (!(totals[k].error > target)) continue;
    const auto error = [&](std::size_t i) { return regions[i].estimates[k].error; };
    const auto better = [&](std::size_t i, std::size_t j) {
      return error(i) != error(j) ? error(i) < error(j) : i > j;
    };
    std::iota(heap.begin(), heap.end(), 0);
    std::make_heap(heap.begin(), heap.end(), better);
    const double worst = error(heap[0]);
    double left = totals[k].error;
    for (auto end = heap.end(); end != heap.begin() && most > 0 && left > target / 2; --end) {
      const std::size_t i = heap[0];
      // Beside a far larger error, the sum of the rest is lost to rounding.
      if (error(i) < std::max(least, 1e-12) * worst || error(i) == 0) break;
      std::pop_heap(heap.begin(), end, better);
      if (!marked[i]) --most;
      marked[i] = true;
      if (std::isfinite(left)) left -= error(i);
    }
  }
  return marked;
}

// Returns `count` scrambled points of the cube, in row-major order. Each `set` is a different
// scramble.
using Scrambled = std::function<Values(std::size_t count, std::size_t set)>;

// What a rule is given for one call, and does not store.
struct Setting {
  Tolerance tolerance;
  Scrambled scrambled;
  std::size_t most_searched = 0;  // the most points in one round of a search for nonzero values
};

class Rule {
 public:
  Rule() = default;
  Rule(const Rule&) = default;
  Rule(Rule&&) = default;
  Rule& operator=(const Rule&) = default;
  Rule& operator=(Rule&&) = default;
  virtual ~Rule() = default;

  // Fills `points`, or else sets the outcome.
  virtual void propose(const Setting& setting) = 0;

  // Takes `outputs` values for each of `points`, in row-major order, and updates the totals.
  virtual void receive(const Values& values, std::size_t outputs) = 0;

  // For each region: its lower and upper corners, its number of nodes, and the first output's
  // integral of |f|, error and largest magnitude.
  [[nodiscard]] virtual Values regions() const = 0;

  virtual void archive(Archive& fields) { fields(points, totals, outcome, where); }

  Values points;
  Estimates totals;
  Outcome outcome = Outcome::working;
  Values where;  // the location of the problem that `outcome` reports
};

inline std::size_t power_of_two_above(double x) {
  return std::size_t{1} << static_cast<int>(std::ceil(std::log2(std::max(x, 1.0))));
}

}  // namespace quasimc

#endif
