// An antiderivative by adaptive Chebyshev panels (Clenshaw and Curtis 1960). The nodes include
// each panel's ends, so a jump cannot hide between an end and the first node.
#ifndef QUASIMC_LAWS_PANELS_H
#define QUASIMC_LAWS_PANELS_H

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <utility>
#include <vector>

namespace quasimc {

// Replaces each x by f(x), many at a time, since f may be an R function.
using BatchFunction = std::function<void(std::vector<double>&)>;

// The spacing of doubles near the larger of a and b, roughly.
inline double rounding_near(double a, double b) {
  return 0x1p-52 * std::max({std::abs(a), std::abs(b), 0x1p-1022});
}

// R stores panels as the columns of a matrix, in this layout.
struct Panel {
  static constexpr int kDegree = 16;
  double from;
  double to;
  double mass;
  double error;
  std::array<double, kDegree + 2> series;  // of the integral from `from`

  [[nodiscard]] double integral_to(double x) const {
    if (x <= from) return 0;
    if (x >= to) return mass;
    const double t = 2 * ((x - from) / (to - from)) - 1;
    double next = 0;
    double after = 0;
    for (int k = kDegree + 1; k > 0; --k)
      after = std::exchange(next, series[k] + 2 * t * next - after);
    return series[0] + t * next - after;
  }
};

namespace detail {

// cos(pi j / kDegree), over a whole turn.
inline double panel_cosine(int j) {
  static const std::array<double, std::size_t{2}* Panel::kDegree> table = [] {
    std::array<double, std::size_t{2} * Panel::kDegree> values{};
    for (int k = 0; k < 2 * Panel::kDegree; ++k) values[k] = std::cos(M_PI * k / Panel::kDegree);
    return values;
  }();
  return table[j % (2 * Panel::kDegree)];
}

inline void add_nodes(const Panel& panel, std::vector<double>& x) {
  x.push_back(panel.to);
  for (int j = 1; j < Panel::kDegree; ++j) {
    x.push_back(panel.from + (panel.to - panel.from) * (1 + panel_cosine(j)) / 2);
  }
  x.push_back(panel.from);
}

// The error leaves out what the rounding of the nodes alone would explain.
inline void fit_panel(Panel& panel, const double* f) {
  constexpr int n = Panel::kDegree;
  const double half = (panel.to - panel.from) / 2;
  std::array<double, n + 3> c{};
  for (int k = 0; k <= n; ++k) {
    double sum = (f[0] + f[n] * panel_cosine(k * n)) / 2;
    for (int j = 1; j < n; ++j) sum += f[j] * panel_cosine(k * j);
    c[k] = sum * half * (k == n ? 1.0 : 2.0) / n;
  }
  panel.series[0] = panel.mass = 0;
  for (int k = 1; k <= n + 1; ++k) {
    panel.series[k] = (c[k - 1] - c[k + 1]) / (2 * k);
    panel.series[0] += k % 2 == 1 ? panel.series[k] : -panel.series[k];
    panel.mass += k % 2 == 1 ? 2 * panel.series[k] : 0;
  }
  const auto [least, most] = std::minmax_element(f, f + n + 1);
  const double noise = (*most - *least) * rounding_near(panel.from, panel.to);
  panel.error = std::max(std::abs(c[n]) + std::abs(c[n - 1]) + std::abs(c[n - 2]) - noise, 0.0);
}

}  // namespace detail

// Halves each panel until it is right to 11 digits or negligible, or there are too many panels.
// `noise` is the error that the values of f are known to have.
inline std::vector<Panel> refine_panels(const BatchFunction& f, std::vector<Panel> active,
                                        double noise) {
  constexpr std::size_t kMostPanels = 100000;
  std::vector<Panel> done;
  double settled = 0;
  while (!active.empty()) {
    std::vector<double> values;
    for (const Panel& panel : active) detail::add_nodes(panel, values);
    f(values);
    double total = settled;
    for (std::size_t i = 0; i < active.size(); ++i) {
      detail::fit_panel(active[i], &values[i * (Panel::kDegree + 1)]);
      total += std::abs(active[i].mass);
    }
    const bool full = done.size() + active.size() > kMostPanels;
    std::vector<Panel> halves;
    for (const Panel& panel : active) {
      const double middle = panel.from + (panel.to - panel.from) / 2;
      const bool rough = panel.error > 1e-11 * std::abs(panel.mass) + 1e-22 * total +
                                           noise * (panel.to - panel.from);
      if (rough && !full && panel.from < middle && middle < panel.to) {
        halves.push_back({panel.from, middle, 0, 0, {}});
        halves.push_back({middle, panel.to, 0, 0, {}});
      } else {
        done.push_back(panel);
        settled += std::abs(panel.mass);
      }
    }
    active = std::move(halves);
  }
  std::sort(done.begin(), done.end(),
            [](const Panel& a, const Panel& b) { return a.from < b.from; });
  return done;
}

// The distribution function of a density held as sorted panels.
class PanelCdf {
 public:
  explicit PanelCdf(std::vector<Panel> panels) : panels_(std::move(panels)) {
    long double sum = 0;
    for (const Panel& panel : panels_) {
      before_.push_back(sum);
      sum += std::max(panel.mass, 0.0);
    }
    total_ = sum;
  }

  double operator()(double x) const {
    const auto panel = std::partition_point(panels_.begin(), panels_.end(),
                                            [=](const Panel& other) { return other.to <= x; });
    if (panel == panels_.end()) return 1;
    const double part = std::max(std::min(panel->integral_to(x), panel->mass), 0.0);
    return static_cast<double>((before_[panel - panels_.begin()] + part) / total_);
  }

 private:
  std::vector<Panel> panels_;
  std::vector<long double> before_;
  long double total_ = 0;
};

}  // namespace quasimc

#endif
