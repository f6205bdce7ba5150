// A learnt density in the normal scale, and the map from the cube that samples it. A point is drawn
// from a Gaussian mixture with stretched tails, and transformed by a spline on each axis and by any
// bends. Some points come instead from defensive components, which are not fitted and which bound
// the weights (Hesterberg 1995, "Weighted average importance sampling and defensive mixture
// distributions"). A point's density is that of the whole mixture, whichever component it came
// from.
#ifndef QUASIMC_LEARN_DENSITY_H
#define QUASIMC_LEARN_DENSITY_H

#include <limits>

#include "laws/normal.h"
#include "learn/spline.h"

namespace quasimc {

constexpr double kLogRootTwoPi = 0.9189385332046728;
constexpr double kLogOfZero = -std::numeric_limits<double>::infinity();

inline double log_add(double a, double b) {
  if (a < b) std::swap(a, b);
  return b < a - 37 || a == kLogOfZero ? a : a + std::log1p(std::exp(b - a));
}

// The logarithm of a product of many factors, with few logarithms.
class LogProduct {
 public:
  // Multiply each new factor into this, and then call settle().
  double factor = 1;

  void settle() {
    if (factor > 1e-100 && factor < 1e100) return;
    sum_ += std::log(factor);
    factor = 1;
  }
  [[nodiscard]] double log() const { return factor == 1 ? sum_ : sum_ + std::log(factor); }

 private:
  double sum_ = 0;
};

struct Component {
  double share = 1;
  Vector mean;
  Square root;  // lower triangular; of order 0 for the identity
};

// A defensive component, to which no spline or bend applies. Each coordinate is at first
// scale * sinh(bend * w) / bend for a standard normal w. The point is then multiplied by any
// `root`, and moved to any `centre`.
struct Defensive {
  double share = 0;
  Vector scale;
  Vector bend;
  Vector centre;
  Square root;
};

// A shear that keeps volumes, since `shift` is at right angles to `way`.
struct Bend {
  Vector way;
  double centre = 0;
  Vector shift;

  // A sign of -1 undoes it.
  void apply(double* y, double sign) const {
    const double t = dot(way.data(), y, way.size()) - centre;
    for (std::size_t j = 0; j < shift.size(); ++j) y[j] += sign * t * t * shift[j];
  }
};

// A stretch of the radius that turns a standard normal vector into nearly a Student one. Between
// the knots, log(1 + the stretched square / df) is linear in the normal square.
struct Radial {
  double df = 0;
  Vector normal;  // no knots if there is no stretch
  Vector student;

  void stretch(double* w, std::size_t d) const {
    const double square = dot(w, w, d);
    const double factor =
        std::sqrt(df * std::expm1(interpolate(normal, student, square).first) / square);
    for (std::size_t j = 0; j < d && square > 0; ++j) w[j] *= factor;
  }

  // The log density at a stretched square, without the normal constant.
  [[nodiscard]] double log_density(double stretched, std::size_t d) const {
    stretched = std::max(stretched, 1e-300);
    const auto [square, slope] = interpolate(student, normal, std::log1p(stretched / df));
    return (static_cast<double>(d) / 2 - 1) * std::log(square / stretched) +
           std::log(slope / (df + stretched)) - square / 2;
  }

  // The value and the slope of a broken line, whose last piece goes on for ever.
  static std::pair<double, double> interpolate(const Vector& from, const Vector& to, double x) {
    const std::size_t k = std::upper_bound(from.begin() + 1, from.end() - 1, x) - from.begin() - 1;
    const double slope = (to[k + 1] - to[k]) / (from[k + 1] - from[k]);
    return {to[k] + slope * (x - from[k]), slope};
  }
};

class Density {
 public:
  // Beyond `start`, a normal value w is increased by `stretch` times its squared excess. This gives
  // the components exponential tails, heavier than a Gaussian's. A `radial` stretch takes its
  // place.
  Density(std::size_t d, std::vector<Bend> bends, std::vector<Spline> splines,
          std::vector<Component> components, std::vector<Defensive> defensive, double start,
          double stretch, Radial radial)
      : d_(d),
        bends_(std::move(bends)),
        splines_(std::move(splines)),
        components_(std::move(components)),
        defensive_(std::move(defensive)),
        start_(start),
        stretch_(stretch),
        radial_(std::move(radial)) {
    double sum = 0;
    for (const Component& own : components_) {
      ends_.push_back(sum += own.share);
      offsets_.push_back(std::log(own.share) - own.root.log_diagonal());
    }
    for (const Defensive& own : defensive_) {
      ends_.push_back(sum += own.share);
      offsets_.push_back(std::log(own.share) - own.root.log_diagonal());
      for (const double scale : own.scale) offsets_.back() -= std::log(scale);
    }
  }

