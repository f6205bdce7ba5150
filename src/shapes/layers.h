// The nodes of rules of rising degree on a simplex, a sphere and a ball. The nodes come in layers.
// Rule s has the degree 2s + 1, and is a combination of the weighted sums of the layers up to s.
// All of them give the mean over the shape. Points are appended in row-major order.
#ifndef QUASIMC_SHAPES_LAYERS_H
#define QUASIMC_SHAPES_LAYERS_H

#include <functional>

#include "laws/normal.h"
#include "learn/square.h"

namespace quasimc {

// Gives `count` independent uniform numbers. Each `stream` has its own.
using Uniforms = std::function<Vector(std::size_t count, std::size_t stream)>;

class Layers {
 public:
  Layers(std::size_t dimension, Uniforms uniforms)
      : m_(dimension), uniforms_(std::move(uniforms)) {}
  Layers(const Layers&) = delete;
  Layers(Layers&&) = delete;
  Layers& operator=(const Layers&) = delete;
  Layers& operator=(Layers&&) = delete;
  virtual ~Layers() = default;

  [[nodiscard]] virtual double size(std::size_t layer) const = 0;
  [[nodiscard]] virtual double factor(std::size_t rule, std::size_t layer) const = 0;
  virtual void add_layer(std::size_t layer, Vector& points, Vector& weights) const = 0;

  // Appends the points of a random curve, at places from 0 to 1 along it.
  virtual void add_curve(std::size_t curve, const Vector& places, Vector& points) const = 0;

  // These give about as many points as the other rules test a claim with.
  [[nodiscard]] std::size_t curves() const {
    return m_ <= 2 ? 10 : m_ == 3 ? 16 : std::max<std::size_t>(32, m_ + 8);
  }

 protected:
  // Layers take the streams below this, and curves those from it on.
  static constexpr std::size_t kFirstCurveStream = 64;

  static double choose(double n, std::size_t k) {
    double count = 1;
    for (std::size_t i = 1; i <= k; ++i) {
      count = count * (n + 1 - static_cast<double>(i)) / static_cast<double>(i);
    }
    return std::round(count);
  }

  // Calls visit(parts) for each way to write `total` as a sum of `count` whole numbers.
  template <class Visit>
  static void for_compositions(std::size_t total, std::size_t count, Visit visit) {
    std::vector<std::size_t> parts(count);
    parts[0] = total;
    for (visit(parts); parts.back() < total; visit(parts)) {
      std::size_t i = 0;
      while (parts[i] == 0) ++i;
      ++parts[i + 1];
      const std::size_t left = parts[i] - 1;
      parts[i] = 0;
      parts[0] = left;
    }
  }

  [[nodiscard]] std::size_t dimension() const { return m_; }
  [[nodiscard]] Vector uniforms(std::size_t count, std::size_t stream) const {
    return uniforms_(count, stream);
  }

 private:
  std::size_t m_;  // the dimension of the shape itself
  Uniforms uniforms_;
};

// Grundmann and Moeller (1978), "Invariant integration formulas for the n-simplex by combinatorial
// methods". Each rule uses all the nodes of the one before.
class SimplexLayers : public Layers {
 public:
  // `vertices` has m + 1 rows of d coordinates, in row-major order.
  SimplexLayers(Vector vertices, std::size_t d, Uniforms uniforms)
      : Layers(vertices.size() / d - 1, std::move(uniforms)),
        vertices_(std::move(vertices)),
        d_(d) {}

  [[nodiscard]] double size(std::size_t layer) const override {
    return choose(static_cast<double>(dimension() + layer), layer);
  }

  [[nodiscard]] double factor(std::size_t rule, std::size_t layer) const override {
    const std::size_t m = dimension();
    const auto denominator = static_cast<double>(m + 1 + 2 * layer);
    double factor = std::ldexp(std::pow(denominator, 2 * rule + 1), -2 * static_cast<int>(rule));
    for (std::size_t i = 1; i <= rule - layer; ++i) factor /= -static_cast<double>(i);
    for (std::size_t i = m + 1; i <= m + 1 + rule + layer; ++i) factor /= static_cast<double>(i);
    return factor;
  }

  void add_layer(std::size_t layer, Vector& points, Vector& weights) const override {
    Vector shares(dimension() + 1);
    const auto denominator = static_cast<double>(shares.size() + 2 * layer);
    for_compositions(layer, shares.size(), [&](const std::vector<std::size_t>& parts) {
      for (std::size_t k = 0; k < shares.size(); ++k) {
        shares[k] = static_cast<double>(2 * parts[k] + 1) / denominator;
      }
      add_point(shares, points);
      weights.push_back(1);
    });
  }

