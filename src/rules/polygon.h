// Adaptive cubature over a polygon. Each patch is a trapezoid with a product rule. Along each axis,
// a patch raises its order while the integrand is smooth, and is otherwise halved. A thin trapezoid
// starts with few nodes, so a polygon of 100,000 vertices needs only a few million points.
#ifndef QUASIMC_RULES_POLYGON_H
#define QUASIMC_RULES_POLYGON_H

#include <utility>

#include "rules/basis.h"
#include "shapes/trapezoid.h"

namespace quasimc {

class PolygonRule final : public Rule {
 public:
  // The trapezoids are relative to `origin`, and the `hints` are not. Areas are multiplied by
  // `unit`.
  PolygonRule(const std::vector<Trapezoid>& trapezoids, Point origin, double unit,
              const Values& hints)
      : origin_(origin), unit_(unit) {
    Extent extent;
    for (const Trapezoid& own : trapezoids) extent.add(own);
    for (const Trapezoid& own : trapezoids) {
      const double height = std::max(own.height(0), own.height(1));
      const double run =
          std::max((own.right - own.left) / extent.width(0),
                   std::abs(own.at(1, 0.5)[1] - own.at(0, 0.5)[1]) / extent.width(1));
      patches_.push_back({own, {first_level(run), first_level(height / extent.width(1))}});
    }
    for (int most = kFirstLevel; most-- > 0 && waiting() > kMostInRound;) {
      for (Patch& patch : patches_) {
        for (int& level : patch.levels) level = std::min(level, most);
      }
    }
    for (std::size_t i = 0; i < hints.size(); i += 2) {
      look_at({hints[i] - origin[0], hints[i + 1] - origin[1]});
    }
  }

  void propose(const Setting& setting) override {
    outcome = Outcome::working;
    where.clear();
    if (!totals.empty()) refine(setting.tolerance);
    for (const Patch& patch : patches_) {
      if (!patch.estimates.empty()) continue;
      for (const double s : basis(patch.levels[0]).nodes) {
        for (const double t : basis(patch.levels[1]).nodes) {
          add_point(patch.shape.at((1 + s) / 2, (1 + t) / 2), points);
        }
      }
    }
  }

  void receive(const Values& values, std::size_t outputs) override {
    const double* next = values.data();
    for (Patch& patch : patches_) {
      if (!patch.estimates.empty()) continue;
      for (std::size_t k = 0; k < outputs; ++k) estimate(patch, next + k, outputs);
      next += patch.nodes() * outputs;
    }
    keep_peaks_in_sight();
    points.clear();
    totals = sum_estimates(patches_, outputs);
  }

  [[nodiscard]] Values regions() const override { return {}; }

  void archive(Archive& fields) override {
    Rule::archive(fields);
    fields(patches_, peaks_);
  }

 private:
  // A side of over a quarter of the polygon starts at this level, and a halved one at the next
  // lower.
  static constexpr int kFirstLevel = 3;
  static constexpr std::size_t kMostInRound = std::size_t{1} << 21;
  static constexpr std::size_t kMostEstimates = std::size_t{1} << 20;
  // If the coefficients fall by this factor in two degrees, a higher order gains more than halving.
  static constexpr double kRisingDecay = 0.25;
  // The patches round a hint are halved this often, so that peaks down to a millionth are seen.
  static constexpr int kHintDepth = 16;

  struct Patch {
    Trapezoid shape;
    std::array<int, 2> levels;
    Estimates estimates{};           // none while it waits for its values
    std::array<double, 2> errors{};  // along each axis, relative to the size, for the worst output
    std::array<bool, 2> smooth{true, true};
    double highest = 0;  // the largest magnitude at a node
    int peak = -1;       // its parent's place in peaks_, while it waits

    [[nodiscard]] std::size_t nodes() const {
      return basis(levels[0]).size() * basis(levels[1]).size();
    }
    void archive(Archive& fields) {
      fields(shape, levels[0], levels[1], estimates, errors[0], errors[1], smooth[0], smooth[1],
             highest, peak);
    }
  };

  // What a patch had seen before it was refined.
  struct Peak {
    double highest;
    Estimates estimates;

