// Chooses points that lie far apart from among many candidates, in a region of any shape.
#ifndef QUASIMC_DESIGN_EXCHANGE_H
#define QUASIMC_DESIGN_EXCHANGE_H

#include "laws/elementary.h"
#include "runtime/threads.h"

namespace quasimc {

class Exchange {
 public:
  // `x` has n candidates in column-major order.
  Exchange(const double* x, std::size_t n, std::size_t d) : x_(x), n_(n), d_(d) {}

  // From one candidate, keeps adding the one that is furthest from those so far (Kennard and Stone
  // 1969, "Computer aided design of experiments").
  [[nodiscard]] std::vector<std::size_t> greedy(std::size_t first, std::size_t count) const {
    std::vector<std::size_t> chosen{first};
    std::vector<double> nearest(n_, kInfinity);
    while (chosen.size() < count) {
      poll_interrupt();
      const std::vector<double> own = squares_from(chosen.back());
      for (std::size_t i = 0; i < n_; ++i) nearest[i] = std::min(nearest[i], own[i]);
      chosen.push_back(std::max_element(nearest.begin(), nearest.end()) - nearest.begin());
    }
    return chosen;
  }

  // Moves each point to the candidate that is furthest from all the others, if that is further than
  // it is now. So the least distance never falls. Returns its square before the moves.
  double improve(std::vector<std::size_t>& chosen) const {
    std::vector<double> first(n_, kInfinity);
    std::vector<double> second(n_, kInfinity);
    std::vector<std::size_t> owner(n_);
    for (std::size_t k = 0; k < chosen.size(); ++k) {
      poll_interrupt();
      const std::vector<double> own = squares_from(chosen[k]);
      for (std::size_t i = 0; i < n_; ++i) {
        second[i] = std::min(second[i], std::max(first[i], own[i]));
        if (own[i] < first[i]) owner[i] = k;
        first[i] = std::min(first[i], own[i]);
      }
    }
    double least = kInfinity;
    for (const std::size_t i : chosen) least = std::min(least, second[i]);
    std::vector<std::size_t> best = chosen;
    for (std::size_t i = 0; i < n_; ++i) {
      if (second[i] > second[best[owner[i]]]) best[owner[i]] = i;
    }
    const std::size_t emptiest = std::max_element(first.begin(), first.end()) - first.begin();
    for (std::size_t k = 0; k < chosen.size(); ++k) {
      for (const std::size_t i : {best[k], emptiest}) {
        if (room(chosen, k, i) > room(chosen, k, chosen[k])) chosen[k] = i;
      }
    }
    return least;
  }

 private:
  [[nodiscard]] std::vector<double> squares_from(std::size_t from) const {
    std::vector<double> squares(n_);
    for (std::size_t j = 0; j < d_; ++j) {
      vectorised([x = x_ + j * n_, out = squares.data(), from, n = n_] {
        const double own = x[from];
        QUASIMC_SIMD
        for (std::size_t i = 0; i < n; ++i) out[i] += (x[i] - own) * (x[i] - own);
      });
    }
    return squares;
  }

  // The squared distance from candidate i to the nearest chosen point other than the k-th.
  [[nodiscard]] double room(const std::vector<std::size_t>& chosen, std::size_t k,
                            std::size_t i) const {
    double least = kInfinity;
    for (std::size_t other = 0; other < chosen.size(); ++other) {
      double square = 0;
      for (std::size_t j = 0; j < d_; ++j) {
        const double gap = x_[j * n_ + i] - x_[j * n_ + chosen[other]];
        square += gap * gap;
      }
      if (other != k) least = std::min(least, square);
    }
    return least;
  }

  const double* x_;
  std::size_t n_;
  std::size_t d_;
};

}  // namespace quasimc

#endif