  // The first curves run from each vertex to the opposite face, and the others between two faces.
  void add_curve(std::size_t curve, const Vector& places, Vector& points) const override {
    const std::size_t count = dimension() + 1;
    const Vector u = uniforms(2 * count, kFirstCurveStream + curve);
    std::array ends{Vector(count), Vector(count)};
    for (std::size_t k = 0; k < count; ++k) {
      const bool is_own = k == curve % count;
      const bool is_next = k == (curve + 1) % count;
      ends[0][k] = is_own ? 0 : -std::log(u[k]);
      ends[1][k] = curve < count ? static_cast<double>(is_own)
                   : is_next     ? 0
                                 : -std::log(u[count + k]);
    }
    const std::array sums{std::accumulate(ends[0].begin(), ends[0].end(), 0.0),
                          std::accumulate(ends[1].begin(), ends[1].end(), 0.0)};
    Vector shares(count);
    for (const double t : places) {
      for (std::size_t k = 0; k < count; ++k) {
        shares[k] = (1 - t) * ends[0][k] / sums[0] + t * ends[1][k] / sums[1];
      }
      add_point(shares, points);
    }
  }

 private:
  void add_point(const Vector& shares, Vector& points) const {
    points.resize(points.size() + d_);
    double* point = &points[points.size() - d_];
    for (std::size_t k = 0; k < shares.size(); ++k) {
      for (std::size_t j = 0; j < d_; ++j) point[j] += shares[k] * vertices_[k * d_ + j];
    }
  }

  Vector vertices_;
  std::size_t d_;
};

// Genz (2003), "Fully symmetric interpolatory rules for multiple integrals over hyper-spherical
// surfaces". Its nodes have few coordinates that are not 0, and would miss a product of many. So
// each rule is turned at random. A ball has such a rule at each of Gauss's nodes for the radius.
class RoundLayers : public Layers {
 public:
  RoundLayers(Vector centre, double radius, bool is_solid, Uniforms uniforms)
      : Layers(centre.size() - (is_solid ? 0 : 1), std::move(uniforms)),
        centre_(std::move(centre)),
        d_(centre_.size()),
        radius_(radius),
        is_solid_(is_solid) {}

  [[nodiscard]] double size(std::size_t layer) const override {
    double count = layer == 0 ? 2 : 0;
    for (std::size_t k = 1; k <= std::min(layer, d_); ++k) {
      count += std::ldexp(choose(static_cast<double>(d_), k), static_cast<int>(k)) *
               choose(static_cast<double>(layer - 1), k - 1);
    }
    return count * static_cast<double>(is_solid_ ? layer + 1 : 1);
  }

  [[nodiscard]] double factor(std::size_t rule, std::size_t layer) const override {
    return rule == layer ? 1 : 0;
  }

  void add_layer(std::size_t layer, Vector& points, Vector& weights) const override {
    const Vector axes = random_axes(d_, layer);
    const std::vector<std::array<double, 2>> radii = radial_rule(layer + 1);
    Vector direction(d_);
    const auto add_nodes = [&](const std::vector<std::size_t>& parts) {
      std::vector<std::size_t> used;
      for (std::size_t k = 0; k < parts.size(); ++k) {
        if (parts[k] > 0) used.push_back(k);
      }
      const std::size_t copies = std::size_t{1} << used.size();
      const double weight =
          (layer == 0 ? 1 : weight_of(parts, layer)) / static_cast<double>(copies);
      for (std::size_t signs = 0; signs < copies; ++signs) {
        std::fill(direction.begin(), direction.end(), 0);
        for (std::size_t i = 0; i < used.size(); ++i) {
          const double share = static_cast<double>(parts[used[i]]) / std::max<double>(layer, 1);
          const double along = (signs >> i & 1) != 0 ? -std::sqrt(share) : std::sqrt(share);
          for (std::size_t j = 0; j < d_; ++j) direction[j] += along * axes[used[i] * d_ + j];
        }
        for (const auto [distance, own] : radii) {
          add_point(direction, distance, points);
          weights.push_back(weight * own);
        }
      }
    };
    if (layer == 0) return add_nodes({1});
    for_compositions(layer, d_, add_nodes);
  }

