// The integral beyond the last panel, towards a singularity or infinity, from geometrically spaced
// nodes. In the logarithm of the distance a power is an exponential, which two nodes integrate
// exactly, so the error comes from changes in the rate of decay. The part past the last node is
// extrapolated. Unlike extrapolation from the panels alone, this notices when a power law stops
// holding.
#ifndef QUASIMC_RULES_TAIL_H
#define QUASIMC_RULES_TAIL_H

#include "rules/panel.h"

namespace quasimc {

// A tail is a span with a side, and with one end at its origin or at infinity.
inline bool is_outward(const Span& tail) { return std::isinf(tail.from) || std::isinf(tail.to); }

inline double edge_of(const Span& tail) {
  return (tail.side > 0) == is_outward(tail) ? tail.from : tail.to;
}

// The smallest distance from an origin at which rounding of the nodes does not ruin a panel.
inline double finest_panel(double origin) { return std::max(0x1p-36 * std::abs(origin), 1e-280); }

// The nodes beyond `distance`, out to about 1e40 or in to 1e-40, or nearly to the limits of doubles
// if `deep`. Their distances are powers of two, so that few are rounded.
inline Values tail_nodes(const Span& tail, double distance, bool deep) {
  const bool outward = is_outward(tail);
  const int reach = deep ? 960 : 132;
  const int start = std::ilogb(distance);
  const int least = tail.origin == 0 ? std::min(-reach, start - 24) : std::ilogb(tail.origin) - 46;
  const int last = outward ? std::min(std::max(reach, start + 24), 1000) : std::max(least, -1020);
  Values nodes;
  for (int power = start;;) {
    const int step = deep ? 12 : outward ? (power < 56 ? 1 : 4) : (tail.origin == 0 ? 2 : 1);
    power += outward ? step : -step;
    if (outward ? power > last : power < last) return nodes;
    nodes.push_back(tail.origin + tail.side * std::ldexp(1.0, power));
  }
}

// The estimate of one output from the nodes of a tail.
class TailReading {
 public:
  // `size` is the magnitude of the integral over the panels.
  TailReading(const Span& tail, const Samples& nodes, std::size_t k, double size)
      : outward_(is_outward(tail)), size_(size) {
    read(tail, nodes, k);
    drop_artefacts();
    for (std::size_t i = 0; i + 1 < g_.size(); ++i) add_step(i);
    if (noisy_) {
      beyond = 4 * envelope(g_.size() - 1, g_.size());
    } else if (g_.size() >= 5) {
      extrapolate();
    } else if (!g_.empty()) {
      beyond = 10 * envelope(0, g_.size());
    }
    find_bump();
  }

  // How far panels should replace the tail: to where the remaining error is below `allowed`, or to
  // where the values start to change sign or vanish.
  [[nodiscard]] double enough(double allowed) const {
    std::size_t end = errors.size();
    while (end > 1 && allowed >= errors[end - 1]) allowed -= errors[--end];
    end = std::max(end, bump);
    for (std::size_t i = 0; i < end && bump == 0; ++i) {
      if (std::isnan(fall(i)) && depth_[i] - depth_[0] > 2) end = i;
    }
    return distance(std::min(end, g_.size() - 1));
  }

  [[nodiscard]] double distance(std::size_t i) const {
    return std::exp(outward_ ? depth_[i] : -depth_[i]);
  }

  Estimate estimate;     // its error and irreducible error are left to the caller
  Values errors;         // of each step
  double beyond = 0;     // the error past the last node
  bool cut = false;      // were the last nodes unusable, so that more would not help?
  std::size_t bump = 0;  // a node past a peak that stands out, or 0
  Outcome limit = Outcome::pole;
  double broken = kUnknown;  // where the values stop being finite, if that matters

 private:
  void read(const Span& tail, const Samples& nodes, std::size_t k) {
    const auto weighted = [&](std::size_t i) { return nodes.f(i)[k] * tail.slope(nodes.x(i)); };
    const auto is_fit = [&](std::size_t i) { return std::abs(weighted(i)) < 1e300; };
    for (std::size_t i = 0; i < nodes.size() && !cut; ++i) {
      if (is_fit(i)) {
        depth_.push_back(tail.own(nodes.x(i)) * (outward_ ? 1 : -1));
        g_.push_back(weighted(i));
      } else if (i + 1 == nodes.size() || !is_fit(i + 1)) {
        cut = true;
        // Far enough out, that is overflow within the integrand.
        const bool far = !g_.empty() && (depth_.back() > 30 || std::abs(g_.back()) <= 1e-6 * size_);
        if (far || g_.empty()) continue;
        broken = nodes.x(i);
        limit = std::isnan(nodes.f(i)[k]) ? Outcome::missing : Outcome::diverges;
      }
    }
  }

  // The rate at which the values fall from a node to another; NaN unless they have one sign.
  [[nodiscard]] double fall(std::size_t i, std::size_t stride = 1) const {
    if (i + stride >= g_.size()) return kUnknown;
    const double ratio = g_[i] / g_[i + stride];
    return ratio > 0 && ratio < kInfinity ? std::log(ratio) / (depth_[i + stride] - depth_[i])
                                          : kUnknown;
  }

