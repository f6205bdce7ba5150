// A box of the unit cube with its values. As on the line, any other point of it whose value is
// known is a witness, which must agree with the nodes.
#ifndef QUASIMC_RULES_BOX_H
#define QUASIMC_RULES_BOX_H

#include <memory>

#include "rules/genz_malik.h"
#include "rules/product.h"

namespace quasimc {

struct Witness {
  Values u;
  Values g;  // empty until it is evaluated

  void archive(Archive& fields) { fields(u, g); }
};

struct Box {
  // Up to here a box has a product rule.
  static constexpr std::size_t kMostForProducts = 4;

  Values lower;
  Values upper;
  std::vector<int> orders;  // of the product rule; empty for Genz and Malik's
  Values values;            // at the nodes, an output after another; empty until they are evaluated
  std::vector<Witness> witnesses;
  Shares shares;
  Values cautious;  // the error of each output if its parent proves to have claimed too little
  Values levels;    // how far a witness may be off
  Values heights;   // the largest magnitude at a node
  Values urges;     // each axis's share of the error
  Values falls;     // and its slowest fall
  double peak = 0;  // the height of the spike that it or a forebear was last cut for
  int doubt = 0;    // the cuts left for a spike that does not grow
  int trials = 0;   // how often its orders may yet be raised with no sign that this pays
  std::size_t spike = 0;  // the node of its own spike
  bool spiked = false;
  bool rough = false;  // has a witness, or a higher order, shown that it is not smooth?
  bool atomic = false;

  void archive(Archive& fields) {
    fields(lower, upper, orders, values, witnesses, shares, cautious, levels, heights, urges, falls,
           peak, doubt, trials, spike, spiked, rough, atomic);
  }

  [[nodiscard]] std::size_t dimension() const { return lower.size(); }

  [[nodiscard]] std::shared_ptr<const Cubature> rule() const {
    if (!orders.empty()) return std::make_shared<ProductRule>(orders);
    static std::shared_ptr<const Cubature> latest;
    if (!latest || latest->node(0).size() != dimension()) {
      latest = std::make_shared<GenzMalikRule>(dimension());
    }
    return latest;
  }

  [[nodiscard]] double volume() const {
    double product = 1;
    for (std::size_t j = 0; j < dimension(); ++j) product *= upper[j] - lower[j];
    return product;
  }

  [[nodiscard]] double at(std::size_t j, double t) const { return place_in(lower[j], upper[j], t); }

  [[nodiscard]] bool is_waiting() const {
    return values.empty() || (!witnesses.empty() && witnesses.back().g.empty());
  }

  // Adds the points that it waits for.
  void list_points(Values& points) const {
    if (values.empty()) {
      const auto own = rule();
      const std::size_t first = points.size();
      points.resize(first + own->size() * dimension());
      own->place(lower, upper, &points[first]);
    }
    for (const Witness& witness : witnesses) {
      if (witness.g.empty()) points.insert(points.end(), witness.u.begin(), witness.u.end());
    }
  }

  // Takes their values, and gives the end of those.
  const double* take(const double* next, std::size_t outputs, const Shares& totals) {
    if (!is_waiting()) return next;
    const bool is_new = values.empty();
    const auto own = rule();
    if (is_new) {
      const std::size_t count = own->size();
      values.resize(count * outputs);
      for (std::size_t i = 0; i < count; ++i) {
        for (std::size_t k = 0; k < outputs; ++k) values[k * count + i] = *next++;
      }
      read(*own, totals);
    }
    std::vector<Witness> kept;
    for (Witness& witness : witnesses) {
      const bool heard = !is_new && !witness.g.empty();
      if (witness.g.empty()) {
        witness.g.assign(next, next + outputs);
        next += outputs;
      }
      if (heard || hear(*own, witness)) kept.push_back(std::move(witness));
    }
    // Of many, the highest stay.
    const auto higher = [](const Witness& a, const Witness& b) {
      return std::abs(a.g[0]) > std::abs(b.g[0]);
    };
    std::stable_sort(kept.begin(), kept.end(), higher);
    kept.resize(std::min<std::size_t>(kept.size(), 8));
    witnesses = std::move(kept);
    const std::size_t j = worst_axis();
    atomic = upper[j] - lower[j] < std::max(0x1p-39 * upper[j], 0x1p-60);
    for (Share& share : shares) {
      if (atomic) share = {share.value, 0, share.stuck + share.error, share.size};
    }
    return next;
  }

