// The changes of variable that turn an integral over one variable into one over the whole line,
// with tails that fall double exponentially (Takahasi and Mori 1974, "Double exponential formulas
// for numerical integration"). The trapezoid rule converges very fast on such an integral.
#ifndef QUASIMC_BATCH_LINE_H
#define QUASIMC_BATCH_LINE_H

#include "batch/method.h"

namespace quasimc::batch {

// One change of variable, for a range of unit size. It first stretches t to
// u = t + right * exp(t) - left * exp(-t), and then maps u to the range.
class LineMap {
 public:
  enum class Kind : int { finite, half, whole, normal };

  struct Point {
    double offset;  // the signed distance from the nearer finite end, or from 0
    double weight;
    double log_weight;
  };

  // The map for each kind of range. The first nodes come within 1e-15 of a finite end, and go out
  // to 1e6 on an infinite range, or to 8 standard deviations.
  static const LineMap& of(Kind kind) {
    static const std::array<LineMap, 4> kMaps{
        LineMap(Kind::finite, {0.5, 0.5}, {-4.25, 4.25}, {-7.125, 7.125}),
        LineMap(Kind::half, {0.25, 0.005}, {-5, 7.25}, {-7.75, 11.75}),
        LineMap(Kind::whole, {0.02, 0.02}, {-6, 6}, {-10.25, 10.25}),
        LineMap(Kind::normal, {0.02, 0.02}, {-5, 5}, {-40, 40})};
    return kMaps[static_cast<std::size_t>(kind)];
  }

  [[nodiscard]] double stretched(double t) const {
    return t + growth_[1] * std::exp(t) - growth_[0] * std::exp(-t);
  }

  // The point at t = index / 2^level.
  [[nodiscard]] Point at(std::int64_t index, int level) const {
    if (level <= kTableLevel) {
      const std::int64_t place = index * (1 << (kTableLevel - level)) - table_start_;
      if (place >= 0 && place < static_cast<std::int64_t>(table_.size())) return table_[place];
    }
    return compute(std::ldexp(static_cast<double>(index), -level));
  }

  Kind kind;
  std::array<double, 2> first;  // the range of t that the first nodes cover
  std::array<double, 2> limit;  // and the range beyond which doubles would overflow or underflow

 private:
  // Nearly all integrals end by this level, so its points are computed once.
  static constexpr int kTableLevel = 7;

  LineMap(Kind own, std::array<double, 2> growth, std::array<double, 2> start,
          std::array<double, 2> most)
      : kind(own),
        first(start),
        limit(most),
        growth_(growth),
        table_start_(std::lround(std::ldexp(start[0] - 2, kTableLevel))) {
    const auto last = std::lround(std::ldexp(start[1] + 2, kTableLevel));
    for (std::int64_t i = table_start_; i <= last; ++i) {
      table_.push_back(compute(std::ldexp(static_cast<double>(i), -kTableLevel)));
    }
  }

  [[nodiscard]] Point compute(double t) const {
    const double u = stretched(t);
    const double slope = 1 + growth_[1] * std::exp(t) + growth_[0] * std::exp(-t);
    if (kind == Kind::normal) {
      const double log_weight = std::log(slope) + log_normal_density(&u, 1);
      return {u, std::exp(log_weight), log_weight};
    }
    double offset = kind == Kind::half ? std::exp(u) : std::sinh(u);
    double weight = slope * (kind == Kind::half ? offset : std::cosh(u));
    if (kind == Kind::finite) {
      const double share = 1 / (1 + std::exp(std::abs(u)));
      offset = u > 0 ? -share : share;
      weight = slope * share * (1 - share);
    }
    return {offset, weight, std::log(weight)};
  }

  std::array<double, 2> growth_;  // `left` and `right`
  std::int64_t table_start_;
  std::vector<Point> table_;
};

// The range of one integral, with lower < upper.
class Line {
 public:
  Line(double lower, double upper, bool is_normal)
      : map(LineMap::of(is_normal                                ? LineMap::Kind::normal
                        : std::isinf(lower) && std::isinf(upper) ? LineMap::Kind::whole
                        : std::isinf(upper - lower)              ? LineMap::Kind::half
                                                                 : LineMap::Kind::finite)),
        ends{lower, upper},
        size(map.kind == LineMap::Kind::finite ? upper - lower : 1),
        inside_{std::nextafter(lower, upper), std::nextafter(upper, lower)} {
    if (map.kind == LineMap::Kind::half && std::isinf(lower)) std::swap(ends[0], ends[1]);
  }

  // The value of the variable at an offset. It is never an end of the range.
  [[nodiscard]] double place(double offset) const {
    double x = offset;
    if (map.kind == LineMap::Kind::finite) x = ends[offset < 0] + size * offset;
    if (map.kind == LineMap::Kind::half) x = ends[0] + std::copysign(offset, ends[1]);
    return std::min(std::max(x, inside_[0]), inside_[1]);
  }

  // Is 0 inside the range, but so far from its ends that the first nodes would step over a peak of
  // width 1 there? That is where mass most often lies.
  [[nodiscard]] bool hides_origin() const {
    constexpr double kFarEnd = 16;
    constexpr double kWideRange = 100;
    const bool has_end = map.kind == LineMap::Kind::finite || map.kind == LineMap::Kind::half;
    const auto [lower, upper] = inside_;
    return has_end && lower < -kFarEnd && upper > kFarEnd && upper - lower > kWideRange;
  }

  const LineMap& map;
  std::array<double, 2> ends;  // those that t = -Inf and t = Inf lead to
  double size;                 // the factor of the map's weights

 private:
  std::array<double, 2> inside_;
};

}  // namespace quasimc::batch

#endif