  // Uses the first coordinate u to pick a component, and rescales u to be uniform again.
  [[nodiscard]] std::size_t pick(double& u) const {
    const std::size_t part = std::upper_bound(ends_.begin(), ends_.end() - 1, u) - ends_.begin();
    const double from = part == 0 ? 0 : ends_[part - 1];
    u = std::clamp((u - from) / (ends_[part] - from), 0x1p-53, 1 - 0x1p-53);
    return part;
  }

  // Turns standard normal values into a point of that component, and returns its log density.
  // `room` is scratch space for 2 d numbers.
  double sample(std::size_t part, double* y, double* room) const {
    if (part >= components_.size()) {
      const Defensive& own = defensive_[part - components_.size()];
      for (std::size_t j = 0; j < d_; ++j) {
        const double bend = own.bend[j];
        room[j] = own.scale[j] * (bend == 0 ? y[j] : std::sinh(bend * y[j]) / bend);
        y[j] = own.root.d == 0 ? room[j] : dot(own.root[j], room, j + 1);
        if (!own.centre.empty()) y[j] += own.centre[j];
      }
      return log_density(y, room);
    }
    const Component& own = components_[part];
    if (!radial_.normal.empty()) radial_.stretch(y, d_);
    for (std::size_t j = 0; j < d_ && radial_.normal.empty(); ++j) {
      const double excess = std::max(std::abs(y[j]) - start_, 0.0);
      y[j] += std::copysign(stretch_ * excess * excess, y[j]);
    }
    for (std::size_t j = 0; j < d_; ++j) {
      room[j] = own.mean[j] + (own.root.d == 0 ? y[j] : dot(own.root[j], y, j + 1));
    }
    LogProduct slopes;
    for (std::size_t j = 0; j < d_; ++j, slopes.settle()) {
      y[j] = splines_.empty() ? room[j] : splines_[j].at(room[j], slopes.factor);
    }
    for (std::size_t k = bends_.size(); k-- > 0;) bends_[k].apply(y, 1);
    return add_defensive(y, of_components(room, room + d_) - slopes.log(), room);
  }

  double log_density(const double* y, double* room) const {
    std::copy_n(y, d_, room);
    for (const Bend& bend : bends_) bend.apply(room, -1);
    LogProduct slopes;
    for (std::size_t j = 0; j < splines_.size(); ++j, slopes.settle()) {
      room[j] = splines_[j].inverse(room[j], slopes.factor);
    }
    return add_defensive(y, of_components(room, room + d_) - slopes.log(), room);
  }

 private:
  // The normal constant is left out here, and applied at the end of add_defensive().
  double of_components(const double* v, double* s) const {
    double sum = kLogOfZero;
    for (std::size_t k = 0; k < components_.size(); ++k) {
      const Component& own = components_[k];
      for (std::size_t j = 0; j < d_; ++j) s[j] = v[j] - own.mean[j];
      own.root.solve(s);
      if (!radial_.normal.empty()) {
        const double square = dot(s, s, d_);
        if (std::isfinite(square))
          sum = log_add(sum, offsets_[k] + radial_.log_density(square, d_));
        continue;
      }
      LogProduct slopes;
      double squares = 0;
      for (std::size_t j = 0; j < d_; ++j) {
        double w = std::abs(s[j]);
        if (w > start_) {
          const double slope = std::sqrt(1 + 4 * stretch_ * (w - start_));
          w = start_ + 2 * (w - start_) / (1 + slope);
          slopes.factor *= slope;
          slopes.settle();
        }
        squares += w * w;
      }
      if (offsets_[k] - squares / 2 > sum - 37) {
        sum = log_add(sum, offsets_[k] - squares / 2 - slopes.log());
      }
    }
    return sum;
  }

  double add_defensive(const double* y, double sum, double* s) const {
    for (std::size_t k = 0; k < defensive_.size(); ++k) {
      const Defensive& own = defensive_[k];
      for (std::size_t j = 0; j < d_; ++j) s[j] = own.centre.empty() ? y[j] : y[j] - own.centre[j];
      own.root.solve(s);
      LogProduct slopes;
      double squares = 0;
      for (std::size_t j = 0; j < d_; ++j) {
        double w = s[j] / own.scale[j];
        if (const double bend = own.bend[j]; bend != 0) {
          const double slope = std::sqrt(1 + bend * bend * w * w);
          w = std::log(std::abs(bend * w) + slope) / bend;
          slopes.factor *= slope;
          slopes.settle();
        }
        squares += w * w;
      }
      sum = log_add(sum, offsets_[components_.size() + k] - squares / 2 - slopes.log());
    }
    return sum - static_cast<double>(d_) * kLogRootTwoPi;
  }

  std::size_t d_;
  std::vector<Bend> bends_;      // in the order in which they are undone
  std::vector<Spline> splines_;  // none, or one for each axis
  std::vector<Component> components_;
  std::vector<Defensive> defensive_;
  double start_;
  double stretch_;
  Radial radial_;
  Vector ends_;     // the cumulative probabilities of the components
  Vector offsets_;  // log(probability / determinant of the scale) for each component
};

}  // namespace quasimc

#endif
