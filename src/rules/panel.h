// One panel of the 21-point Gauss-Kronrod rule: its integral, its error estimate, and the location
// of any irregularity.
#ifndef QUASIMC_RULES_PANEL_H
#define QUASIMC_RULES_PANEL_H

#include <array>

#include "rules/basis.h"

namespace quasimc {

inline const Basis& kronrod() {
  static const Basis basis(kronrod_nodes()[0]);
  return basis;
}

constexpr std::size_t kPanelNodes = 21;

// An interval and its variable of integration: x itself or, if `side` is not 0, the logarithm of
// the distance from `origin`. In that variable a power of the distance becomes an exponential.
struct Span {
  double from = 0;
  double to = 0;
  double origin = 0;
  double side = 0;  // -1 or 1 if it lies below or above the origin

  void archive(Archive& fields) { fields(from, to, origin, side); }

  [[nodiscard]] double own(double x) const {
    return side == 0 ? x : std::log(std::abs(x - origin));
  }
  [[nodiscard]] double slope(double x) const { return side == 0 ? 1 : std::abs(x - origin); }
  [[nodiscard]] double width() const { return std::abs(own(to) - own(from)); }

  // From (-1, 1) to a point inside, and back.
  [[nodiscard]] double at(double t) const {
    const double part = (1 + t) / 2;
    double x = from + part * (to - from);
    if (side != 0) x = origin + (from - origin) * std::pow((to - origin) / (from - origin), part);
    if (x <= from) return std::nextafter(from, to);
    return x >= to ? std::nextafter(to, from) : x;
  }
  [[nodiscard]] double local(double x) const {
    if (side == 0) return 2 * ((x - from) / (to - from)) - 1;
    const double near = from - origin;
    return 2 * std::log((x - origin) / near) / std::log((to - origin) / near) - 1;
  }

  // A subinterval. A narrow one gains nothing from logarithms, so it uses x itself.
  [[nodiscard]] Span part(double a, double b) const {
    const bool narrow = side == 0 || b - a < 0.1 * slope(a);
    return narrow ? Span{a, b} : Span{a, b, origin, side};
  }

  // Is the interval so narrow that its nodes would barely be distinct doubles?
  [[nodiscard]] bool is_atomic() const {
    return to - from < std::max(256 * kRounding * std::max(std::abs(from), std::abs(to)), 1e-300);
  }
};

// Evaluated points. Each is stored as x, followed by the value of each output.
struct Samples {
  std::size_t outputs = 0;
  Values data;

  void archive(Archive& fields) { fields(outputs, data); }

  [[nodiscard]] std::size_t size() const { return data.size() / (outputs + 1); }
  [[nodiscard]] double x(std::size_t i) const { return data[i * (outputs + 1)]; }
  [[nodiscard]] const double* f(std::size_t i) const { return &data[i * (outputs + 1) + 1]; }
  [[nodiscard]] bool is_finite(std::size_t i) const {
    return std::all_of(f(i), f(i) + outputs, [](double value) { return std::isfinite(value); });
  }
  [[nodiscard]] bool has(double place) const {
    for (std::size_t i = 0; i < size(); ++i) {
      if (x(i) == place) return true;
    }
    return false;
  }

  void add(double place, const double* values, std::size_t count) {
    outputs = count;
    data.push_back(place);
    for (std::size_t k = 0; k < count; ++k) data.push_back(values[k]);
  }
  void add(const Samples& other, std::size_t i) { add(other.x(i), other.f(i), other.outputs); }
};

// Why a panel is not resolved: roughness that is spread over it, a local feature such as a jump, or
// a hole (an isolated non-finite value).
struct Irregularity {
  enum class Kind : int { none, spread, local, hole };

  Kind kind = Kind::none;
  double from = 0;  // a bracket, or the place of a hole
  double to = 0;
  int end = 0;  // -1 or 1 if it lies at the lower or upper end
  double amplitude = 0;
  std::size_t output = 0;

  void archive(Archive& fields) { fields(kind, from, to, end, amplitude, output); }
};

// The estimate of one output on a panel. A check point is any point other than a node whose value
// is known: an end, a node of the parent, or a random point. Comparing these with the interpolant
// reveals a jump beyond the last node, and stops a peak from being lost once seen.
class PanelReading {
 public:
  // `value_error` is the error of the values themselves.
  PanelReading(const Span& span, const Samples& nodes, std::size_t k, double value_error)
      : span_(span), nodes_(nodes), width_(span.width()) {
    const Basis& basis = kronrod();
    for (std::size_t i = 0; i < kPanelNodes; ++i) {
      g_[i] = weighted(span, nodes, i, k);
      estimate.value += basis.weights[i] * g_[i];
      estimate.size += basis.weights[i] * std::abs(g_[i]);
    }
    const auto [least, most] = std::minmax_element(g_.begin(), g_.end());
    // The position of a node is rounded too, which changes its value in proportion to the slope.
    const double far = std::max(std::abs(span.from), std::abs(span.to));
    const double near = std::min(span.slope(span.from), span.slope(span.to));
    const double grain = span.side == 0 ? far : std::max(std::abs(span.origin) / near, 1.0);
    const double moved = kRounding * (grain / width_) * (*most - *least);
    noise_ = 16 * (kRounding * std::max(-*least, *most) + moved) + value_error + 1e-305;
    estimate = {estimate.value * width_, 0,
                (4 * kRounding * estimate.size + moved * (grain > 1e10 * width_ ? 2 : 0.125) +
                 value_error) *
                    width_,
                estimate.size * width_};
    irregularity.output = k;
    read_coefficients();
  }

