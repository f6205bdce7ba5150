// The polynomial through a sparse grid's values, at some points.
#ifndef QUASIMC_RULES_INTERPOLANT_H
#define QUASIMC_RULES_INTERPOLANT_H

#include "rules/terms.h"
#include "runtime/threads.h"

namespace quasimc {

class Interpolant {
 public:
  explicit Interpolant(const Terms& terms) : terms_(terms) {
    for (const Term& term : terms.all) {
      terms.for_parts(term, [&](std::size_t place, double sign, unsigned bits) {
        parts_.push_back({place, sign, bits});
      });
      ends_.push_back(parts_.size());
      for (std::size_t i = 1; i < term.raised.size(); i += 2) top_ = std::max(top_, term.raised[i]);
    }
  }

  struct Value {
    double whole = 0;
    double frontier = 0;  // the magnitudes of the frontier's terms, added up
  };

  // Each output at each point, a row after another.
  [[nodiscard]] std::vector<Value> at(const Values& points, std::size_t outputs) const {
    const std::size_t d = terms_.dimension();
    std::vector<Value> values(points.size() / d * outputs);
    const auto at_point = [&](std::size_t i) { at(&points[i * d], outputs, &values[i * outputs]); };
    if (parts_.size() * values.size() > 1 << 20) {
      parallel_for(points.size() / d, at_point);
    } else {
      for (std::size_t i = 0; i < points.size() / d; ++i) at_point(i);
    }
    return values;
  }

 private:
  struct Part {
    std::size_t place;
    double sign;
    unsigned bits;
  };

  void at(const double* point, std::size_t outputs, Value* out) const {
    const std::size_t levels = top_ + 1;
    std::vector<Values> lagrange(terms_.dimension() * levels);
    for (std::size_t i = 0; i < lagrange.size(); ++i) {
      const std::size_t j = i / levels;
      const Basis& basis = terms_.basis(j, static_cast<int>(i % levels));
      lagrange[i].resize(basis.size());
      basis.lagrange(terms_.hermite[j] ? point[j] : 2 * point[j] - 1, lagrange[i].data());
    }
    const auto weights = [&](int j, int level) -> const Values& {
      return lagrange[j * levels + level];
    };
    Values sums(terms_.all.size());
    Values room;
    for (std::size_t k = 0; k < outputs; ++k) {
      for (std::size_t i = 0, next = 0; i < sums.size(); ++i) {
        const Term& term = terms_.all[i];
        sums[i] =
            terms_.contract(term, &term.values[k * term.values.size() / outputs], weights, room);
        double difference = 0;
        for (; next < ends_[i]; ++next) {
          const Part& part = parts_[next];
          difference += part.sign * Terms::centred(term, part.bits, weights) * sums[part.place];
        }
        out[k].whole += difference;
        if (term.open) out[k].frontier += std::abs(difference);
      }
    }
  }

  const Terms& terms_;
  std::vector<Part> parts_;
  std::vector<std::size_t> ends_;
  int top_ = 0;
};

}  // namespace quasimc

#endif
