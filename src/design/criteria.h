// The criteria that a design search minimises. Each computes in O(n) the change from swapping two
// values within a column, as in Jin, Chen and Sudjianto (2005), "An efficient algorithm for
// constructing optimal design of computer experiments".
#ifndef QUASIMC_DESIGN_CRITERIA_H
#define QUASIMC_DESIGN_CRITERIA_H

#include <cmath>
#include <utility>
#include <vector>

#include "laws/elementary.h"
#include "runtime/lanes.h"
#include "runtime/threads.h"

namespace quasimc {

// Points of the unit cube, a column after another. The first `fixed` rows never move.
struct Design {
  std::size_t n;
  std::size_t d;
  std::size_t fixed;
  std::vector<double> x;

  double* column(std::size_t k) { return &x[k * n]; }
};

struct Swap {
  std::size_t column;
  std::size_t a;
  std::size_t b;
};

class Criterion {
 public:
  explicit Criterion(Design& design) : design_(design) {}
  Criterion(const Criterion&) = delete;
  Criterion& operator=(const Criterion&) = delete;
  virtual ~Criterion() = default;

  [[nodiscard]] virtual double total() const = 0;
  virtual double change(Swap swap) = 0;
  // Called just before a swap is made.
  virtual void take(Swap swap) = 0;

 protected:
  Design& design_;
};

// A sum over the pairs of points. Each pair has a cell, from which its term follows. A Rule has:
// - kEmpty, the cell of no columns, and kNone, one whose term is 0;
// - with(cell, x, y), the cell with one more column, and term(cell);
// - swap(a, b, x, y, z), which sets the cells a and b of two points with a third, whose value is z,
//   as the two trade their values x and y; and change(), what that adds to the two terms.
template <class Rule>
class PairSum : public Criterion {
 public:
  PairSum(Design& design, Rule rule) : Criterion(design), rule_(rule) {
    const std::size_t n = design.n;
    // New memory is touched row by row, so that interrupts can be polled in between.
    cells_.reserve(n * n);
    for (std::size_t i = 0; i < n; ++i) {
      cells_.resize((i + 1) * n, Rule::kEmpty);
      double* own = row(i);
      for (std::size_t k = 0; k < design.d; ++k) {
        vectorised([=, x = design.column(k)] {
          QUASIMC_SIMD
          for (std::size_t j = 0; j < n; ++j) own[j] = rule.with(own[j], x[i], x[j]);
        });
      }
      own[i] = Rule::kNone;
      if (i % 64 == 63) poll_interrupt();
    }
  }

  // Pairs of fixed rows are left out, since nothing can mend them.
  [[nodiscard]] double total() const override { return sum_rows(design_.fixed, design_.n); }

  double change(Swap swap) override {
    double sum = 0;
    apart(swap, [&](const double* a, const double* b, const double* z, double x, double y) {
      vectorised([=, &sum, rule = rule_, n = design_.n] {
        sum = sum_lanes(n, [=](std::size_t j) { return rule.change(a[j], b[j], x, y, z[j]); });
      });
    });
    return sum;
  }

  void take(Swap swap) override {
    const std::size_t n = design_.n;
    apart(swap, [&](double* a, double* b, const double* z, double x, double y) {
      vectorised([=, rule = rule_] {
        QUASIMC_SIMD
        for (std::size_t j = 0; j < n; ++j) rule.swap(a[j], b[j], x, y, z[j]);
      });
    });
    for (std::size_t j = 0; j < n; ++j) {
      row(j)[swap.a] = row(swap.a)[j];
      row(j)[swap.b] = row(swap.b)[j];
    }
  }

 protected:
  [[nodiscard]] double sum_rows(std::size_t from, std::size_t to) const {
    double sum = 0;
    for (std::size_t i = from; i < to; ++i) {
      vectorised([=, &sum, rule = rule_, own = &cells_[i * design_.n]] {
        sum += sum_lanes(i, [=](std::size_t j) { return rule.term(own[j]); });
      });
    }
    return sum;
  }

 private:
  double* row(std::size_t i) { return &cells_[i * design_.n]; }

