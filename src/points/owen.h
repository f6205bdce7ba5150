// The non-linear half of Owen scrambling in base 2.
//
// A random lower-triangular matrix and a digital shift already give every pair of points the joint
// law that it has under nested uniform scrambling, hence exactly the same variance (Matousek 1998,
// "On the L2-discrepancy for anchored boxes"). But their errors are mostly tiny and now and then
// huge, which ruins an interval from a few replicates. Any nested bijection applied afterwards
// keeps the law of pairs; this one also breaks the linearity, so that errors are close to normal.
// With the digits reversed, sums and products carry from each digit to the later ones alone, which
// is nesting (Laine and Karras 2011; Burley 2020, "Practical hash-based Owen scrambling").
#ifndef QUASIMC_POINTS_OWEN_H
#define QUASIMC_POINTS_OWEN_H

#include <array>

#include "points/philox.h"

namespace quasimc {

class NestedHash {
 public:
  NestedHash() = default;

  explicit NestedHash(Words& words) {
    for (int round = 0; round < kRounds; ++round) {
      const std::uint64_t word = words.next();
      even_[round] = static_cast<std::uint32_t>(word) << 1;
      addend_[round] = static_cast<std::uint32_t>(word >> 32);
    }
  }

  // Takes the first 32 digits reversed, and leaves them scrambled and in order.
  template <class Path>
  QUASIMC_INLINE void apply(typename Path::Word& x) const {
    QUASIMC_UNROLL
    for (int round = 0; round < kRounds; ++round) {
      x ^= x * even_[round];
      x += addend_[round];
    }
    Path::reverse(x);
  }

  // The hash of each x[i] ^ flip.
  template <class Path>
  QUASIMC_INLINE void apply(const std::uint32_t* x, std::uint32_t flip, std::size_t n,
                            std::uint32_t* out) const {
    const std::size_t whole = n - n % kWidth<Path>;
    QUASIMC_SIMD
    for (std::size_t i = 0; i < whole; i += kWidth<Path>) {
      typename Path::Word word;
      std::memcpy(&word, x + i, sizeof word);
      word ^= flip;
      apply<Path>(word);
      std::memcpy(out + i, &word, sizeof word);
    }
    for (std::size_t i = whole; i < n; ++i) apply<Words32<Isa::portable>>(out[i] = x[i] ^ flip);
  }

 private:
  static constexpr int kRounds = 5;
  std::array<std::uint32_t, kRounds> even_{};
  std::array<std::uint32_t, kRounds> addend_{};
};

}  // namespace quasimc

#endif
