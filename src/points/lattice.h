// Rank-1 lattices, frac(i z / n), with the random shift of Cranley and Patterson (1976) and the
// tent map 1 - |2x - 1| (Hickernell 2002), which makes a smooth integrand periodic.
#ifndef QUASIMC_POINTS_LATTICE_H
#define QUASIMC_POINTS_LATTICE_H

#include "points/modular.h"
#include "points/owen.h"
#include "points/radix.h"
#include "points/random.h"

namespace quasimc {

struct LatticeOptions {
  const double* generator;
  bool scramble;
  bool tent;
};

namespace detail {

inline std::uint64_t lattice_shift(const Replicate& replicate, std::uint32_t coordinate) {
  return Source{replicate.key, coordinate, Purpose::lattice}.at(0).first;
}

inline void fold_tent(double* x, std::size_t n) {
  transform(x, n, [](double u) { return hold_inside(2 * select(u < 0.5, u, 1 - u), 0); });
}

}  // namespace detail

// A rule of a given size, in the order of i.
class LatticeColumn final : public Column {
 public:
  using Options = LatticeOptions;

  LatticeColumn(Options options, const Replicate& replicate, std::uint32_t coordinate)
      : options_(options),
        n_(replicate.size),
        z_(static_cast<std::uint64_t>(options.generator[coordinate]) % n_),
        shift_(options.scramble ? word_to_uniform(detail::lattice_shift(replicate, coordinate))
                                : 0) {
    std::uint64_t residue = 0;
    for (double& step : steps_) {
      step = static_cast<double>(residue);
      residue += residue + z_ >= n_ ? z_ - n_ : z_;
    }
  }

  void fill(std::uint64_t first, std::size_t count, double* out) override {
    vectorised([=, steps = steps_.data(), shift = shift_, n = static_cast<double>(n_)] {
      const double least = options_.scramble ? 0x1p-53 : 0;
      for_tiles(count, kTile, [&](std::size_t offset, std::size_t length) {
        const auto start = static_cast<double>(multiply_modulo(first + offset, z_, n_));
        QUASIMC_SIMD
        for (std::size_t i = 0; i < length; ++i) {
          const double sum = start + steps[i];
          out[offset + i] =
              hold_inside(add_fractions((sum - select(sum >= n, n, 0)) / n, shift), least);
        }
      });
    });
    if (options_.tent) detail::fold_tent(out, count);
  }

 private:
  Options options_;
  std::uint64_t n_;
  std::uint64_t z_;
  double shift_;
  std::array<double, kTile> steps_;
};

// The extensible lattice of Hickernell, Hong, L'Ecuyer and Lemieux (2000): point i is frac(z times
// the radical inverse of i), so the first 2^m points are a lattice for every m.
class LatticeSequenceColumn final : public Column {
 public:
  using Options = LatticeOptions;

  LatticeSequenceColumn(Options options, const Replicate& replicate, std::uint32_t coordinate)
      : options_(options),
        shift_(options.scramble ? detail::lattice_shift(replicate, coordinate) : 0) {
    // The vector was searched to 20 bits. Arbitrary bits above them keep larger lattices improving.
    const std::uint64_t high = Source{0, coordinate, Purpose::lattice}.at(1).first << 20;
    z_ = static_cast<std::uint64_t>(options.generator[coordinate]) | high;
    steps_[0] = 0;
    for (std::size_t span = 1; span < std::min<std::uint64_t>(kTile, replicate.end); span *= 2) {
      const std::uint64_t step = point(span);
      for (std::size_t i = 0; i < span; ++i) steps_[span + i] = steps_[i] + step;
    }
  }

  void fill(std::uint64_t first, std::size_t count, double* out) override {
    vectorised([=, centred = options_.scramble] {
      for_blocks(first, count, kTile,
                 [&](std::uint64_t block, std::size_t offset, std::size_t n, std::size_t done) {
                   const std::uint64_t start = point(block * kTile) + shift_;
                   const std::uint64_t* steps = steps_.data() + offset;
                   QUASIMC_SIMD
                   for (std::size_t i = 0; i < n; ++i) {
                     out[done + i] = to_unit((start + steps[i]) >> (64 - kDigits), centred);
                   }
                 });
    });
    if (options_.tent) detail::fold_tent(out, count);
  }

 private:
  // As a fraction of 2^64.
  [[nodiscard]] std::uint64_t point(std::uint64_t i) const {
    const std::uint64_t mirrored = std::uint64_t{reverse_bits(static_cast<std::uint32_t>(i))}
                                       << 32 |
                                   reverse_bits(static_cast<std::uint32_t>(i >> 32));
    return mirrored * z_;
  }

  Options options_;
  std::uint64_t shift_;
  std::uint64_t z_;
  std::array<std::uint64_t, kTile> steps_;
};

}  // namespace quasimc

#endif