    void archive(Archive& fields) { fields(highest, estimates); }
  };

  // Gauss's three nodes, and then Lobatto's 7, 11, 15 and 23, whose ends see a jump that lies near
  // a side.
  static const std::vector<Basis>& bases() {
    static const std::vector<Basis> all = [] {
      std::vector<Basis> made{Basis(legendre_nodes()[1])};
      const std::vector<HalfRule> lobatto = lobatto_nodes();
      for (const std::size_t i : {0, 2, 3, 5}) made.emplace_back(lobatto[i]);
      return made;
    }();
    return all;
  }
  static const Basis& basis(int level) { return bases()[level]; }

  static int first_level(double share) {
    return share > 1.0 / 4 ? kFirstLevel : share > 1.0 / 16 ? 2 : share > 1.0 / 256 ? 1 : 0;
  }

  [[nodiscard]] std::size_t waiting() const {
    std::size_t count = 0;
    for (const Patch& patch : patches_) count += patch.estimates.empty() ? patch.nodes() : 0;
    return count;
  }

  void add_point(Point p, Values& list) const {
    list.insert(list.end(), {origin_[0] + p[0], origin_[1] + p[1]});
  }

  void look_at(Point hint) {
    for (int depth = 0; depth < 2 * kHintDepth; ++depth) {
      for (std::size_t i = 0, count = patches_.size(); i < count; ++i) {
        if (patches_[i].shape.holds(hint) && can_halve(patches_[i], depth % 2)) halve(i, depth % 2);
      }
    }
  }

  // Appends the estimate of one output, whose values are `stride` apart.
  void estimate(Patch& patch, const double* values, std::size_t stride) const {
    const std::array rules{&basis(patch.levels[0]), &basis(patch.levels[1])};
    const std::array sizes{rules[0]->size(), rules[1]->size()};
    Values terms(sizes[0] * sizes[1]);
    Estimate own;
    for (std::size_t i = 0; i < sizes[0]; ++i) {
      const double jacobian = unit_ * (patch.shape.right - patch.shape.left) *
                              patch.shape.height((1 + rules[0]->nodes[i]) / 2);
      for (std::size_t j = 0; j < sizes[1]; ++j, values += stride) {
        const double term = terms[i * sizes[1] + j] = jacobian * *values;
        own.value += rules[0]->weights[i] * rules[1]->weights[j] * term;
        own.size += rules[0]->weights[i] * rules[1]->weights[j] * std::abs(term);
        patch.highest = std::max(patch.highest, std::abs(*values));
      }
    }
    own.irreducible = 8 * kRounding * own.size;
    for (const int axis : {0, 1}) {
      const std::array pairs = last_pairs(terms, *rules[axis], *rules[1 - axis], axis);
      const Decay decay(pairs.data(), pairs.size(), 8 * own.irreducible);
      // Three nodes show no decay, so their last coefficient counts in full.
      const double error =
          patch.levels[axis] == 0 ? std::min(pairs[0], decay.most) : decay.error(1);
      if (error == 0) continue;
      own.error += error;
      if (error / own.size <= patch.errors[axis]) continue;
      patch.errors[axis] = error / own.size;
      patch.smooth[axis] = decay.ratio < kRisingDecay || patch.levels[axis] == 0;
    }
    patch.estimates.push_back(own);
    for (const int axis : {0, 1}) {
      if (!can_halve(patch, axis) && patch.errors[axis] >= patch.errors[1 - axis]) {
        patch.estimates.back().irreducible += std::exchange(patch.estimates.back().error, 0);
      }
    }
  }

  // The mean sizes of the last three pairs of coefficients along an axis. Three nodes have only the
  // one of degree 2.
  static std::array<double, 3> last_pairs(const Values& terms, const Basis& along,
                                          const Basis& across, int axis) {
    const std::size_t n = along.size();
    std::array<double, 3> sums{};
    Values line(n);
    for (std::size_t j = 0; j < across.size(); ++j) {
      for (std::size_t i = 0; i < n; ++i)
        line[i] = terms[axis == 0 ? i * across.size() + j : j * n + i];
      for (std::size_t back = 0; back < (n > 3 ? 2 * sums.size() : 1); ++back) {
        sums[back / 2] +=
            across.weights[j] * std::abs(along.coefficient(n - 1 - back, line.data()));
      }
    }
    return sums;
  }

