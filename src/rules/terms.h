// The terms of a sparse grid. A term has a level on each axis, and is the product over the axes of
// the difference between Gauss's rule of that level and the one before (Smolyak 1963). The rules
// all have the centre as a node, and level 0 has no other, so a term evaluates only the nodes that
// are off the centre on each of its raised axes. The rest belong to the terms below it.
#ifndef QUASIMC_RULES_TERMS_H
#define QUASIMC_RULES_TERMS_H

#include <array>
#include <string>
#include <unordered_map>

#include "rules/basis.h"

namespace quasimc {

// A level for each axis.
using Levels = std::string;

struct Term {
  std::vector<int> raised;  // each raised axis, and then its level
  Values values;            // output by output; empty until evaluated
  Values sums;              // the weighted sum of each output's values
  Values sizes;             // the same for their magnitudes
  Estimates estimates;
  bool open = true;  // is it on the frontier?

  void archive(Archive& fields) { fields(raised, values, sums, sizes, estimates, open); }
};

class Terms {
 public:
  static constexpr int kLevels = 10;

  void archive(Archive& fields) {
    fields(hermite, all);
    for (std::size_t i = places_.size(); i < all.size(); ++i) places_.emplace(levels(all[i]), i);
  }

  [[nodiscard]] std::size_t dimension() const { return hermite.size(); }

  [[nodiscard]] const Basis& basis(std::size_t axis, int level) const {
    static const std::array<std::vector<Basis>, 2> families{bases_of(legendre_nodes()),
                                                            bases_of(hermite_nodes())};
    return families[hermite[axis]][level];
  }

  [[nodiscard]] Levels levels(const Term& term) const {
    Levels levels(dimension(), 0);
    for (std::size_t i = 0; i < term.raised.size(); i += 2) {
      levels[term.raised[i]] = static_cast<char>(term.raised[i + 1]);
    }
    return levels;
  }

  // The index of a term in `all`, or all.size() if it is absent.
  [[nodiscard]] std::size_t find(const Levels& levels) const {
    const auto found = places_.find(levels);
    return found == places_.end() ? all.size() : found->second;
  }

  void add(const Levels& levels) {
    places_.emplace(levels, all.size());
    all.emplace_back();
    for (std::size_t j = 0; j < dimension(); ++j) {
      if (levels[j] > 0) all.back().raised.insert(all.back().raised.end(), {int(j), levels[j]});
    }
  }

  [[nodiscard]] std::size_t node_count(const Term& term) const {
    std::size_t count = 1;
    for (std::size_t i = 0; i < term.raised.size(); i += 2) {
      count *= basis(term.raised[i], term.raised[i + 1]).size() - 1;
    }
    return count;
  }

  // Adds a term's nodes, its first raised axis running fastest. Uniform axes run over (0, 1).
  void list_nodes(const Term& term, Values& points) const {
    Values point(dimension());
    for (std::size_t j = 0; j < dimension(); ++j) point[j] = hermite[j] ? 0 : 0.5;
    for (std::size_t node = 0, count = node_count(term); node < count; ++node) {
      for (std::size_t i = 0, rest = node; i < term.raised.size(); i += 2) {
        const int j = term.raised[i];
        const Values& nodes = basis(j, term.raised[i + 1]).nodes;
        const std::size_t own = rest % (nodes.size() - 1);
        rest /= nodes.size() - 1;
        const double t = nodes[own + (own >= nodes.size() / 2)];
        point[j] = hermite[j] ? t : (1 + t) / 2;
      }
      points.insert(points.end(), point.begin(), point.end());
    }
  }

  // The weighted sum of a term's values. weights(axis, level) has a weight for each node, including
  // the centre: quadrature weights for the integral, or Lagrange weights for the interpolant.
  template <class Weights>
  [[nodiscard]] double contract(const Term& term, const double* values, const Weights& weights,
                                Values& room) const {
    std::size_t count = node_count(term);
    room.resize(std::max(room.size(), count));
    for (std::size_t i = 0; i < term.raised.size(); i += 2) {
      const Values& w = weights(term.raised[i], term.raised[i + 1]);
      const std::size_t half = w.size() / 2;
      count /= 2 * half;
      for (std::size_t line = 0; line < count; ++line, values += 2 * half) {
        double sum = 0;
        for (std::size_t m = 0; m < half; ++m) {
          sum += w[m] * values[m] + w[half + 1 + m] * values[half + m];
        }
        room[line] = sum;
      }
      values = room.data();
    }
    return values[0];
  }

  // Expands a term's difference as a sum over terms at or below it. On each raised axis, a part has
  // either the same level, or the previous level with a minus sign, or level 0 times the change in
  // the centre's weight. Calls visit(index of the part, its sign, bit mask of the raised axes that
  // it has at level 0).
  template <class Visit>
  void for_parts(const Term& term, const Visit& visit) const {
    Levels part = levels(term);
    descend(term, part, 0, 1, 0, visit);
  }

  // The product of the changes in the centre's weight, over the axes in `bits`.
  template <class Weights>
  [[nodiscard]] static double centred(const Term& term, unsigned bits, const Weights& weights) {
    double product = 1;
    for (std::size_t i = 0; bits != 0; i += 2, bits >>= 1U) {
      if ((bits & 1U) == 0) continue;
      const Values& own = weights(term.raised[i], term.raised[i + 1]);
      const Values& before = weights(term.raised[i], term.raised[i + 1] - 1);
      product *= own[own.size() / 2] - before[before.size() / 2];
    }
    return product;
  }

  std::vector<int> hermite;  // 1 for an axis under the normal law, and 0 for a uniform one
  std::vector<Term> all;     // each after those below it

 private:
  template <class Visit>
  void descend(const Term& term, Levels& part, std::size_t i, double sign, unsigned bits,
               const Visit& visit) const {
    if (i == term.raised.size()) return visit(find(part), sign, bits);
    char& level = part[term.raised[i]];
    const char own = level;
    descend(term, part, i + 2, sign, bits, visit);
    if (--level > 0) descend(term, part, i + 2, -sign, bits, visit);
    level = 0;
    descend(term, part, i + 2, sign, bits | 1U << (i / 2), visit);
    level = own;
  }

  std::unordered_map<Levels, std::size_t> places_;
};

}  // namespace quasimc

#endif