  // The axis with the most error or, among equals, the widest.
  [[nodiscard]] std::size_t worst_axis() const {
    const double most = *std::max_element(urges.begin(), urges.end());
    std::size_t worst = 0;
    for (std::size_t j = 0; j < dimension(); ++j) {
      const bool wider = upper[j] - lower[j] > upper[worst] - lower[worst];
      if (urges[j] >= 0.8 * most && (wider || urges[worst] < 0.8 * most)) worst = j;
    }
    return worst;
  }

  // A part of it, which waits for values. The node at any spike becomes a witness.
  [[nodiscard]] Box part(Values from, Values to, std::vector<int> new_orders) const {
    Box child;
    child.lower = std::move(from);
    child.upper = std::move(to);
    child.orders = std::move(new_orders);
    child.peak = peak;
    child.doubt = std::max(doubt - 1, 0);
    const auto pass_on = [&](const Witness& witness) {
      if (child.holds(witness.u)) child.witnesses.push_back(witness);
    };
    std::for_each(witnesses.begin(), witnesses.end(), pass_on);
    if (!spiked) return child;
    const Witness top = witness_at(spike);
    // On a face, it may be the value beside a pole.
    bool inside = true;
    for (std::size_t j = 0; j < dimension(); ++j) inside = inside && top.u[j] != child.lower[j];
    if (inside) pass_on(top);
    return child;
  }

  [[nodiscard]] bool is_in_doubt() const { return spiked && doubt > 0 && !atomic; }

  // The largest magnitude of the first output at any of its points.
  [[nodiscard]] double height() const {
    double most = heights.empty() ? 0 : heights[0];
    for (const Witness& witness : witnesses) {
      if (!witness.g.empty()) most = std::max(most, std::abs(witness.g[0]));
    }
    return most;
  }

  [[nodiscard]] bool holds(const Values& u) const {
    for (std::size_t j = 0; j < dimension(); ++j) {
      if (u[j] < lower[j] || u[j] >= upper[j]) return false;
    }
    return true;
  }

  // For each face within the cube, the point just across it from the highest node of an output
  // there.
  [[nodiscard]] std::vector<Values> across_faces(std::size_t k) const {
    std::vector<Values> points;
    const auto own = rule();
    const double* g = &values[k * own->size()];
    for (std::size_t j = 0, stride = 1; j < orders.size(); ++j) {
      const std::size_t n = lobatto_rules()[orders[j]].size();
      for (const bool above : {false, true}) {
        if (above ? upper[j] == 1 : lower[j] == 0) continue;
        const std::size_t start = above ? (n - 1) * stride : 0;
        std::size_t top = start;
        for (std::size_t first = start; first < own->size(); first += n * stride) {
          const std::size_t i = first + highest(g + first, stride);
          if (std::abs(g[i]) > std::abs(g[top])) top = i;
        }
        points.push_back(witness_at(top).u);
        points.back()[j] = at(j, above ? 1.001 : -1.001);
      }
      stride *= n;
    }
    return points;
  }

 private:
  static std::size_t highest(const double* g, std::size_t count) {
    return std::max_element(g, g + count,
                            [](double a, double b) { return std::abs(a) < std::abs(b); }) -
           g;
  }

  [[nodiscard]] Witness witness_at(std::size_t i) const {
    const auto own = rule();
    Witness witness{own->node(i), {}};
    for (std::size_t j = 0; j < dimension(); ++j) witness.u[j] = at(j, witness.u[j]);
    for (; i < values.size(); i += own->size()) witness.g.push_back(values[i]);
    return witness;
  }

