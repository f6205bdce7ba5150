// A box in the unit cube, with the integrand's values at its nodes. As in panel.h, any other point
// in it with a known value is a check point, which is compared with the interpolant.
#ifndef QUASIMC_RULES_BOX_H
#define QUASIMC_RULES_BOX_H

#include <memory>
#include <utility>

#include "rules/genz_malik.h"
#include "rules/product.h"

namespace quasimc {

struct CheckPoint {
  Values u;
  Values g;  // empty until it is evaluated

  void archive(Archive& fields) { fields(u, g); }
};

struct Box {
  // Boxes use a product rule in up to this many dimensions.
  static constexpr std::size_t kMostForProducts = 4;

  Values lower;
  Values upper;
  std::vector<int> orders;  // of the product rule; empty for Genz and Malik's
  Values values;            // at the nodes, output by output; empty until evaluated
  std::vector<CheckPoint> check_points;
  Estimates estimates;
  Values cautious;        // errors to use if the parent's estimate proves too small
  Values levels;          // the allowed residual at a check point
  Values heights;         // the largest magnitude at a node
  Values axis_errors;     // the error attributed to each axis
  Values decays;          // the slowest coefficient decay along each axis
  Values residuals;       // summed over the latest check points; not archived
  double peak = 0;        // the highest spike seen in this box or an ancestor
  int follow_ups = 0;     // the splits still to be spent on a spike that does not grow
  int trials = 0;         // how many more times to raise the order without seeing decay
  std::size_t spike = 0;  // the index of the node at this box's spike
  bool spiked = false;
  bool rough = false;  // has a check point, or a higher order, shown that it is not smooth?
  bool atomic = false;

  void archive(Archive& fields) {
    fields(lower, upper, orders, values, check_points, estimates, cautious, levels, heights,
           axis_errors, decays, peak, follow_ups, trials, spike, spiked, rough, atomic);
  }

  [[nodiscard]] std::size_t dimension() const { return lower.size(); }

  [[nodiscard]] std::shared_ptr<const BoxRule> rule() const {
    if (!orders.empty()) return std::make_shared<ProductRule>(orders);
    static std::shared_ptr<const BoxRule> latest;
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
    return values.empty() || (!check_points.empty() && check_points.back().g.empty());
  }

  // Appends the points that still need values.
  void list_points(Values& points) const {
    if (values.empty()) {
      const auto own = rule();
      const std::size_t first = points.size();
      points.resize(first + own->size() * dimension());
      own->place(lower, upper, &points[first]);
    }
    for (const CheckPoint& check_point : check_points) {
      if (check_point.g.empty())
        points.insert(points.end(), check_point.u.begin(), check_point.u.end());
    }
  }

  // Reads their values from `next`, and returns a pointer past the last one read.
  const double* receive(const double* next, std::size_t outputs, const Estimates& totals) {
    residuals.clear();
    if (!is_waiting()) return next;
    residuals.resize(outputs);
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
    next = compare_check_points(*own, next, is_new);
    // Keep only the eight check points with the largest magnitudes.
    const auto higher = [](const CheckPoint& a, const CheckPoint& b) {
      return std::abs(a.g[0]) > std::abs(b.g[0]);
    };
    std::stable_sort(check_points.begin(), check_points.end(), higher);
    check_points.resize(std::min<std::size_t>(check_points.size(), 8));
    const std::size_t j = worst_axis();
    atomic = upper[j] - lower[j] < std::max(0x1p-39 * upper[j], 0x1p-60);
    for (Estimate& estimate : estimates) {
      if (atomic)
        estimate = {estimate.value, 0, estimate.irreducible + estimate.error, estimate.size};
    }
    return next;
  }

  // The axis with the most error or, among equals, the widest.
  [[nodiscard]] std::size_t worst_axis() const {
    const double most = *std::max_element(axis_errors.begin(), axis_errors.end());
    std::size_t worst = 0;
    for (std::size_t j = 0; j < dimension(); ++j) {
      const bool wider = upper[j] - lower[j] > upper[worst] - lower[worst];
      if (axis_errors[j] >= 0.8 * most && (wider || axis_errors[worst] < 0.8 * most)) worst = j;
    }
    return worst;
  }

  // Makes a sub-box, not yet evaluated. It inherits the check points inside it, and the node at any
  // spike becomes one too.
  [[nodiscard]] Box part(Values from, Values to, std::vector<int> new_orders) const {
    Box child;
    child.lower = std::move(from);
    child.upper = std::move(to);
    child.orders = std::move(new_orders);
    child.peak = peak;
    child.follow_ups = std::max(follow_ups - 1, 0);
    const auto pass_on = [&](const CheckPoint& check_point) {
      if (child.holds(check_point.u)) child.check_points.push_back(check_point);
    };
    std::for_each(check_points.begin(), check_points.end(), pass_on);
    if (!spiked) return child;
    const CheckPoint top = check_point_at(spike);
    // A node on the child's lower face is dropped, since it may lie right beside a pole.
    bool inside = true;
    for (std::size_t j = 0; j < dimension(); ++j) inside = inside && top.u[j] != child.lower[j];
    if (inside) pass_on(top);
    return child;
  }

  [[nodiscard]] bool needs_follow_up() const { return spiked && follow_ups > 0 && !atomic; }