  // Runs a pass over all the points. The cell of the two swapped points does not change, so it is
  // emptied during the pass, and their values are moved so that no difference is 0.
  template <class Pass>
  void apart(Swap swap, Pass pass) {
    double* z = design_.column(swap.column);
    double* a = row(swap.a);
    double* b = row(swap.b);
    const double x = z[swap.a];
    const double y = z[swap.b];
    const double cell = std::exchange(a[swap.b], Rule::kNone);
    b[swap.a] = Rule::kNone;
    z[swap.a] = z[swap.b] = (x + y) / 2;
    pass(a, b, z, x, y);
    a[swap.b] = b[swap.a] = cell;
    a[swap.a] = b[swap.b] = Rule::kNone;
    z[swap.a] = x;
    z[swap.b] = y;
  }

  Rule rule_;
  std::vector<double> cells_;
};

// Distances to the power -64, whose sum is dominated by the smallest distance (Morris and Mitchell
// 1995, "Exploratory designs for computational experiments"). A cell is a squared distance.
struct Maximin {
  static constexpr double kEmpty = 0;
  static constexpr double kNone = 1e60;
  double unit;  // about the least squared distance

  // The floor keeps a term from underflowing, which is slow.
  QUASIMC_INLINE static double raised(double ratio) {
    ratio += 1e-9;
    QUASIMC_UNROLL
    for (int step = 0; step < 5; ++step) ratio *= ratio;
    return ratio;
  }
  [[nodiscard]] QUASIMC_INLINE static double with(double cell, double x, double y) {
    return cell + (x - y) * (x - y);
  }
  [[nodiscard]] QUASIMC_INLINE double term(double cell) const { return raised(unit / cell); }
  QUASIMC_INLINE static void swap(double& a, double& b, double x, double y, double z) {
    const double gain = (y - x) * (x + y - 2 * z);
    a += gain;
    b -= gain;
  }
  [[nodiscard]] QUASIMC_INLINE double change(double a, double b, double x, double y,
                                             double z) const {
    double c = a;
    double e = b;
    swap(c, e, x, y, z);
    // One division serves all four.
    const double inverse = unit / (a * b * (c * e));
    const double before = inverse * (c * e);
    const double after = inverse * (a * b);
    return (raised(after * e) + raised(after * c)) - (raised(before * b) + raised(before * a));
  }
};

// Joseph, Gul and Ba (2015), "Maximum projection designs for computer experiments". A cell is the
// term: the inverse of the product of the squared differences.
struct MaxPro {
  static constexpr double kEmpty = 1;
  static constexpr double kNone = 0;
  double unit;  // the geometric mean of a squared difference, which keeps a product in range

  [[nodiscard]] QUASIMC_INLINE double with(double cell, double x, double y) const {
    return cell * (unit / ((x - y) * (x - y)));
  }
  [[nodiscard]] QUASIMC_INLINE static double term(double cell) { return cell; }
  QUASIMC_INLINE static void swap(double& a, double& b, double x, double y, double z) {
    const double ratio = (x - z) / (y - z);
    a *= ratio * ratio;
    b /= ratio * ratio;
  }
  [[nodiscard]] QUASIMC_INLINE static double change(double a, double b, double x, double y,
                                                    double z) {
    const double u = (x - z) * (x - z);
    const double v = (y - z) * (y - z);
    return (u - v) * (a * u - b * v) / (u * v);
  }
};

// The pairs' part of the squared centred discrepancy, as in src/discrepancy/l2.h.
struct CentredPairs {
  static constexpr double kEmpty = 2;
  static constexpr double kNone = 0;

  QUASIMC_INLINE static double kernel(double x, double y) {
    return 1 + (std::abs(x - 0.5) + std::abs(y - 0.5) - std::abs(x - y)) / 2;
  }
  [[nodiscard]] QUASIMC_INLINE static double with(double cell, double x, double y) {
    return cell * kernel(x, y);
  }
  [[nodiscard]] QUASIMC_INLINE static double term(double cell) { return cell; }
  QUASIMC_INLINE static void swap(double& a, double& b, double x, double y, double z) {
    const double ratio = kernel(y, z) / kernel(x, z);
    a *= ratio;
    b /= ratio;
  }
  [[nodiscard]] QUASIMC_INLINE static double change(double a, double b, double x, double y,
                                                    double z) {
    const double u = kernel(x, z);
    const double v = kernel(y, z);
    return (v - u) * (a * v - b * u) / (u * v);
  }
};

// n^2 times the squared centred discrepancy.
class Centred final : public PairSum<CentredPairs> {
 public:
  explicit Centred(Design& design)
      : PairSum(design, {}), points_(design.n, {1, -2.0 * static_cast<double>(design.n)}) {
    constant_ = static_cast<double>(design.n * design.n);
    for (std::size_t k = 0; k < design.d; ++k) {
      constant_ *= 13.0 / 12;
      for (std::size_t i = 0; i < design.n; ++i)
        points_[i] = moved(points_[i], 0.5, design.column(k)[i]);
    }
  }

