// The polynomial through a sparse grid's values, at some points.
#ifndef QUASIMC_RULES_INTERPOLANT_H
#define QUASIMC_RULES_INTERPOLANT_H

#include "rules/terms.h"
#include "runtime/simd.h"
#include "runtime/threads.h"

namespace quasimc {

class Interpolant {
 public:
  explicit Interpolant(const Terms& terms) : terms_(terms), tops_(terms.dimension()) {
    for (int level = 0; level < Terms::kLevels; ++level) {
      starts_.push_back(starts_.back() + terms.basis(0, level).size());
    }
    for (const Term& term : terms.all) {
      terms.for_parts(term, [&](std::size_t place, double sign, unsigned bits) {
        parts_.push_back({place, sign, bits});
      });
      ends_.push_back(parts_.size());
      for (std::size_t i = 0; i < term.raised.size(); i += 2) {
        tops_[term.raised[i]] = std::max(tops_[term.raised[i]], term.raised[i + 1]);
      }
    }
  }

  struct Value {
    double whole = 0;
    double frontier = 0;  // the magnitudes of the frontier's terms, added up
  };

  // Each output at each point, a row after another.
  [[nodiscard]] std::vector<Value> at(const Values& points, std::size_t outputs) const {
    const std::size_t d = terms_.dimension();
    const std::size_t n = points.size() / d;
    std::vector<Value> values(n * outputs);
    const auto at_run = [&](std::size_t first, std::size_t count) {
      const std::vector<Lanes> lagrange = weights_at(&points[first * d], count);
      for (std::size_t k = 0; k < outputs; ++k) {
        vectorised([&] { add_terms(lagrange, k, outputs, count, &values[first * outputs + k]); });
      }
    };
    if (parts_.size() * values.size() > 1 << 24) {
      parallel_runs(n, kLanes, at_run);
    } else {
      for_tiles(n, kLanes, at_run);
    }
    return values;
  }

 private:
  struct Part {
    std::size_t place;
    double sign;
    unsigned bits;
  };

  // Points go side by side, so many at a time.
  static constexpr std::size_t kLanes = 16;
  using Lanes = std::array<double, kLanes>;

  // Lagrange's weight of each node of each level of each axis.
  [[nodiscard]] std::vector<Lanes> weights_at(const double* points, std::size_t count) const {
    const std::size_t d = terms_.dimension();
    std::vector<Lanes> weights(d * starts_.back());
    Values own(starts_.back());
    for (std::size_t i = 0; i < count * d; ++i) {
      const std::size_t j = i % d;
      for (int level = 0; level <= tops_[j]; ++level) {
        terms_.basis(j, level).lagrange(terms_.hermite[j] ? points[i] : 2 * points[i] - 1,
                                        &own[starts_[level]]);
      }
      for (std::size_t m = 0; m < starts_[tops_[j] + 1]; ++m)
        weights[j * own.size() + m][i / d] = own[m];
    }
    return weights;
  }

  [[nodiscard]] std::size_t half(int level) const {
    return (starts_[level + 1] - starts_[level]) / 2;
  }

  // As Terms::contract(), from a term's raised axis `i` down. It moves `values` past those it uses.
  Lanes contract(const Term& term, std::size_t i, const std::vector<Lanes>& lagrange,
                 const double*& values) const {
    const Lanes* weights = &lagrange[term.raised[i] * starts_.back() + starts_[term.raised[i + 1]]];
    const std::size_t centre = half(term.raised[i + 1]);
    Lanes sum{};
    for (std::size_t m = 0; m <= 2 * centre; ++m) {
      if (m == centre) continue;
      Lanes inner;
      if (i == 0) {
        inner.fill(*values++);
      } else {
        inner = contract(term, i - 2, lagrange, values);
      }
      QUASIMC_SIMD
      for (std::size_t lane = 0; lane < kLanes; ++lane) sum[lane] += weights[m][lane] * inner[lane];
    }
    return sum;
  }

  void add_terms(const std::vector<Lanes>& lagrange, std::size_t k, std::size_t outputs,
                 std::size_t count, Value* out) const {
    std::vector<Lanes> sums(terms_.all.size());
    std::vector<Lanes> changes;
    Lanes whole{};
    Lanes frontier{};
    for (std::size_t i = 0, next = 0; i < sums.size(); ++i) {
      const Term& term = terms_.all[i];
      const double* values = &term.values[k * term.values.size() / outputs];
      sums[i].fill(*values);
      if (i > 0) sums[i] = contract(term, term.raised.size() - 2, lagrange, values);
      // As Terms::centred(), for every set of raised axes.
      changes.resize(std::size_t{1} << term.raised.size() / 2);
      changes[0].fill(1);
      for (std::size_t a = 0, done = 1; a < term.raised.size(); a += 2, done *= 2) {
        const int level = term.raised[a + 1];
        const Lanes* axis = &lagrange[term.raised[a] * starts_.back()];
        const Lanes& own = axis[starts_[level] + half(level)];
        const Lanes& before = axis[starts_[level - 1] + half(level - 1)];
        for (std::size_t bits = 0; bits < done; ++bits) {
          QUASIMC_SIMD
          for (std::size_t lane = 0; lane < kLanes; ++lane) {
            changes[done + bits][lane] = changes[bits][lane] * (own[lane] - before[lane]);
          }
        }
      }
      Lanes difference{};
      for (; next < ends_[i]; ++next) {
        const Part& part = parts_[next];
        QUASIMC_SIMD
        for (std::size_t lane = 0; lane < kLanes; ++lane) {
          difference[lane] += part.sign * changes[part.bits][lane] * sums[part.place][lane];
        }
      }
      QUASIMC_SIMD
      for (std::size_t lane = 0; lane < kLanes; ++lane) {
        whole[lane] += difference[lane];
        frontier[lane] += term.open ? std::abs(difference[lane]) : 0;
      }
    }
    for (std::size_t lane = 0; lane < count; ++lane)
      out[lane * outputs] = {whole[lane], frontier[lane]};
  }

  const Terms& terms_;
  std::vector<Part> parts_;
  std::vector<std::size_t> ends_;
  std::vector<int> tops_;               // the highest level of each axis
  std::vector<std::size_t> starts_{0};  // of each level's nodes among those of an axis
};

}  // namespace quasimc

#endif
