// Iterated integration over the unit square, with Gauss-Kronrod in both directions. Boxes cannot
// follow a jump or a kink along a curve, but an inner integral meets it at single points, which
// bracketing locates. All inner integrals of a round advance together.
#ifndef QUASIMC_RULES_ITERATED_H
#define QUASIMC_RULES_ITERATED_H

#include "rules/gauss_kronrod.h"

namespace quasimc {

class Iterated final : public Rule {
 public:
  Iterated() = default;

  // `inner` is the tolerance of each inner integral. `hints` are points (row-major) near which to
  // place check points.
  Iterated(Tolerance inner, const Values& hints, std::uint64_t seed)
      : outer_(Layout(0, 1, 2, {}), 32, seed),
        inner_(std::move(inner)),
        seed_(seed % (1ULL << 52)) {
    for (std::size_t i = 0; i < hints.size(); i += 2) {
      outer_.look_at(hints[i]);
      features_.push_back({hints[i], {hints[i + 1]}});
    }
  }

  void propose(const Setting& setting) override {
    const Setting within{inner_, {}, 0};
    points.clear();
    for (std::size_t i = 0; i < lines_.size(); ++i) {
      if (lines_[i].outcome == Outcome::working) propose_line(i, within);
    }
    if (!points.empty()) return;
    if (!lines_.empty()) finish_lines();
    if (outcome == Outcome::memory) return;
    outer_.propose({setting.tolerance, {}, 0});
    totals = outer_.totals;
    outcome = outer_.outcome;
    // The second coordinate comes from the inner integral with the most mass.
    if (!outer_.where.empty()) where = {std::clamp(outer_.where[0], 0.0, 1.0), singular_y_};
    for (const double x : outer_.points) {
      lines_.push_back(new_line(x));
      propose_line(lines_.size() - 1, within);
    }
  }

  void receive(const Values& values, std::size_t outputs) override {
    const double* next = values.data();
    for (GaussKronrod& line : lines_) {
      const std::size_t count = line.points.size();
      if (count > 0) line.receive(next, nullptr, outputs);
      next += count * outputs;
    }
    points.clear();
  }

  // Each piece of the outer rule, as a strip of the square.
  [[nodiscard]] Values regions() const override {
    const Values strips = outer_.regions();
    Values rows;
    for (std::size_t i = 0; i < strips.size(); i += 6) {
      const double* strip = &strips[i];
      rows.insert(rows.end(), {strip[0], 0, strip[1], 1, strip[2], strip[3], strip[4], strip[5]});
    }
    return rows;
  }

  void archive(Archive& fields) override {
    Rule::archive(fields);
    fields(outer_, lines_, inner_, features_, seed_, heaviest_, singular_y_);
  }

 private:
  // The singularities and jumps that the inner integral at x has located.
  struct LineFeatures {
    double x = 0;
    Values features;

    void archive(Archive& fields) { fields(x, features); }
  };

  void propose_line(std::size_t i, const Setting& within) {
    GaussKronrod& line = lines_[i];
    line.propose(within);
    // An inner integral with this many pieces is probably noise. Stop it, since all those of a
    // round must fit in memory together.
    if (line.piece_count() * lines_.size() > kMostValues / 64 && line.outcome == Outcome::working) {
      line.points.clear();
      line.outcome = Outcome::memory;
    }
    for (const double y : line.points) points.insert(points.end(), {outer_.points[i], y});
  }

  // Where a line is nearly tangent to a curve, its two crossings are so close that the nodes miss
  // them. So check points go between the features found by the nearest line on each side.
  [[nodiscard]] GaussKronrod new_line(double x) {
    Layout layout(0, 1, 1, {});
    // Start bracketing at once: that costs less than subdividing first.
    layout.pieces[0].suspect = true;
    GaussKronrod line(std::move(layout), 8, replicate_key(seed_++, 1));
    for (const double side : {-1, 1}) {
      const LineFeatures* nearest = nullptr;
      for (const LineFeatures& seen : features_) {
        const bool nearer = !nearest || std::abs(seen.x - x) < std::abs(nearest->x - x);
        if (side * (seen.x - x) >= 0 && nearer) nearest = &seen;
      }
      if (!nearest) continue;
      const Values& places = nearest->features;
      for (std::size_t i = 0; i <= places.size(); ++i) {
        line.look_at(((i == 0 ? 0 : places[i - 1]) + (i == places.size() ? 1 : places[i])) / 2);
      }
      if (places.size() == 1) line.look_at(places[0] * (1 + 0x1p-30));
    }
    return line;
  }

  void finish_lines() {
    const std::size_t outputs = lines_[0].totals.size();
    Values values;
    Values errors;
    for (std::size_t i = 0; i < lines_.size(); ++i) {
      GaussKronrod& line = lines_[i];
      if (line.outcome == Outcome::memory) outcome = Outcome::memory;
      const double size = line.totals[0].size + line.totals[0].irreducible;
      if (size > heaviest_) {
        heaviest_ = size;
        singular_y_ =
            line.where.empty() ? line.highest_node() : std::clamp(line.where[0], 0.0, 1.0);
      }
      for (const Estimate& total : line.totals) {
        const bool lost = std::isinf(total.irreducible);
        values.push_back(!lost                              ? total.value
                         : line.outcome == Outcome::missing ? kUnknown
                                                            : kInfinity);
        errors.push_back(lost ? 0 : total.error + total.irreducible);
      }
      std::sort(line.features.begin(), line.features.end());
      if (!line.features.empty() && features_.size() < 1 << 13) {
        features_.push_back({outer_.points[i], std::move(line.features)});
      }
    }
    lines_.clear();
    if (outcome != Outcome::memory) outer_.receive(values.data(), errors.data(), outputs);
  }

  GaussKronrod outer_;
  std::vector<GaussKronrod> lines_;  // one for each of its points
  Tolerance inner_;
  std::vector<LineFeatures> features_;
  std::uint64_t seed_ = 0;
  double heaviest_ = 0;
  double singular_y_ = 0.5;
};

}  // namespace quasimc

#endif
