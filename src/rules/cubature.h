// Globally adaptive subdivision of the unit cube.
#ifndef QUASIMC_RULES_CUBATURE_H
#define QUASIMC_RULES_CUBATURE_H

#include "rules/refine.h"

namespace quasimc {

class Cubature final : public Rule {
 public:
  Cubature() = default;

  // `hints` are points (row-major) that become the first check points.
  Cubature(std::size_t d, const Values& hints) : boxes_{whole_cube(d)} {
    for (std::size_t i = 0; i < hints.size(); i += d) {
      boxes_[0].check_points.push_back({Values(&hints[i], &hints[i] + d), {}});
    }
  }

  void propose(const Setting& setting) override {
    outcome = Outcome::working;
    if (!totals.empty() && !refine(setting.tolerance) && !propose_check(setting))
      conclude(setting.tolerance);
    points.clear();
    for (const Box& box : boxes_) box.list_points(points);
  }

  void receive(const Values& values, std::size_t outputs) override {
    const double* next = values.data();
    for (Box& box : boxes_) next = box.receive(next, outputs, totals);
    if (splits_.empty() && checked_) sum_residuals(values.size() / outputs);
    for (const Split& split : splits_) compare(split);
    splits_.clear();
    evaluations_ += values.size() / outputs;
    points.clear();
    totals = sum_estimates(boxes_, outputs);
  }

  [[nodiscard]] Values regions() const override {
    Values rows;
    for (const Box& box : boxes_) {
      const Estimate estimate = box.estimates.empty() ? Estimate{} : box.estimates[0];
      rows.insert(rows.end(), box.lower.begin(), box.lower.end());
      rows.insert(rows.end(), box.upper.begin(), box.upper.end());
      rows.insert(rows.end(), {static_cast<double>(box.rule()->size()), estimate.size,
                               estimate.error + estimate.irreducible, box.height()});
    }
    // A box that has not been evaluated yet reports its fraction of its parent's estimates.
    const std::size_t width = 2 * dimension() + 4;
    for (const Split& split : splits_) {
      for (const std::size_t i : {split.first, split.second}) {
        rows[(i + 1) * width - 3] = split.parent[0].size / split.count();
        rows[(i + 1) * width - 2] = split.parent[0].error / split.count();
        rows[(i + 1) * width - 1] = split.height;
      }
    }
    return rows;
  }

  void archive(Archive& fields) override {
    Rule::archive(fields);
    fields(boxes_, splits_, evaluations_, checks_done_, searched_, checked_);
    fields.if_present(shown_);
  }

 private:
  // A refinement that is waiting for values, with the parent's estimates. If the order was raised
  // instead of the box being halved, `first` equals `second`.
  struct Split {
    std::size_t first = 0;
    std::size_t second = 0;
    Estimates parent;
    double height = 0;

    void archive(Archive& fields) { fields(first, second, parent, height); }

    [[nodiscard]] double count() const { return first == second ? 1 : 2; }
  };

  [[nodiscard]] std::size_t dimension() const { return boxes_[0].dimension(); }

  // Takes the residuals that the boxes have found at `count` check points.
  void sum_residuals(std::size_t count) {
    shown_.assign(totals.size(), 0);
    for (const Box& box : boxes_) {
      for (std::size_t k = 0; k < box.residuals.size(); ++k)
        shown_[k] += kRoughShare * box.residuals[k] / static_cast<double>(count);
    }
  }

  // If refining changed the integral by more than the parent's error estimate, that estimate was
  // too small, so the new boxes use their cautious errors.
  void compare(const Split& split) {
    Box& first = boxes_[split.first];
    Box& second = boxes_[split.second];
    for (std::size_t k = 0; k < split.parent.size(); ++k) {
      const Estimate& parent = split.parent[k];
      const double sum = (first.estimates[k].value + second.estimates[k].value) * split.count() / 2;
      if (split.count() == 1 && first.trials <= 0 && first.estimates[k].error > parent.error / 8) {
        first.rough = first.rough || first.estimates[k].error > 8 * first.estimates[k].irreducible;
      }
      if (std::abs(sum - parent.value) <= parent.error + 4 * parent.irreducible) continue;
      for (Box* box : {&first, &second}) {
        if (!box->atomic)
          box->estimates[k].error = std::max(box->estimates[k].error, box->cautious[k]);
      }
    }
  }

  bool refine(const Tolerance& tolerance) {
    std::size_t held = 0;
    for (const Box& box : boxes_) held += box.values.size() + 100;
    is_full_ = held >= kMostValues;
    if (is_full_) return false;
    // A round at most roughly doubles the number of values.
    const std::size_t most = held + std::min<std::size_t>(held + 2048, std::size_t{1} << 19);
    double factor = 1;
    for (std::size_t k = 0; k < totals.size(); ++k) {
      factor = std::max(factor, 2 * totals[k].error / (tolerance.target(totals, k) + 1e-300));
    }
    for (const std::size_t i :
         worst_first(worst_regions(boxes_, totals, tolerance, boxes_.size(), 1.0 / 256))) {
      if (held > most) break;
      std::vector<Box> parts = refined(boxes_[i], factor);
      splits_.push_back(
          {i, parts.size() == 1 ? i : boxes_.size(), boxes_[i].estimates, boxes_[i].height()});
      held += parts.size() * parts[0].rule()->size() * totals.size();
      boxes_[i] = std::move(parts[0]);
      if (parts.size() == 2) boxes_.push_back(std::move(parts[1]));
      checked_ = false;
    }
    return !splits_.empty();
  }

