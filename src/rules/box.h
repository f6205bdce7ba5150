// A box of the unit cube with its values. As on the line, any other point of it whose value is known
// is a witness, which must agree with the nodes.
#ifndef QUASIMC_RULES_BOX_H
#define QUASIMC_RULES_BOX_H

#include "rules/cubature.h"

namespace quasimc {

struct Witness {
  Values u;
  Values g;  // empty until it is evaluated

  void archive(Archive& fields) { fields(u, g); }
};

struct Box {
  Values lower;
  Values upper;
  Values values;  // at the nodes, an output after another; empty until they are evaluated
  std::vector<Witness> witnesses;
  Shares shares;
  Values cautious;  // the error of each output if its parent proves to have claimed too little
  Values levels;    // how far a witness may be off
  std::size_t axis = 0;
  double peak = 0;  // the height of the spike that it or a forebear was last cut for
  int doubt = 0;    // the cuts left for a spike that does not grow
  bool spiked = false;
  bool atomic = false;

  void archive(Archive& fields) {
    fields(lower, upper, values, witnesses, shares, cautious, levels, axis, peak, doubt, spiked,
           atomic);
  }

  [[nodiscard]] std::size_t dimension() const { return lower.size(); }

  [[nodiscard]] double volume() const {
    double product = 1;
    for (std::size_t j = 0; j < dimension(); ++j) product *= upper[j] - lower[j];
    return product;
  }

  [[nodiscard]] double at(std::size_t j, double t) const {
    return lower[j] + (1 + t) / 2 * (upper[j] - lower[j]);
  }

  // Adds the points that it waits for.
  void list_points(Values& points) const {
    const Values& nodes = cubature_for(dimension()).nodes;
    for (std::size_t i = 0; values.empty() && i < nodes.size(); i += dimension()) {
      for (std::size_t j = 0; j < dimension(); ++j) points.push_back(at(j, nodes[i + j]));
    }
    for (const Witness& witness : witnesses) {
      if (witness.g.empty()) points.insert(points.end(), witness.u.begin(), witness.u.end());
    }
  }

  // Takes their values, and gives the end of those.
  const double* take(const double* next, std::size_t outputs, const Shares& totals) {
    const bool is_new = values.empty();
    const std::size_t count = cubature_for(dimension()).size();
    if (is_new) {
      values.resize(count * outputs);
      for (std::size_t i = 0; i < count; ++i) {
        for (std::size_t k = 0; k < outputs; ++k) values[k * count + i] = *next++;
      }
      read(totals);
    }
    std::vector<Witness> kept;
    for (Witness& witness : witnesses) {
      const bool heard = !is_new && !witness.g.empty();
      if (witness.g.empty()) {
        witness.g.assign(next, next + outputs);
        next += outputs;
      }
      if (heard || (kept.size() < 8 && hear(witness))) kept.push_back(std::move(witness));
    }
    witnesses = std::move(kept);
    for (Share& share : shares) {
      if (atomic) share = {share.value, 0, share.stuck + share.error, share.size};
    }
    return next;
  }

  // Its lower or upper half, which waits for values. The highest node becomes a witness.
  [[nodiscard]] Box half(bool above) const {
    Box child;
    child.lower = lower;
    child.upper = upper;
    (above ? child.lower : child.upper)[axis] = at(axis, 0);
    child.peak = peak;
    child.doubt = std::max(doubt - 1, 0);
    const auto pass_on = [&](const Witness& witness) {
      const double u = witness.u[axis];
      if (above ? u > at(axis, 0) : u < at(axis, 0)) child.witnesses.push_back(witness);
    };
    std::for_each(witnesses.begin(), witnesses.end(), pass_on);
    if (spiked) pass_on(node(highest(0)));
    return child;
  }

  [[nodiscard]] bool is_in_doubt() const { return spiked && doubt > 0 && !atomic; }

 private:
  [[nodiscard]] std::size_t highest(std::size_t k) const {
    const std::size_t count = cubature_for(dimension()).size();
    const double* g = &values[k * count];
    const auto lower_than = [](double a, double b) { return std::abs(a) < std::abs(b); };
    return std::max_element(g, g + count, lower_than) - g;
  }