  // A curve is a quarter of a circle round the centre. In a ball, every second one is a radius.
  void add_curve(std::size_t curve, const Vector& places, Vector& points) const override {
    const Vector axes = random_axes(2, kFirstCurveStream + curve);
    const bool is_radius = is_solid_ && curve % 2 == 0;
    const double share = (static_cast<double>(curve) + 0.5) / static_cast<double>(curves());
    const double distance = is_solid_ ? std::pow(share, 1 / static_cast<double>(d_)) : 1;
    Vector direction(d_);
    for (const double t : places) {
      const double angle = is_radius ? 0 : t * kPi / 2;
      const std::array along{std::cos(angle), std::sin(angle)};
      for (std::size_t j = 0; j < d_; ++j)
        direction[j] = along[0] * axes[j] + along[1] * axes[d_ + j];
      add_point(direction, is_radius ? t : distance, points);
    }
  }

 private:
  void add_point(const Vector& direction, double distance, Vector& points) const {
    for (std::size_t j = 0; j < d_; ++j) {
      points.push_back(centre_[j] + radius_ * distance * direction[j]);
    }
  }

  // Random orthonormal rows, by Gram and Schmidt's method. Its second pass removes the rounding.
  [[nodiscard]] Vector random_axes(std::size_t count, std::size_t stream) const {
    Vector axes = uniforms(count * d_, stream);
    standard_normal(axes.data(), axes.size());
    for (std::size_t k = 0; k < count; ++k) {
      double* row = &axes[k * d_];
      for (std::size_t step = 0; step < 2 * k; ++step) {
        const double* earlier = &axes[step % k * d_];
        const double along = dot(row, earlier, d_);
        for (std::size_t j = 0; j < d_; ++j) row[j] -= along * earlier[j];
      }
      const double length = std::sqrt(dot(row, row, d_));
      for (std::size_t j = 0; j < d_; ++j) row[j] /= length;
    }
    return axes;
  }

  // The mean of a node's Lagrange polynomial in the squared coordinates. Those follow Dirichlet's
  // law with all shapes 1/2, whose moments are ratios of rising factorials.
  [[nodiscard]] double weight_of(const std::vector<std::size_t>& parts, std::size_t total) const {
    using Wide = std::vector<long double>;
    Wide by_degree{1};
    for (const std::size_t part : parts) {
      if (part == 0) continue;
      Wide own{1};
      for (std::size_t j = 0; j < part; ++j) {
        own.push_back(0);
        for (std::size_t k = j + 2; k-- > 0;) {
          own[k] = ((k > 0 ? own[k - 1] * total : 0) - own[k] * j) / (part - j);
        }
      }
      Wide product(by_degree.size() + part);
      long double rising = 1;
      for (std::size_t k = 0; k <= part; rising *= 0.5L + k++) {
        for (std::size_t i = 0; i < by_degree.size(); ++i) {
          product[i + k] += by_degree[i] * own[k] * rising;
        }
      }
      by_degree = product;
    }
    long double sum = 0;
    for (std::size_t k = by_degree.size(); k-- > 0;) sum = by_degree[k] + sum / (0.5L * d_ + k);
    return static_cast<double>(sum);
  }

  // Gauss's n nodes and weights for the density of the distance from the centre, d r^(d - 1).
  [[nodiscard]] std::vector<std::array<double, 2>> radial_rule(std::size_t n) const {
    if (!is_solid_) return {{1, 1}};
    const auto power = static_cast<double>(d_ - 1);
    Vector diagonal(n);
    Vector beside(n + 1);
    for (std::size_t i = 0; i < n; ++i) {
      const auto k = static_cast<double>(i + 1);
      const double twice = 2 * k + power;
      diagonal[i] = (1 + power * power / ((twice - 2) * twice)) / 2;
      beside[i + 1] = k * (k + power) / twice / std::sqrt(twice * twice - 1);
    }
    // The orthonormal polynomials change sign as often as there are nodes above r.
    const auto at = [&](double r) {
      std::array<double, 2> above_and_squares{};
      double before = 0;
      double own = 1;
      for (std::size_t k = 0; k < n; ++k) {
        const double next = ((r - diagonal[k]) * own - beside[k] * before) / beside[k + 1];
        above_and_squares[0] += static_cast<double>((next < 0) != (own < 0));
        above_and_squares[1] += own * own;
        before = own;
        own = next;
      }
      return above_and_squares;
    };
    std::vector<std::array<double, 2>> rule;
    for (std::size_t i = 0; i < n; ++i) {
      double r = 0;
      for (int bit = 1; bit <= 54; ++bit) {
        const double tried = r + std::ldexp(1.0, -bit);
        if (at(tried)[0] > static_cast<double>(i)) r = tried;
      }
      rule.push_back({r, 1 / at(r)[1]});
    }
    return rule;
  }

  Vector centre_;
  std::size_t d_;
  double radius_;
  bool is_solid_;
};

}  // namespace quasimc

#endif
