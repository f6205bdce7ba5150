// Finds intervals where the integrand is not finite. The panels count such values as 0, which is
// right for Inf * 0 far out in a tail. An interval is accepted as harmless if there is almost no
// mass near it.
#ifndef QUASIMC_RULES_GAPS_H
#define QUASIMC_RULES_GAPS_H

#include "rules/piece.h"

namespace quasimc {

struct Gap {
  Outcome outcome = Outcome::met;  // `met` if no gap matters
  double from = 0;
  double to = 0;
};

class GapFinder {
 public:
  GapFinder(const Pieces& pieces, std::size_t k) {
    for (const Piece& piece : pieces) {
      if (piece.kind == Piece::Kind::tail) continue;
      const double width = piece.span.width();
      for (std::size_t i = 0; i < kPanelNodes; ++i) {
        const double x = piece.nodes.x(i);
        const double g = std::abs(piece.nodes.f(i)[k] * piece.span.slope(x));
        points_.push_back({x, g >= 1e300 ? kInfinity : g * kronrod().weights[i] * width});
        if (!std::isfinite(points_.back().mass)) continue;
        total_ += points_.back().mass;
        if (points_.back().mass > heaviest_.mass) heaviest_ = points_.back();
      }
    }
  }

  [[nodiscard]] Gap find() const {
    for (std::size_t first = 0, end = 0; first < points_.size(); first = end + 1) {
      for (end = first; end < points_.size() && !std::isfinite(points_[end].mass);) ++end;
      if (end == first) continue;
      const Point& from = points_[first];
      const Point& to = points_[end - 1];
      if (Span{from.x, to.x}.is_atomic()) continue;
      if (total_ > 0 && mass_beside(first, -1) + mass_beside(end - 1, 1) <= 1e-9 * total_) continue;
      const bool infinite = std::isinf(from.mass) || std::isinf(to.mass);
      return {infinite ? Outcome::diverges : Outcome::missing, from.x, to.x};
    }
    return {};
  }

 private:
  struct Point {
    double x;
    double mass;
  };

  // The mass within a tenth of the way from an end of a stretch to the heaviest point.
  [[nodiscard]] double mass_beside(std::size_t end, int way) const {
    const double reach = std::abs(points_[end].x - heaviest_.x) / 10;
    double mass = 0;
    for (std::size_t i = end + way; i < points_.size(); i += way) {
      if (std::isfinite(points_[i].mass)) mass += points_[i].mass;
      if (std::abs(points_[i].x - points_[end].x) > reach) break;
    }
    return mass;
  }

  std::vector<Point> points_;
  Point heaviest_{0, 0};
  double total_ = 0;
};

}  // namespace quasimc

#endif
