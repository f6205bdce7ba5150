// Cuts a polygon into trapezoids by sweeping a vertical line across it, and finds any edges that
// cross (Shamos and Hoey 1976, "Geometric intersection problems"). A point is inside if an odd
// number of edges lie below it, so holes and the direction of a ring need no special care.
//
// Vertices are swept in order of x and then of y, as if the line were slightly tilted. A vertical
// edge is then like any other, and only gives trapezoids of no width.
#ifndef QUASIMC_SHAPES_SWEEP_H
#define QUASIMC_SHAPES_SWEEP_H

#include <numeric>
#include <optional>
#include <set>

#include "shapes/trapezoid.h"

namespace quasimc {

// 1 if c lies to the left of the line from a to b, -1 if to the right, and 0 if on it. It is exact
// if the differences of the coordinates are, since each product is compared with its remainder.
inline int orientation(Point a, Point b, Point c) {
  const auto product = [](double x, double y) { return std::pair(x * y, std::fma(x, y, -x * y)); };
  const auto first = product(b[0] - a[0], c[1] - a[1]);
  const auto second = product(b[1] - a[1], c[0] - a[0]);
  return static_cast<int>(first > second) - static_cast<int>(first < second);
}

class Sweep {
 public:
  // `ring` numbers the ring of each vertex from 0. The coordinates are whole multiples of one power
  // of two, and at most 2^52 times it.
  Sweep(const std::vector<Point>& vertices, const std::vector<int>& ring)
      : sides_(ring.back() + 1) {
    for (std::size_t i = 0, first = 0; i < vertices.size(); ++i) {
      const bool is_last = i + 1 == vertices.size() || ring[i + 1] != ring[i];
      const Point from = vertices[i];
      const Point to = vertices[is_last ? first : i + 1];
      if (is_last) first = i + 1;
      if (from == to) continue;
      edges_.push_back({std::min(from, to), std::max(from, to), i, ring[i], from < to});
    }
    const auto starts_sooner = [](const Edge& a, const Edge& b) { return a.start < b.start; };
    std::stable_sort(edges_.begin(), edges_.end(), starts_sooner);
    std::vector<Point> events = vertices;
    std::sort(events.begin(), events.end());
    events.erase(std::unique(events.begin(), events.end()), events.end());
    for (std::size_t i = 0; i < events.size() && !crossing; ++i) pass(events[i]);
  }

  std::vector<Trapezoid> trapezoids;
  std::optional<std::array<std::size_t, 2>> crossing;  // the first vertices of two edges that cross

 private:
  struct Edge {
    Point start;
    Point end;
    std::size_t vertex;
    int ring;
    bool forward;  // does the ring run from start to end?
    bool has_inside_above = false;
    bool is_shared = false;  // does another edge run along it here?
    double open_since = 0;   // the x at which the current trapezoid above it began

    [[nodiscard]] int side_of(Point p) const { return orientation(start, end, p); }
    [[nodiscard]] double y_at(double x) const {
      return between(start[1], end[1], (x - start[0]) / (end[0] - start[0]));
    }
  };

  // Orders the edges under the line from the bottom up. One of any two that are compared passes
  // through the current vertex. A null pointer stands for that vertex itself.
  struct Below {
    const Point* vertex;

    bool operator()(const Edge* a, const Edge* b) const {
      const int over_a = a ? a->side_of(*vertex) : 0;
      const int over_b = b ? b->side_of(*vertex) : 0;
      if (over_a != 0 || over_b != 0 || !a || !b) return over_a > over_b;
      const int turn = orientation(*vertex, a->end, b->end);
      return turn != 0 ? turn > 0 : a < b;
    }
  };

  using Active = std::set<Edge*, Below>;

  void pass(Point vertex) {
    vertex_ = vertex;
    const auto [first, last] = active_.equal_range(nullptr);
    Edge* under = first == active_.begin() ? nullptr : *std::prev(first);
    Edge* over = last == active_.end() ? nullptr : *last;
    std::vector<Edge*> leaving;
    Edge* lower = under;
    for (auto place = first; place != last; lower = *place++) {
      close(lower, *place);
      if ((*place)->end == vertex) continue;
      if (!leaving.empty()) check(leaving.back(), *place);
      leaving.push_back(*place);
    }
    close(lower, over);
    active_.erase(first, last);
    for (; next_ < edges_.size() && edges_[next_].start == vertex; ++next_) {
      leaving.push_back(&edges_[next_]);
    }
    std::sort(leaving.begin(), leaving.end(), active_.key_comp());
    lower = under;
    for (Edge* edge : leaving) {
      active_.insert(last, edge);
      edge->has_inside_above = !lower || !lower->has_inside_above;
      edge->open_since = vertex[0];
      edge->is_shared = lower != under && lower->side_of(edge->end) == 0;
      if (edge->is_shared) lower->is_shared = true;
      check(lower, edge);
      lower = edge;
    }
    check(lower, over);
  }

  // Ends the trapezoid between two neighbouring edges at the current vertex.
  void close(Edge* lower, const Edge* upper) {
    if (!lower || !upper || !lower->has_inside_above) return;
    const double left = lower->open_since;
    const double right = lower->open_since = vertex_[0];
    if (left == right || (lower->side_of(upper->start) == 0 && lower->side_of(upper->end) == 0)) {
      return;
    }
    const Trapezoid own{
        left, right, lower->y_at(left), lower->y_at(right), upper->y_at(left), upper->y_at(right)};
    if (!(own.area() > 0)) return;
    trapezoids.push_back(own);
    check_side(*lower, lower->forward);
    check_side(*upper, !upper->forward);
  }

  // The inside lies on one side of a ring all along it, unless edges have crossed at a vertex.
  // Edges that run along each other have no order, and so say nothing of their sides.
  void check_side(const Edge& edge, bool is_left) {
    if (edge.is_shared) return;
    std::optional<std::pair<bool, std::size_t>>& seen = sides_[edge.ring];
    if (seen && seen->first != is_left) crossing = {seen->second, edge.vertex};
    seen = {is_left, edge.vertex};
  }

  void check(const Edge* a, const Edge* b) {
    if (!a || !b) return;
    const bool crosses = a->side_of(b->start) * a->side_of(b->end) < 0 &&
                         b->side_of(a->start) * b->side_of(a->end) < 0;
    if (crosses) crossing = {a->vertex, b->vertex};
  }

  std::vector<Edge> edges_;
  std::size_t next_ = 0;  // the first edge that the line has not reached
  Point vertex_{};
  Active active_{Below{&vertex_}};
  std::vector<std::optional<std::pair<bool, std::size_t>>> sides_;
};

}  // namespace quasimc

#endif
