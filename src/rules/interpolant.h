// Evaluates the polynomial that interpolates a sparse grid's values.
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

  // Returns each output at each point, in row-major order.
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

  // The number of points evaluated together. Terms are small, so with fewer the loop overhead would
  // dominate.
  static constexpr std::size_t kLanes = 32;
  using Lanes = std::array<double, kLanes>;

  // Lagrange's weight of each node of each level of each axis. The centre comes last in its level.
  [[nodiscard]] std::vector<Lanes> weights_at(const double* points, std::size_t count) const {
    const std::size_t d = terms_.dimension();
    std::vector<Lanes> weights(d * starts_.back());
    for (std::size_t j = 0; j < d; ++j) {
      Lanes t{};
      for (std::size_t lane = 0; lane < count; ++lane) {
        const double u = points[lane * d + j];
        t[lane] = terms_.hermite[j] ? u : 2 * u - 1;
      }
      for (int level = 0; level <= tops_[j]; ++level) {
        const Basis& basis = terms_.basis(j, level);
        Lanes* own = &weights[j * starts_.back() + starts_[level]];
        vectorised([&] { basis.lagrange_lanes(t, own); });
        std::rotate(own + half(level), own + half(level) + 1, own + basis.size());
      }
    }
    return weights;
  }

  [[nodiscard]] std::size_t half(int level) const {
    return (starts_[level + 1] - starts_[level]) / 2;
  }

  // Like Terms::contract(), for kLanes points at once. `room` is scratch space.
  Lanes contract(const Term& term, const std::vector<Lanes>& lagrange, const double* values,
                 std::size_t count, std::vector<Lanes>& room) const {
    if (room.size() < count) room.resize(count);
    Lanes* sums = room.data();
    for (std::size_t i = 0; i < term.raised.size(); i += 2) {
      const Lanes* weights =
          &lagrange[term.raised[i] * starts_.back() + starts_[term.raised[i + 1]]];
      const std::size_t n = 2 * half(term.raised[i + 1]);
      count /= n;
      if (i == 0) {
        sum_lines(weights, values, n, count, sums);
      } else {
        sum_lines(weights, sums, n, count, sums);
      }
    }
    return sums[0];
  }

  void add_terms(const std::vector<Lanes>& lagrange, std::size_t k, std::size_t outputs,
                 std::size_t count, Value* out) const {
    std::vector<Lanes> sums(terms_.all.size());
    std::vector<Lanes> changes;
    std::vector<Lanes> room;
    Lanes whole{};
    Lanes frontier{};
    for (std::size_t i = 0, next = 0; i < sums.size(); ++i) {
      const Term& term = terms_.all[i];
      const std::size_t nodes = term.values.size() / outputs;
      const double* values = &term.values[k * nodes];
      sums[i].fill(*values);
      if (i > 0) sums[i] = contract(term, lagrange, values, nodes, room);
      // As Terms::centred(), for every set of raised axes.
      const std::size_t sets = std::size_t{1} << term.raised.size() / 2;
      if (changes.size() < sets) changes.resize(sets);
      changes[0].fill(1);
      for (std::size_t a = 0, done = 1; a < term.raised.size(); a += 2, done *= 2) {
        const int level = term.raised[a + 1];
        const Lanes* axis = &lagrange[term.raised[a] * starts_.back()];
        const Lanes& own = axis[starts_[level + 1] - 1];
        const Lanes& before = axis[starts_[level] - 1];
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
      const double is_open = term.open ? 1 : 0;
      QUASIMC_SIMD
      for (std::size_t lane = 0; lane < kLanes; ++lane) {
        whole[lane] += difference[lane];
        frontier[lane] += is_open * std::abs(difference[lane]);
      }
    }
    for (std::size_t lane = 0; lane < count; ++lane)
      out[lane * outputs] = {whole[lane], frontier[lane]};
  }

  const Terms& terms_;
  std::vector<Part> parts_;
  std::vector<std::size_t> ends_;
  std::vector<int> tops_;               // the highest level of each axis
  std::vector<std::size_t> starts_{0};  // where each level's nodes start among those of an axis
};

}  // namespace quasimc

#endif
