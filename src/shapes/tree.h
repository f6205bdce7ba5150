// A map from the unit square onto a polygon that keeps areas, and keeps near points near.
//
// The trapezoids are the leaves of a binary tree. Each node cuts its part of the square along the
// axis on which it cuts its trapezoids, in the ratio of their areas. If no vertical line meets the
// polygon twice, the map is continuous: it is that of the quantiles of x, and of y given x.
#ifndef QUASIMC_SHAPES_TREE_H
#define QUASIMC_SHAPES_TREE_H

#include <optional>

#include "shapes/trapezoid.h"

namespace quasimc {

// The nodes are stored in preorder. R holds them as the columns of a matrix.
struct Cut {
  double axis;
  double count;  // the trapezoids of the first child
  double share;  // its share of the area
};

// Sorts the trapezoids from `first` to `last` into the order of the leaves, and appends the nodes.
inline void build_tree(Trapezoid* first, Trapezoid* last, std::vector<Cut>& cuts) {
  if (last - first < 2) return;
  Extent centres;
  Extent all;
  double widths = 0;
  double area = 0;
  for (const Trapezoid* own = first; own < last; ++own) {
    centres.add(own->at(0.5, 0.5));
    all.add(*own);
    widths += own->right - own->left;
    area += own->area();
  }
  const bool are_stacked = widths > 1.5 * all.width(0);
  const int axis = are_stacked && centres.width(1) > centres.width(0) ? 1 : 0;
  std::stable_sort(first, last, [axis](const Trapezoid& a, const Trapezoid& b) {
    return a.at(0.5, 0.5)[axis] < b.at(0.5, 0.5)[axis];
  });
  Trapezoid* middle = first + 1;
  double before = first->area();
  for (; middle + 1 < last && 2 * before + middle->area() < area; ++middle)
    before += middle->area();
  cuts.push_back({static_cast<double>(axis), static_cast<double>(middle - first), before / area});
  build_tree(first, middle, cuts);
  build_tree(middle, last, cuts);
}

// It points into its arrays, which must outlive it.
class Tree {
 public:
  Tree(const Trapezoid* leaves, const Cut* cuts, std::size_t count)
      : leaves_(leaves), cuts_(cuts), count_(count) {}

  [[nodiscard]] Point place(Point u) const {
    Node node{0, 0, count_};
    while (node.count > 1) {
      const Cut& cut = cuts_[node.index];
      double& own = u[static_cast<int>(cut.axis)];
      const bool is_second = own >= cut.share && cut.share < 1;
      own = std::min(is_second ? (own - cut.share) / (1 - cut.share) : own / cut.share, 1.0);
      node = child(node, is_second);
    }
    const Trapezoid& leaf = leaves_[node.first];
    // The density of s is linear, from `start` to 2 - start.
    const double start = leaf.height(0) / leaf.height(0.5);
    const double root = std::sqrt(std::max(start * start + 4 * (1 - start) * u[0], 0.0));
    return leaf.at(u[0] > 0 ? std::min(2 * u[0] / (start + root), 1.0) : 0, u[1]);
  }

  // Call this before locate().
  void measure() {
    extents_.resize(count_);
    extent_of({0, 0, count_});
  }

  // The inverse of place(), if the point lies in the polygon.
  [[nodiscard]] std::optional<Point> locate(Point p) const { return locate(p, {0, 0, count_}); }

 private:
  struct Node {
    std::size_t index;
    std::size_t first;  // its first leaf, and their number
    std::size_t count;
  };

  [[nodiscard]] Node child(Node node, bool is_second) const {
    const auto before = static_cast<std::size_t>(cuts_[node.index].count);
    if (!is_second) return {node.index + 1, node.first, before};
    return {node.index + before, node.first + before, node.count - before};
  }

  Extent extent_of(Node node) {
    Extent extent;
    if (node.count == 1) {
      extent.add(leaves_[node.first]);
      return extent;
    }
    for (const bool is_second : {false, true}) {
      const Extent own = extent_of(child(node, is_second));
      extent.add(own.low);
      extent.add(own.high);
    }
    return extents_[node.index] = extent;
  }

  [[nodiscard]] std::optional<Point> locate(Point p, Node node) const {
    if (node.count == 1) {
      const Trapezoid& leaf = leaves_[node.first];
      if (!leaf.holds(p)) return {};
      const auto [s, t] = leaf.place_of(p);
      return Point{s * leaf.height(s / 2) / leaf.height(0.5), t};
    }
    const Extent& extent = extents_[node.index];
    for (const int j : {0, 1}) {
      const double slack = 1e-9 * extent.width(j);
      if (p[j] < extent.low[j] - slack || p[j] > extent.high[j] + slack) return {};
    }
    const Cut& cut = cuts_[node.index];
    for (const bool is_second : {false, true}) {
      std::optional<Point> u = locate(p, child(node, is_second));
      if (!u) continue;
      double& own = (*u)[static_cast<int>(cut.axis)];
      own = is_second ? cut.share + own * (1 - cut.share) : own * cut.share;
      return u;
    }
    return {};
  }

  const Trapezoid* leaves_;
  const Cut* cuts_;
  std::size_t count_;
  std::vector<Extent> extents_;
};

}  // namespace quasimc

#endif