  // A peak that one node of a patch had hit can fall between all the nodes of its parts. Those then
  // keep the patch's error, and are refined until one of them sees it again.
  void keep_peaks_in_sight() {
    Values seen(peaks_.size());
    for (const Patch& patch : patches_) {
      if (patch.peak >= 0) seen[patch.peak] = std::max(seen[patch.peak], patch.highest);
    }
    for (Patch& patch : patches_) {
      const int peak = std::exchange(patch.peak, -1);
      if (peak < 0 || seen[peak] > peaks_[peak].highest / 2) continue;
      for (std::size_t k = 0; k < patch.estimates.size(); ++k) {
        patch.estimates[k].error += peaks_[peak].estimates[k].error / 4;
      }
      patch.errors = {1, 1};
      patch.smooth = {false, false};
    }
    peaks_.clear();
  }

  // Would the nodes nearest to the sides still be different doubles?
  [[nodiscard]] bool can_halve(const Patch& patch, int axis) const {
    const double width = axis == 0 ? patch.shape.right - patch.shape.left : patch.shape.height(0.5);
    const double place = std::abs(origin_[axis]) + std::abs(patch.shape.at(0.5, 0.5)[axis]);
    return width > std::max(0x1p16 * kRounding * place, 1e-40);
  }

  void halve(std::size_t i, int axis) {
    const auto parts = patches_[i].shape.halves(axis);
    patches_[i].shape = parts[0];
    patches_[i].levels[axis] = std::clamp(patches_[i].levels[axis], 1, kFirstLevel - 1);
    patches_.push_back(patches_[i]);
    patches_.back().shape = parts[1];
  }

  void refine(const Tolerance& tolerance) {
    const std::vector<bool> marked = worst_regions(patches_, totals, tolerance, patches_.size(), 0);
    if (std::find(marked.begin(), marked.end(), true) == marked.end()) return finish(tolerance);
    if (patches_.size() * totals.size() > kMostEstimates) {
      outcome = Outcome::memory;
      return;
    }
    std::size_t added = 0;
    for (std::size_t i = 0; i < marked.size() && added < kMostInRound; ++i) {
      if (!marked[i]) continue;
      const Patch old = patches_[i];
      patches_[i] = {old.shape, old.levels};
      patches_[i].peak = static_cast<int>(peaks_.size());
      peaks_.push_back({old.highest, old.estimates});
      std::vector<std::size_t> parts{i};
      for (const int axis : {0, 1}) {
        if (old.errors[axis] < old.errors[1 - axis] / 8) continue;
        const bool raises =
            old.smooth[axis] && old.levels[axis] + 1 < static_cast<int>(bases().size());
        for (const std::size_t part : std::vector(parts)) {
          if (raises) ++patches_[part].levels[axis];
          if (raises || !can_halve(old, axis)) continue;
          halve(part, axis);
          parts.push_back(patches_.size() - 1);
        }
      }
      added += parts.size() * patches_[i].nodes();
    }
  }

  void finish(const Tolerance& tolerance) {
    outcome = Outcome::met;
    for (std::size_t k = 0; k < totals.size(); ++k) {
      if (tolerance.is_met(totals, k)) continue;
      const auto less_stuck = [k](const Patch& a, const Patch& b) {
        return a.estimates[k].irreducible < b.estimates[k].irreducible;
      };
      const bool is_pole = totals[k].irreducible > 1e3 * kRounding * totals[k].size;
      if (outcome == Outcome::pole) continue;
      outcome = is_pole ? Outcome::pole : Outcome::rounding;
      const Patch& worst = *std::max_element(patches_.begin(), patches_.end(), less_stuck);
      if (is_pole) add_point(worst.shape.at(0.5, 0.5), where);
    }
  }

  Point origin_;
  double unit_;
  std::vector<Patch> patches_;
  std::vector<Peak> peaks_;
};

}  // namespace quasimc

#endif