  [[nodiscard]] double total() const override {
    double sum = constant_ + sum_rows(0, design_.n);
    for (const Point& point : points_) sum += point.self + point.mean;
    return sum;
  }

  double change(Swap swap) override {
    const double* z = design_.column(swap.column);
    const auto gain = [&](std::size_t i, std::size_t other) {
      const Point after = moved(points_[i], z[i], z[other]);
      return (after.self - points_[i].self) + (after.mean - points_[i].mean);
    };
    return PairSum::change(swap) + gain(swap.a, swap.b) + gain(swap.b, swap.a);
  }

  void take(Swap swap) override {
    const double* z = design_.column(swap.column);
    points_[swap.a] = moved(points_[swap.a], z[swap.a], z[swap.b]);
    points_[swap.b] = moved(points_[swap.b], z[swap.b], z[swap.a]);
    PairSum::take(swap);
  }

 private:
  // A point's kernel with itself, and -2 n times the mean of its kernel over the cube.
  struct Point {
    double self;
    double mean;
  };

  static Point moved(Point point, double from, double to) {
    const auto mean = [](double x) { return 1 + std::abs(x - 0.5) * (1 - std::abs(x - 0.5)) / 2; };
    return {point.self * CentredPairs::kernel(to, to) / CentredPairs::kernel(from, from),
            point.mean * mean(to) / mean(from)};
  }

  std::vector<Point> points_;
  double constant_ = 0;
};

// The sum of the squared correlations between the columns. A swap takes O(d).
class Correlations final : public Criterion {
 public:
  explicit Correlations(Design& design)
      : Criterion(design), d_(design.d), rows_(design.x.size()), cor_(d_ * d_) {
    const std::size_t n = design.n;
    for (std::size_t k = 0; k < d_; ++k) {
      const double* x = design.column(k);
      const double mean =
          sum_lanes(n, [=](std::size_t i) { return x[i]; }) / static_cast<double>(n);
      const double norm =
          std::sqrt(sum_lanes(n, [=](std::size_t i) { return (x[i] - mean) * (x[i] - mean); }));
      for (std::size_t i = 0; i < n; ++i) rows_[i * d_ + k] = (x[i] - mean) / norm;
    }
    for (std::size_t i = 0; i < n; ++i) {
      const double* own = &rows_[i * d_];
      for (std::size_t k = 0; k < d_; ++k) {
        for (std::size_t l = 0; l < d_; ++l) cor_[k * d_ + l] += own[k] * own[l];
      }
      if (i % 64 == 63) poll_interrupt();
    }
    for (std::size_t k = 0; k < d_; ++k) cor_[k * d_ + k] = 0;
  }

  [[nodiscard]] double total() const override {
    return sum_lanes(cor_.size(), [this](std::size_t i) { return cor_[i] * cor_[i]; }) / 2;
  }

  double change(Swap swap) override {
    const double* a = &rows_[swap.a * d_];
    const double* b = &rows_[swap.b * d_];
    const double* cor = &cor_[swap.column * d_];
    const double gap = b[swap.column] - a[swap.column];
    double sum = 0;
    vectorised([=, &sum, d = d_] {
      sum = sum_lanes(d, [=](std::size_t l) {
        return gap * (a[l] - b[l]) * (2 * cor[l] + gap * (a[l] - b[l]));
      });
    });
    return sum - gap * gap * gap * gap;
  }

  void take(Swap swap) override {
    double* a = &rows_[swap.a * d_];
    double* b = &rows_[swap.b * d_];
    const std::size_t k = swap.column;
    for (std::size_t l = 0; l < d_; ++l) {
      if (l != k) cor_[l * d_ + k] = cor_[k * d_ + l] += (b[k] - a[k]) * (a[l] - b[l]);
    }
    std::swap(a[k], b[k]);
  }

 private:
  std::size_t d_;
  std::vector<double> rows_;  // the standardised design, a row after another
  std::vector<double> cor_;
};

}  // namespace quasimc

#endif