  [[nodiscard]] double envelope(std::size_t first, std::size_t end) const {
    double most = 0;
    for (std::size_t i = first; i < std::min(end, g_.size()); ++i) {
      most = std::max(most, std::abs(g_[i]));
    }
    return most;
  }

  void keep(std::size_t count) {
    g_.resize(count);
    depth_.resize(count);
    cut = true;
  }

  // Drops values that are numerical artefacts. If a steady power drops to 0 beyond 1e20, a
  // denominator has overflowed. If values fall to nearly 0, become erratic and then grow, they are
  // cancellation error.
  void drop_artefacts() {
    const std::size_t n = g_.size();
    std::size_t last = n;
    while (last > 0 && g_[last - 1] == 0) --last;
    if (last < n && last > 6 && depth_[last] > 46 &&
        std::abs(fall(last - 3) - fall(last - 4)) < 0.01) {
      keep(last - 1);
      return;
    }
    std::size_t dip = 0;
    while (fall(dip) > 0) ++dip;
    if (dip + 1 >= n || g_[dip] == 0 || std::abs(g_[dip]) > 1e-6 * size_) return;
    std::size_t ragged = 0;
    for (std::size_t i = dip; i + 2 < std::min(n, dip + 30); ++i) ragged += std::isnan(fall(i));
    const bool abrupt = envelope(dip, dip + 3) > 1e9 * std::abs(g_[dip]);
    const double end = envelope(n - std::min<std::size_t>(n, 4), n);
    if ((ragged >= 2 || abrupt) && end > 100 * std::abs(g_[dip]) && end > envelope(dip, n) / 100) {
      keep(dip + 1);
      noisy_ = true;
    }
  }

  void add_step(std::size_t i) {
    const double step = depth_[i + 1] - depth_[i];
    const double drop = fall(i) * step;
    double value = step * (g_[i] + g_[i + 1]) / 2;
    double error = step * envelope(i, i + 2);
    if (!std::isnan(drop)) {
      value = step * g_[i] * (drop == 0 ? 1 : -std::expm1(-drop) / drop);
      const double before = fall(i > 0 ? i - 1 : i + 1) * step;
      const double after = i + 2 < g_.size() ? fall(i + 1) * step : before;
      const double bend = std::abs(before - drop) + std::abs(after - drop);
      if (bend < 1) error = std::abs(value) * bend / 4;
    }
    estimate.value += value;
    estimate.size += std::abs(value);
    errors.push_back(error);
  }

  // If the decay rate is a and its derivative is b, the remaining integral is g / (a + b / a). This
  // is also exact for a power of the logarithm, as in 1 / (x log(x)^2).
  void extrapolate() {
    const std::size_t n = g_.size();
    const double recent = envelope(n - std::max<std::size_t>(n / 4, 2), n);
    if (recent <= 1e-15 * size_ && !(fall(n - 2) > 0)) return;
    const double late = fall(n - 3, 2);
    const double early = fall(n - 5, 2);
    const double stride = depth_[n - 1] - depth_[n - 3];
    const double drift = (late - early) / ((depth_[n - 1] - depth_[n - 5]) / 2);
    const double rate = late + drift * stride / 2;
    if (!(std::abs(fall(n - 2) - late) < 0.2 + std::abs(late) / 2) || std::isnan(drift)) {
      const bool decays = recent < envelope(n / 2, n - n / 4) / 2;
      beyond = decays || envelope(n - 2, n) == 0 ? 10 * envelope(n - 3, n) : kInfinity;
      if (std::isinf(beyond) && std::isnan(broken)) limit = Outcome::oscillates;
      return;
    }
    const bool level =
        rate < 0.02 && (rate < 2 * std::abs(late - early) || -drift > 0.95 * rate * rate);
    if (rate < 1e-9 || level) {
      if (recent <= 1e-15 * size_) return;
      beyond = kInfinity;
      if (std::isnan(broken)) limit = has_both_signs() ? Outcome::oscillates : Outcome::diverges;
      return;
    }
    const double rest = g_[n - 1] / std::max(rate + drift / rate, rate / 20);
    estimate.value += rest;
    estimate.size += std::abs(rest);
    beyond = std::abs(rest - g_[n - 1] / rate) + std::abs(rest) * 8 * kRounding / (rate * stride);
    // If the usable values ended early, nothing confirms the extrapolation, so all of it counts as
    // error.
    if (cut && depth_[n - 1] < 30) beyond += std::abs(rest);
  }

  [[nodiscard]] bool has_both_signs() const {
    const auto [least, most] = std::minmax_element(g_.begin() + g_.size() / 2, g_.end());
    return *least < 0 && *most > 0;
  }

  void find_bump() {
    for (std::size_t i = 3; i + 3 < g_.size(); ++i) {
      const double around = std::max(envelope(i - 3, i - 1), envelope(i + 2, i + 4));
      const bool clear = std::abs(g_[i]) > 1e3 * around && envelope(0, i - 1) < std::abs(g_[i]);
      const bool alone = around == 0 && g_[i] != 0 && g_[i - 1] * g_[i] >= 0;
      if (clear || alone) bump = i + 2;
    }
  }

  bool outward_;
  double size_;
  bool noisy_ = false;
  Values depth_;  // the logarithm of the distance, with the sign that makes it grow
  Values g_;      // the value times the distance
};

}  // namespace quasimc

#endif