  // Returns whether check point i disagrees with the interpolant, and if so updates the error and
  // the irregularity.
  bool compare(const Samples& check_points, std::size_t i, double t, const double* lagrange) {
    const double expected = std::inner_product(g_.begin(), g_.end(), lagrange, 0.0);
    const double gap = std::abs(weighted(span_, check_points, i, irregularity.output) - expected);
    if (!(gap > 12 * level_ + 16 * noise_)) return false;
    const Values& nodes = kronrod().nodes;
    const std::size_t above = std::upper_bound(nodes.begin(), nodes.end(), t) - nodes.begin();
    const int end = above == 0 ? -1 : above == kPanelNodes ? 1 : 0;
    estimate.error +=
        gap * width_ * ((end > 0 ? 1 : nodes[above]) - (end < 0 ? -1 : nodes[above - 1]));
    if (irregularity.kind == Irregularity::Kind::local && gap <= irregularity.amplitude)
      return true;
    // Put the check point at the middle or an end of the bracket, so that it is on the bracketing
    // grid.
    const double x = check_points.x(i);
    const double left = end < 0 ? 0 : x - nodes_.x(above - 1);
    const double right = end > 0 ? 0 : nodes_.x(above) - x;
    const double reach = std::min({std::max(left, right), x - span_.from, span_.to - x});
    irregularity = {Irregularity::Kind::local,
                    end == 0 ? x - reach : x - left,
                    end == 0 ? x + reach : x + right,
                    end,
                    gap,
                    irregularity.output};
    return true;
  }

  // A value times the Jacobian of the span's variable, or 0 if that is not finite.
  static double weighted(const Span& span, const Samples& samples, std::size_t i, std::size_t k) {
    const double g = samples.f(i)[k] * span.slope(samples.x(i));
    return std::abs(g) < 1e300 ? g : 0;
  }

  Estimate estimate;
  Irregularity irregularity;

 private:
  static constexpr std::size_t kHigh = 8;

  void read_coefficients() {
    std::array<double, kHigh> high{};
    std::array<double, kHigh / 2> pairs{};
    for (std::size_t m = 0; m < kHigh; ++m) {
      high[m] = kronrod().coefficient(kPanelNodes - 1 - m, g_.data());
      pairs[m / 2] += std::abs(high[m]);
    }
    const Decay decay(pairs.data(), pairs.size(), noise_);
    estimate.error = 2 * width_ * decay.error(2);
    level_ = decay.is_resolved() ? decay.last : decay.most;
    if (decay.is_resolved()) return;
    irregularity.kind = Irregularity::Kind::spread;
    irregularity.amplitude = level_;
    if (level_ > 30 * noise_) locate_irregularity(high);
  }

  // The high-degree part of the interpolant is concentrated near a jump, a kink or a spike, but is
  // spread over the panel for an oscillation.
  void locate_irregularity(const std::array<double, kHigh>& high) {
    std::array<double, kPanelNodes> energy{};
    for (std::size_t i = 0; i < kPanelNodes; ++i) {
      double part = 0;
      for (std::size_t m = 0; m < kHigh; ++m) {
        part += high[m] / level_ * kronrod().polynomial(kPanelNodes - 1 - m)[i];
      }
      energy[i] = kronrod().weights[i] * part * part;
    }
    const std::size_t peak = std::max_element(energy.begin(), energy.end()) - energy.begin();
    const std::size_t first = peak < 2 ? 0 : peak - 2;
    const std::size_t last = std::min(peak + 2, kPanelNodes - 1);
    const double near = std::accumulate(&energy[first], &energy[last] + 1, 0.0);
    if (near < 0.7 * std::accumulate(energy.begin(), energy.end(), 0.0)) return;
    irregularity.kind = Irregularity::Kind::local;
    irregularity.from = nodes_.x(first);
    irregularity.to = nodes_.x(last);
    irregularity.end = first == 0 ? -1 : last == kPanelNodes - 1 ? 1 : 0;
  }

  const Span& span_;
  const Samples& nodes_;
  double width_;
  std::array<double, kPanelNodes> g_{};
  double noise_ = 0;
  double level_ = 0;  // how far the interpolant may be off
};

}  // namespace quasimc

#endif