  void note_spike(double height) {
    spiked = true;
    if (height > 4 * peak) doubt = 3 * static_cast<int>(dimension());
    peak = std::max(peak, height);
  }

  void read(const Cubature& own, const Shares& totals) {
    const Values& weights = own.weights();
    const double size = volume();
    double grain = 0;
    for (std::size_t j = 0; j < dimension(); ++j) grain += upper[j] / (upper[j] - lower[j]);
    urges.assign(dimension(), 0);
    falls.assign(dimension(), 0);
    bool lone = false;
    for (std::size_t k = 0; k < values.size() / own.size(); ++k) {
      const double* g = &values[k * own.size()];
      const Share mean = weighted_sum(weights, g);
      const std::size_t top = highest(g, own.size());
      const double height = std::abs(g[top]);
      const double noise = kRounding * (16 + 4 * grain) * mean.size;
      const BoxReading reading = own.read(g, noise + 1e-305);
      const double error = std::accumulate(reading.errors.begin(), reading.errors.end(), 0.0);
      shares.push_back({mean.value * size, error * size, noise / 2 * size, mean.size * size});
      heights.push_back(height);
      cautious.push_back(reading.cautious * size);
      levels.push_back(8 * reading.level + 256 * kRounding * (1 + grain) * height + 1e-300);
      const double scale = std::max(shares[k].size, totals.empty() ? 0 : totals[k].size) + 1e-300;
      for (std::size_t j = 0; j < dimension(); ++j) {
        urges[j] += reading.errors[j] * size / scale;
        falls[j] = std::max(falls[j], reading.falls[j]);
      }
      if (reading.spiked) {
        spike = reading.spike;
        note_spike(reading.level);
      }
      // One inner node with much of the mass may be the flank of a narrow peak.
      if (error < mean.size / 100 || height * std::abs(weights[top]) <= mean.size / 4) continue;
      lone = lone || height * std::abs(weights[top]) > 0.9 * mean.size;
      const Values t = own.node(top);
      if (std::all_of(t.begin(), t.end(), [](double x) { return std::abs(x) < 0.999; })) {
        spike = top;
        note_spike(height);
      }
    }
    // A node with nearly all of it says nothing of the axes. Beside a pole, cuts along one alone
    // would only bring it nearer.
    if (lone) urges.assign(dimension(), 1);
    rough = rough || lone;
  }

  // In short runs, so that rounding does not grow with the number of nodes.
  static Share weighted_sum(const Values& weights, const double* g) {
    long double value = 0;
    double size = 0;
    for (std::size_t first = 0; first < weights.size(); first += 64) {
      double run = 0;
      for (std::size_t i = first; i < std::min(first + 64, weights.size()); ++i) {
        run += weights[i] * g[i];
        size += std::abs(weights[i] * g[i]);
      }
      value += run;
    }
    return {static_cast<double>(value), 0, 0, size};
  }

  // Adds what a witness shows; tells whether it is off.
  bool hear(const Cubature& own, const Witness& witness) {
    Values t(dimension());
    for (std::size_t j = 0; j < dimension(); ++j) {
      t[j] = 2 * (witness.u[j] - lower[j]) / (upper[j] - lower[j]) - 1;
    }
    bool off = false;
    for (std::size_t k = 0; k < shares.size(); ++k) {
      const bool empty = shares[k].size == 0;
      const double expected = empty ? 0 : own.expected(&values[k * own.size()], t.data());
      const double gap = std::abs(witness.g[k] - expected);
      const bool towers = std::abs(witness.g[k]) > 4 * heights[k];
      if (!(gap > levels[k]) && !towers) continue;
      const double error = 4 * gap * volume() / static_cast<double>(own.size());
      // It may lie off any axis.
      if (error > shares[k].error) urges.assign(dimension(), 1);
      shares[k].error += error;
      note_spike(gap);
      off = rough = true;
    }
    return off;
  }
};

}  // namespace quasimc

#endif