  [[nodiscard]] Witness node(std::size_t i) const {
    const Cubature& rule = cubature_for(dimension());
    Witness witness;
    for (std::size_t j = 0; j < dimension(); ++j) {
      witness.u.push_back(at(j, rule.nodes[i * dimension() + j]));
    }
    for (; i < values.size(); i += rule.size()) witness.g.push_back(values[i]);
    return witness;
  }

  void note_spike(double height) {
    spiked = true;
    if (height > 4 * peak) doubt = 3 * static_cast<int>(dimension());
    peak = std::max(peak, height);
  }

  void read(const Shares& totals) {
    const Cubature& rule = cubature_for(dimension());
    const double size = volume();
    double grain = 0;
    for (std::size_t j = 0; j < dimension(); ++j) grain += upper[j] / (upper[j] - lower[j]);
    Values urges(dimension());
    for (std::size_t k = 0; k < values.size() / rule.size(); ++k) {
      const double* g = &values[k * rule.size()];
      Share mean;
      for (std::size_t i = 0; i < rule.size(); ++i) {
        mean.value += rule.weights[i] * g[i];
        mean.size += std::abs(rule.weights[i] * g[i]);
      }
      const std::size_t top = highest(k);
      const double height = std::abs(g[top]);
      const double noise = kRounding * (16 + 4 * grain) * mean.size + 1e-305;
      const BoxReading reading = rule.read(g, noise);
      const double error = std::accumulate(reading.errors.begin(), reading.errors.end(), 0.0);
      shares.push_back({mean.value * size, error * size, (noise - 1e-305) / 2 * size, mean.size * size});
      cautious.push_back(reading.cautious * size);
      levels.push_back(8 * reading.level + 256 * kRounding * (1 + grain) * height + 1e-300);
      const double scale = std::max(shares[k].size, totals.empty() ? 0 : totals[k].size) + 1e-300;
      for (std::size_t j = 0; j < dimension(); ++j) urges[j] += reading.errors[j] * size / scale;
      // One inner node with much of the mass may be the flank of a narrow peak.
      const double* t = &rule.nodes[top * dimension()];
      const bool inner = std::all_of(t, t + dimension(), [](double x) { return std::abs(x) < 0.999; });
      if (!reading.resolved && inner && height * std::abs(rule.weights[top]) > mean.size / 4) {
        note_spike(height);
      }
    }
    choose_axis(urges);
  }

  // The axis with the most error or, among equals, the widest.
  void choose_axis(const Values& urges) {
    const double most = *std::max_element(urges.begin(), urges.end());
    double widest = 0;
    for (std::size_t j = 0; j < dimension(); ++j) {
      const double width = upper[j] - lower[j];
      if (urges[j] < 0.8 * most || width <= widest) continue;
      widest = width;
      axis = j;
    }
    atomic = widest < std::max(0x1p-39 * upper[axis], 0x1p-60);
  }

  // Adds what a witness shows; tells whether it is off.
  bool hear(const Witness& witness) {
    const Cubature& rule = cubature_for(dimension());
    Values t(dimension());
    for (std::size_t j = 0; j < dimension(); ++j) {
      t[j] = 2 * (witness.u[j] - lower[j]) / (upper[j] - lower[j]) - 1;
    }
    bool off = false;
    for (std::size_t k = 0; k < shares.size(); ++k) {
      const bool empty = shares[k].size == 0;
      const double expected = empty ? 0 : rule.expected(&values[k * rule.size()], t.data());
      const double gap = std::abs(witness.g[k] - expected);
      if (!(gap > levels[k])) continue;
      const double error = 8 * gap * volume() / static_cast<double>(rule.size());
      if (error > shares[k].error) choose_axis(Values(dimension()));
      shares[k].error += error;
      note_spike(gap);
      off = true;
    }
    return off;
  }
};

}  // namespace quasimc

#endif