  // The boxes that are marked or have a spike to follow up, largest error first.
  [[nodiscard]] std::vector<std::size_t> worst_first(const std::vector<bool>& marked) const {
    std::vector<std::size_t> chosen;
    Values errors(boxes_.size());
    for (std::size_t i = 0; i < boxes_.size(); ++i) {
      if (!marked[i] && !boxes_[i].needs_follow_up()) continue;
      chosen.push_back(i);
      for (std::size_t k = 0; k < totals.size(); ++k) {
        errors[i] += boxes_[i].estimates[k].error / (totals[k].error + 1e-300);
      }
    }
    std::stable_sort(chosen.begin(), chosen.end(),
                     [&](std::size_t a, std::size_t b) { return errors[a] > errors[b]; });
    return chosen;
  }

  // Proposes scrambled points to verify convergence, and returns whether there are any. A point's
  // first coordinate picks a box with probability proportional to its volume.
  bool propose_check(const Setting& setting) {
    if (is_full_) return false;
    const std::size_t d = dimension();
    // A point costs a pass over the nodes of its box.
    double cost = 0;
    for (const Box& box : boxes_) cost += box.volume() * static_cast<double>(box.values.size());
    const double least = d <= 2 ? 128 : d == 3 ? 512 : 1024;
    const auto done = static_cast<double>(evaluations_);
    std::size_t count = power_of_two_above(std::max(std::min(done / 16, 8 * done / cost), least));
    if (checked_) {
      count = std::max<std::size_t>(8 * searched_, 1024);
      if (!setting.tolerance.sees_nothing(totals) || count > setting.most_searched) return false;
      searched_ = count;
    }
    if (!checked_) look_across_faces();
    checked_ = true;
    Values ends;
    double sum = 0;
    for (const Box& box : boxes_) ends.push_back(sum += box.volume());
    const Values u = setting.scrambled(count, ++checks_done_);
    for (std::size_t i = 0; i < count; ++i) {
      Values point(&u[i * d], &u[i * d] + d);
      const auto end = std::lower_bound(ends.begin(), ends.end() - 1, point[0] * sum);
      Box& box = boxes_[end - ends.begin()];
      point[0] = std::clamp((*end - point[0] * sum) / box.volume(), 1e-6, 1 - 1e-6);
      for (std::size_t j = 0; j < d; ++j) point[j] = box.at(j, 2 * point[j] - 1);
      box.check_points.push_back({std::move(point), {}});
    }
    return true;
  }

  // A peak found by small boxes may extend into a large neighbour, between its nodes. So check
  // points are placed just outside the boxes with the most concentrated mass.
  void look_across_faces() {
    for (std::size_t k = 0; k < std::min<std::size_t>(totals.size(), 4); ++k) {
      Values worth(boxes_.size());
      std::vector<std::size_t> order(boxes_.size());
      for (std::size_t i = 0; i < boxes_.size(); ++i) {
        worth[order[i] = i] =
            boxes_[i].estimates[k].size * boxes_[i].heights[k] / (totals[k].size + 1e-300);
      }
      std::stable_sort(order.begin(), order.end(),
                       [&](std::size_t a, std::size_t b) { return worth[a] > worth[b]; });
      order.resize(std::min<std::size_t>(order.size(), 512));
      for (const std::size_t i : order) {
        for (Values& u : boxes_[i].across_faces(k)) {
          const auto owner = std::find_if(boxes_.begin(), boxes_.end(),
                                          [&](const Box& box) { return box.holds(u); });
          if (owner != boxes_.end()) owner->check_points.push_back({std::move(u), {}});
        }
      }
    }
  }

  void conclude(const Tolerance& tolerance) {
    outcome = Outcome::met;
    where.clear();
    tolerance.raise_errors(totals, shown_);
    for (std::size_t k = 0; k < totals.size(); ++k) {
      if (tolerance.is_met(totals, k)) continue;
      const auto error = [k](const Box& box) {
        return box.estimates[k].irreducible + box.estimates[k].error;
      };
      const Box& worst =
          *std::max_element(boxes_.begin(), boxes_.end(),
                            [&](const Box& a, const Box& b) { return error(a) < error(b); });
      const Outcome own = is_full_       ? Outcome::memory
                          : worst.atomic ? Outcome::pole
                                         : Outcome::rounding;
      if (own <= outcome) continue;
      outcome = own;
      where.clear();
      for (std::size_t j = 0; j < dimension(); ++j) where.push_back(worst.at(j, 0));
      // Near an integrable pole, a box this small would have almost no mass.
      if (worst.atomic && worst.estimates[k].size > 1e-3 * totals[k].size) {
        totals[k].irreducible = kInfinity;
        outcome = Outcome::diverges;
      }
    }
  }

  std::vector<Box> boxes_;
  std::vector<Split> splits_;
  Values shown_;  // the error that the last check allows, for each output
  std::size_t evaluations_ = 0;
  std::size_t checks_done_ = 0;
  std::size_t searched_ = 0;
  bool checked_ = false;
  bool is_full_ = false;
};

}  // namespace quasimc

#endif