  // The largest magnitude of the first output at any of its points.
  [[nodiscard]] double height() const {
    double most = heights.empty() ? 0 : heights[0];
    for (const CheckPoint& check_point : check_points) {
      if (!check_point.g.empty()) most = std::max(most, std::abs(check_point.g[0]));
    }
    return most;
  }

  [[nodiscard]] bool holds(const Values& u) const {
    for (std::size_t j = 0; j < dimension(); ++j) {
      if (u[j] < lower[j] || u[j] >= upper[j]) return false;
    }
    return true;
  }

  // For each face inside the cube, finds the node on it where output k is largest, and returns a
  // point just across the face from that node.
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
        points.push_back(check_point_at(top).u);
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

  [[nodiscard]] CheckPoint check_point_at(std::size_t i) const {
    const auto own = rule();
    CheckPoint check_point{own->node(i), {}};
    for (std::size_t j = 0; j < dimension(); ++j) check_point.u[j] = at(j, check_point.u[j]);
    for (; i < values.size(); i += own->size()) check_point.g.push_back(values[i]);
    return check_point;
  }

  void note_spike(double height) {
    spiked = true;
    if (height > 4 * peak) follow_ups = 3 * static_cast<int>(dimension());
    peak = std::max(peak, height);
  }

  void read(const BoxRule& own, const Estimates& totals) {
    const Values& weights = own.weights();
    const double size = volume();
    double grain = 0;
    for (std::size_t j = 0; j < dimension(); ++j) grain += upper[j] / (upper[j] - lower[j]);
    axis_errors.assign(dimension(), 0);
    decays.assign(dimension(), 0);
    bool lone = false;
    for (std::size_t k = 0; k < values.size() / own.size(); ++k) {
      const double* g = &values[k * own.size()];
      const Estimate mean = weighted_sum(weights, g);
      const std::size_t top = highest(g, own.size());
      const double height = std::abs(g[top]);
      const double noise = kRounding * (16 + 4 * grain) * mean.size;
      const BoxReading reading = own.read(g, noise + 1e-305);
      const double error = std::accumulate(reading.errors.begin(), reading.errors.end(), 0.0);
      estimates.push_back({mean.value * size, error * size, noise / 2 * size, mean.size * size});
      heights.push_back(height);
      cautious.push_back(reading.cautious * size);
      levels.push_back(8 * reading.level + 256 * kRounding * (1 + grain) * height + 1e-300);
      const double scale =
          std::max(estimates[k].size, totals.empty() ? 0 : totals[k].size) + 1e-300;
      for (std::size_t j = 0; j < dimension(); ++j) {
        axis_errors[j] += reading.errors[j] * size / scale;
        decays[j] = std::max(decays[j], reading.decays[j]);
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
    // If one node has nearly all the mass, the errors by axis mean nothing, so all axes count
    // equally. Splitting only one of them would just move the node closer to a pole.
    if (lone) axis_errors.assign(dimension(), 1);
    rough = rough || lone;
  }

  // Sums in blocks of 64, so that rounding error does not grow with the number of nodes.
  static Estimate weighted_sum(const Values& weights, const double* g) {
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

  // Compares the check points with the interpolant, and keeps those that disagree. Old ones are
  // compared only if the box is new. Points without values read them from `next`, which is advanced
  // and returned.
  const double* compare_check_points(const BoxRule& own, const double* next, bool is_new) {
    const std::size_t outputs = estimates.size();
    const auto is_due = [&](const CheckPoint& point) { return is_new || point.g.empty(); };
    Values places;
    for (const CheckPoint& point : check_points) {
      for (std::size_t j = 0; j < dimension() && is_due(point); ++j) {
        places.push_back(2 * (point.u[j] - lower[j]) / (upper[j] - lower[j]) - 1);
      }
    }
    if (places.empty()) return next;
    std::vector<Values> expected;
    for (std::size_t k = 0; k < outputs; ++k) {
      expected.push_back(estimates[k].size == 0 ? Values(places.size() / dimension())
                                                : own.expected(&values[k * own.size()], places));
    }
    std::vector<CheckPoint> kept;
    std::size_t place = 0;
    for (CheckPoint& point : check_points) {
      const double* g = point.g.empty() ? std::exchange(next, next + outputs) : point.g.data();
      if (is_due(point) && !is_off(own, g, expected, place++)) continue;
      if (point.g.empty()) point.g.assign(g, g + outputs);
      kept.push_back(std::move(point));
    }
    check_points = std::move(kept);
    return next;
  }

  // Returns whether the values `g` at a check point disagree with the interpolant, and if so
  // increases the error estimate.
  bool is_off(const BoxRule& own, const double* g, const std::vector<Values>& expected,
              std::size_t place) {
    bool off = false;
    for (std::size_t k = 0; k < estimates.size(); ++k) {
      const double gap = std::abs(g[k] - expected[k][place]);
      residuals[k] += gap;
      const bool is_higher = std::abs(g[k]) > 4 * heights[k];
      if (!(gap > levels[k]) && !is_higher) continue;
      const double error = 4 * gap * volume() / static_cast<double>(own.size());
      // A check point does not show which axis is at fault.
      if (error > estimates[k].error) axis_errors.assign(dimension(), 1);
      estimates[k].error += error;
      note_spike(gap);
      off = rough = true;
    }
    return off;
  }
};

}  // namespace quasimc

#endif
