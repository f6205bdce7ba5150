// A Latin hypercube on an orthogonal array of strength 2 (Tang 1993, "Orthogonal array-based Latin
// hypercubes"). The array is that of Bose (1938): the row of two elements a and b of a finite field
// has a, and b + c a for each c.
//
// An estimator may ask for any size. That is cut into the largest arrays that fit, one after
// another, and a plain Latin hypercube for any rest.
#ifndef QUASIMC_POINTS_ORTHOGONAL_H
#define QUASIMC_POINTS_ORTHOGONAL_H

#include <cmath>

#include "points/field.h"
#include "points/latin.h"

namespace quasimc {

class BoseColumn final : public Column {
 public:
  BoseColumn(std::uint32_t q, std::uint64_t key, std::uint32_t coordinate)
      : q_(q),
        coordinate_(coordinate),
        field_(q),
        multiples_(coordinate < 2 ? std::vector<std::uint32_t>(q)
                                  : field_.multiples(coordinate - 2)),
        source_{key, coordinate, Purpose::strata},
        rows_({key, 0, Purpose::blocks}, std::uint64_t{q} * q, std::uint64_t{q} * q),
        symbols_(source_.branch(0), q, q),
        before_(source_.branch(1), q, q),
        after_(source_.branch(2), q, q) {
    Words words(source_.branch(3));
    for (std::uint32_t symbol = 0; symbol < q; ++symbol) turns_.push_back(words.below(q));
  }

  void fill(std::uint64_t first, std::size_t count, double* out) override {
    rows_.fill(first, count, out);
    for (std::size_t i = 0; i < count; ++i) {
      const auto row = static_cast<std::uint32_t>(out[i]);
      const std::uint32_t a = row / q_;
      const std::uint32_t b = row % q_;
      const std::uint32_t symbol = coordinate_ == 0 ? a : field_.sum(b, multiples_[a]);
      // The q rows with a given symbol take one each of its q strata, in an order that is rotated
      // for each symbol.
      const auto place = static_cast<std::uint32_t>(before_(coordinate_ == 0 ? b : a));
      out[i] = static_cast<double>(symbols_(symbol) * q_ +
                                   after_(add_modulo(place, turns_[symbol], q_)));
    }
    jitter_in_strata({source_.key, coordinate_, Purpose::jitter}, static_cast<double>(q_) * q_,
                     first, count, out);
  }

 private:
  std::uint32_t q_;
  std::uint32_t coordinate_;
  Field field_;
  std::vector<std::uint32_t> multiples_;
  Source source_;
  Permutation rows_;
  Permutation symbols_;
  Permutation before_;
  Permutation after_;
  std::vector<std::uint32_t> turns_;
};

class OrthogonalColumn final : public Column {
 public:
  struct Options {
    std::uint32_t least;  // the least q that has enough columns
    std::uint32_t most;
  };

  OrthogonalColumn(Options options, const Replicate& replicate, std::uint32_t coordinate)
      : options_(options), replicate_(replicate), coordinate_(coordinate) {}

  void fill(std::uint64_t first, std::size_t count, double* out) override {
    while (count > 0) {
      if (first < start_ || first >= start_ + size_) seek(first);
      const std::size_t n = std::min<std::uint64_t>(count, start_ + size_ - first);
      part_->fill(first - start_, n, out);
      first += n;
      count -= n;
      out += n;
    }
  }

 private:
  void seek(std::uint64_t index) {
    std::uint32_t q = 0;
    for (start_ = 0;; start_ += size_) {
      const std::uint64_t left = replicate_.size - start_;
      q = static_cast<std::uint32_t>(
          std::min<double>(std::sqrt(static_cast<double>(left)), options_.most));
      while (q >= options_.least && prime_of(q) == 0) --q;
      size_ = q >= options_.least ? std::uint64_t{q} * q : left;
      if (index < start_ + size_) break;
    }
    const std::uint64_t key = Source{replicate_.key, 1, Purpose::blocks}.at(start_).first;
    if (q >= options_.least) {
      part_ = std::make_unique<BoseColumn>(q, key, coordinate_);
    } else {
      part_ = std::make_unique<LatinColumn>(LatinColumn::Options{false},
                                            Replicate{key, size_, size_, key, 0}, coordinate_);
    }
  }

  Options options_;
  Replicate replicate_;
  std::uint32_t coordinate_;
  std::unique_ptr<Column> part_;
  std::uint64_t start_ = 0;
  std::uint64_t size_ = 0;
};

}  // namespace quasimc

#endif
