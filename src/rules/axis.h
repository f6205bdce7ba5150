// The change of variable that a rule in several dimensions makes along one axis.
#ifndef QUASIMC_RULES_AXIS_H
#define QUASIMC_RULES_AXIS_H

#include "rules/rule.h"

namespace quasimc {

struct Placed {
  double x;
  double weight;
};

// Maps (0, 1) to the range in two steps. Kumaraswamy's curve 1 - (1 - u^a)^b first weakens any
// endpoint singularity. The second map is linear or, if the axis has a scale, centre + scale * t /
// (1 - t^2).
class Axis {
 public:
  // The rows of new_axes() in R/domain-space.R.
  static constexpr std::size_t kFields = 8;

  explicit Axis(const double* field)
      : lower_(field[0]),
        upper_(field[1]),
        centre_(field[2]),
        scale_(field[3]),
        a_(field[4]),
        b_(field[5]),
        normal_(field[6] != 0),
        hermite_(field[7] != 0),
        first_(t_of(lower_)),
        last_(t_of(upper_)) {}

  // An axis that only stretches (0, 1) to a finite range.
  Axis(double lower, double upper)
      : Axis(std::array<double, kFields>{lower, upper, 0, 0, 1, 1}.data()) {}

  [[nodiscard]] std::array<double, 2> bounds() const { return {lower_, upper_}; }

  // Is its coordinate a standard normal variable, and not a uniform one?
  [[nodiscard]] bool is_hermite() const { return hermite_; }

  [[nodiscard]] Placed place(double u) const {
    if (hermite_) {
      const double x = centre_ + scale_ * u;
      const double ratio =
          normal_ ? std::exp(std::min(u * u - x * x, 270.0) / 2) : 1 / std::max(density(u), 1e-60);
      return {x, scale_ * ratio};
    }
    double below = u;
    double above = 1 - u;
    double weight = 1;
    if (a_ != 1 || b_ != 1) {
      const double power = std::pow(u, a_);
      const double rest = u < 0.5 ? 1 - power : -std::expm1(a_ * std::log(u));
      above = std::pow(rest, b_);
      below = above < 0.5 ? 1 - above : -std::expm1(b_ * std::log1p(-power));
      weight = a_ * b_ * (power / u) * (above / rest);
    }
    Placed point = scale_ == 0 ? evenly(below, above) : by_scale(below, above);
    if (point.x <= lower_) point.x = std::nextafter(lower_, upper_);
    if (point.x >= upper_) point.x = std::nextafter(upper_, lower_);
    if (!normal_) return {point.x, point.weight * weight};
    // Beyond 37 the normal density is close to underflow.
    if (std::abs(point.x) > 37) return {0, 0};
    return {point.x, point.weight * weight * density(point.x)};
  }

  // Places n coordinates that lie `stride` apart, and multiplies the weights of their points.
  void place_all(const double* u, std::size_t stride, std::size_t n, double* x,
                 double* weights) const {
    if (a_ == 1 && b_ == 1 && scale_ == 0 && !normal_) {
      const double least = std::nextafter(lower_, upper_);
      const double most = std::nextafter(upper_, lower_);
      for (std::size_t i = 0; i < n; ++i) {
        const Placed point = evenly(u[i * stride], 1 - u[i * stride]);
        x[i] = std::min(std::max(point.x, least), most);
        weights[i] *= point.weight;
      }
      return;
    }
    // The nodes of a product rule repeat their coordinates, so recent results are cached.
    std::array<std::pair<double, Placed>, 256> known;
    known.fill({kUnknown, {}});
    for (std::size_t i = 0; i < n; ++i) {
      const double own = u[i * stride];
      auto& [last, point] = known[to_bits(own) * 0x9E3779B97F4A7C15U >> 56U];
      if (own != last) point = place(last = own);
      x[i] = point.x;
      weights[i] *= point.weight;
    }
  }

  // The inverse of place(): the coordinate that maps to x.
  [[nodiscard]] double locate(double x) const {
    if (hermite_) return (x - centre_) / scale_;
    const double part =
        scale_ == 0 ? (x - lower_) / (upper_ - lower_) : (t_of(x) - first_) / (last_ - first_);
    const double inside = std::clamp(part, 1e-100, 1 - kRounding);
    return std::min(std::pow(-std::expm1(std::log1p(-inside) / b_), 1 / a_), 1 - kRounding);
  }

 private:
  static double density(double z) { return 0.3989422804014327 * std::exp(-z * z / 2); }

  [[nodiscard]] double t_of(double x) const {
    if (scale_ == 0) return 0;
    const double y = (x - centre_) / scale_;
    return std::isinf(y) ? std::copysign(1.0, y) : y / (0.5 + std::hypot(0.5, y));
  }

  // Both maps take the distances of the point from 0 and from 1, so that they are accurate near
  // either end.
  [[nodiscard]] Placed evenly(double below, double above) const {
    const double width = upper_ - lower_;
    return {below < 0.5 ? lower_ + below * width : upper_ - above * width, width};
  }

  [[nodiscard]] Placed by_scale(double below, double above) const {
    const double width = last_ - first_;
    const double t = below < 0.5 ? first_ + below * width : last_ - above * width;
    const double room =
        std::max(((1 + first_) + below * width) * ((1 - last_) + above * width), 1e-60);
    const double weight = scale_ * width * (1 + t * t) / (room * room);
    const double end = below < 0.5 ? first_ : last_;
    if (std::abs(end) > 0.999) return {centre_ + scale_ * t / room, weight};
    const double step = scale_ * width * (1 + t * end) / (room * (1 - end * end));
    return {below < 0.5 ? lower_ + below * step : upper_ - above * step, weight};
  }

  double lower_;
  double upper_;
  double centre_;
  double scale_;
  double a_;
  double b_;
  bool normal_;  // is the integrand weighted by the standard normal density?
  bool hermite_;
  double first_;  // the range of t
  double last_;
};

}  // namespace quasimc

#endif
