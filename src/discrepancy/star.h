// The exact star discrepancy. The worst box has a point, or the face of the cube, on each upper
// face (Niederreiter 1972), so the search cuts the points after each one in turn, coordinate by
// coordinate. That visits about choose(n + d, d) boxes.
#ifndef QUASIMC_DISCREPANCY_STAR_H
#define QUASIMC_DISCREPANCY_STAR_H

#include <numeric>
#include <vector>

#include "runtime/lanes.h"
#include "runtime/threads.h"

namespace quasimc {

class StarSearch {
 public:
  // `x` is column-major, n by d.
  StarSearch(const double* x, std::size_t n, std::size_t d)
      : x_(x), n_(n), levels_(d), shares_(n + 1) {
    for (std::size_t i = 0; i <= n; ++i)
      shares_[i] = static_cast<double>(i) / static_cast<double>(n);
    Level& top = levels_[0];
    top.points.resize(n);
    std::iota(top.points.begin(), top.points.end(), 0);
    std::sort(top.points.begin(), top.points.end(),
              [=](std::size_t a, std::size_t b) { return x[a] < x[b]; });
    for (const std::size_t i : top.points) top.edges.insert(top.edges.end() - 1, x[i]);
  }

  double run() { return search(0, 1, 1); }

 private:
  // The points still in the box, sorted by one coordinate. `edges` has 0, their values, and 1.
  struct Level {
    std::vector<std::size_t> points;
    std::vector<double> edges{0, 1};
  };

  // The box that holds the first p points can shrink to the last of them, or grow to the next.
  // `least` and `most` are the volumes of those two boxes in the coordinates before k.
  double search(std::size_t k, double least, double most) {
    const Level& level = levels_[k];
    const std::size_t count = level.points.size();
    if ((work_ += count + 50) > 100000000) {
      work_ = 0;
      poll_interrupt();
    }
    double worst = 0;
    if (k + 1 == levels_.size()) {
      vectorised([&, edges = level.edges.data(), shares = shares_.data()] {
        worst = max_lanes(count + 1, [=](std::size_t p) {
          const double excess = shares[p] - least * edges[p];
          const double lack = most * edges[p + 1] - shares[p];
          return excess < lack ? lack : excess;
        });
      });
      return worst;
    }
    Level& next = levels_[k + 1];
    next.points.clear();
    next.edges = {0, 1};
    worst = most * level.edges[1];
    for (std::size_t p = 1; p <= count; ++p) {
      const std::size_t i = level.points[p - 1];
      const double value = x_[(k + 1) * n_ + i];
      const auto place = std::upper_bound(next.edges.begin() + 1, next.edges.end() - 1, value);
      next.points.insert(next.points.begin() + (place - next.edges.begin() - 1), i);
      next.edges.insert(place, value);
      worst = std::max(worst, search(k + 1, least * level.edges[p], most * level.edges[p + 1]));
    }
    return worst;
  }

  const double* x_;
  std::size_t n_;
  std::vector<Level> levels_;
  std::vector<double> shares_;
  std::size_t work_ = 0;
};

}  // namespace quasimc

#endif
