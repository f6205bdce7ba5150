// Globally adaptive subdivision of the unit cube.
#ifndef QUASIMC_RULES_BOXES_H
#define QUASIMC_RULES_BOXES_H

#include "rules/box.h"

namespace quasimc {

class Boxes final : public Rule {
 public:
  Boxes() = default;

  // `hints` are points to look at, a row after another.
  Boxes(std::size_t d, const Values& hints) : boxes_(1) {
    boxes_[0].lower.assign(d, 0);
    boxes_[0].upper.assign(d, 1);
    for (std::size_t i = 0; i < hints.size(); i += d) {
      boxes_[0].witnesses.push_back({Values(&hints[i], &hints[i] + d), {}});
    }
  }

  void plan(const Setting& setting) override {
    outcome = Outcome::working;
    if (!totals.empty() && !refine(setting.aim) && !test(setting)) conclude(setting.aim);
    points.clear();
    for (const Box& box : boxes_) box.list_points(points);
  }

  void take(const Values& values, std::size_t outputs) override {
    const double* next = values.data();
    for (Box& box : boxes_) next = box.take(next, outputs, totals);
    for (const Family& family : families_) compare(family);
    families_.clear();
    evaluations_ += values.size() / outputs;
    points.clear();
    totals = sum_shares(boxes_, outputs);
  }

  [[nodiscard]] Values regions() const override {
    Values rows;
    const auto count = static_cast<double>(cubature_for(dimension()).size());
    for (const Box& box : boxes_) {
      const Share share = box.shares.empty() ? Share{} : box.shares[0];
      rows.insert(rows.end(), box.lower.begin(), box.lower.end());
      rows.insert(rows.end(), box.upper.begin(), box.upper.end());
      rows.insert(rows.end(), {count, share.size, share.error + share.stuck});
    }
    // Until halves have their values, each stands for half of its parent.
    const std::size_t width = 2 * dimension() + 3;
    for (const Family& family : families_) {
      for (const std::size_t i : {family.first, family.second}) {
        rows[(i + 1) * width - 2] = family.parent[0].size / 2;
        rows[(i + 1) * width - 1] = family.parent[0].error / 2;
      }
    }
    return rows;
  }

  void archive(Archive& fields) override {
    Rule::archive(fields);
    fields(boxes_, families_, evaluations_, turns_, searched_, tested_);
  }

 private:
  // Two halves that wait for their values, and what their parent claimed.
  struct Family {
    std::size_t first = 0;
    std::size_t second = 0;
    Shares parent;

    void archive(Archive& fields) { fields(first, second, parent); }
  };

  [[nodiscard]] std::size_t dimension() const { return boxes_[0].dimension(); }

  // Halves that move the sum by more than their parent's error are not trusted as it was.
  void compare(const Family& family) {
    for (std::size_t k = 0; k < family.parent.size(); ++k) {
      const Share& parent = family.parent[k];
      const double sum = boxes_[family.first].shares[k].value + boxes_[family.second].shares[k].value;
      if (std::abs(sum - parent.value) <= parent.error + 4 * parent.stuck) continue;
      for (Box* box : {&boxes_[family.first], &boxes_[family.second]}) {
        if (!box->atomic) box->shares[k].error = std::max(box->shares[k].error, box->cautious[k]);
      }
    }
  }

  bool refine(const Aim& aim) {
    const std::size_t nodes = cubature_for(dimension()).size();
    const std::size_t limit = kMostValues / (nodes * totals.size() + 64);
    crowded_ = boxes_.size() >= limit;
    if (crowded_) return false;
    const std::size_t most =
        std::min({limit - boxes_.size(), boxes_.size() / 2 + 2, (std::size_t{1} << 18) / nodes + 1});
    const std::vector<bool> marked = worst_regions(boxes_, totals, aim, most, 1.0 / 64);
    for (std::size_t i = 0; i < marked.size() && boxes_.size() < limit; ++i) {
      if (!marked[i] && !boxes_[i].is_in_doubt()) continue;
      families_.push_back({i, boxes_.size(), boxes_[i].shares});
      boxes_.push_back(boxes_[i].half(true));
      boxes_[i] = boxes_[i].half(false);
      tested_ = false;
    }
    return !families_.empty();
  }

  // Scrambled points test a claim. Their first coordinate picks a box by its volume.
  bool test(const Setting& setting) {
    if (crowded_) return false;
    const std::size_t d = dimension();
    std::size_t count = power_of_two_above(std::clamp<double>(evaluations_ / 16.0, 16.0 * d, 1 << 14));
    if (tested_) {
      count = std::max<std::size_t>(8 * searched_, 1024);
      if (!setting.aim.sees_nothing(totals) || count > setting.most_searched) return false;
      searched_ = count;
    }
    tested_ = true;
    Values ends;
    double sum = 0;
    for (const Box& box : boxes_) ends.push_back(sum += box.volume());
    const Values u = setting.scrambled(count, ++turns_);
    for (std::size_t i = 0; i < count; ++i) {
      Values point(&u[i * d], &u[i * d] + d);
      const auto end = std::lower_bound(ends.begin(), ends.end() - 1, point[0] * sum);
      Box& box = boxes_[end - ends.begin()];
      point[0] = std::clamp((*end - point[0] * sum) / box.volume(), 1e-6, 1 - 1e-6);
      for (std::size_t j = 0; j < d; ++j) point[j] = box.at(j, 2 * point[j] - 1);
      box.witnesses.push_back({std::move(point), {}});
    }
    return true;
  }

  void conclude(const Aim& aim) {
    outcome = Outcome::met;
    where.clear();
    for (std::size_t k = 0; k < totals.size(); ++k) {
      if (aim.is_met(totals, k)) continue;
      const auto error = [k](const Box& box) { return box.shares[k].stuck + box.shares[k].error; };
      const Box& worst = *std::max_element(
          boxes_.begin(), boxes_.end(), [&](const Box& a, const Box& b) { return error(a) < error(b); });
      const Outcome own =
          crowded_ ? Outcome::crowded : worst.atomic ? Outcome::pole : Outcome::rounding;
      if (own <= outcome) continue;
      outcome = own;
      where.clear();
      for (std::size_t j = 0; j < dimension(); ++j) where.push_back(worst.at(j, 0));
      // Where a pole is integrable, the boxes round it have long since lost their mass.
      if (worst.atomic && worst.shares[k].size > 1e-3 * totals[k].size) {
        totals[k].stuck = kEndless;
        outcome = Outcome::diverges;
      }
    }
  }

  std::vector<Box> boxes_;
  std::vector<Family> families_;
  std::size_t evaluations_ = 0;
  std::size_t turns_ = 0;
  std::size_t searched_ = 0;
  bool tested_ = false;
  bool crowded_ = false;
};

}  // namespace quasimc

#endif
