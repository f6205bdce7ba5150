// Philox4x32-10, the counter-based generator behind every random choice in the package (Salmon,
// Moraes, Dror and Shaw 2011, "Parallel random numbers: as easy as 1, 2, 3").
// Seeded points are frozen: nothing here may change a value.
#ifndef QUASIMC_POINTS_PHILOX_H
#define QUASIMC_POINTS_PHILOX_H

#include <cstdint>

#include "runtime/words.h"

namespace quasimc {

struct WordPair {
  std::uint64_t first;
  std::uint64_t second;
};

// Turns each counter into its output: one, or one in each lane of the vectors of a path.
template <class Path, std::size_t N>
QUASIMC_INLINE void philox_rounds(std::uint64_t key, typename Path::Word (&counters)[N][4]) {
  auto k0 = static_cast<std::uint32_t>(key);
  auto k1 = static_cast<std::uint32_t>(key >> 32);
  QUASIMC_UNROLL
  for (int round = 0; round < 10; ++round) {
    QUASIMC_UNROLL
    for (std::size_t i = 0; i < N; ++i) {
      auto& c = counters[i];
      typename Path::Word high0, low0, high2, low2;
      Path::multiply(c[0], 0xD2511F53, high0, low0);
      Path::multiply(c[2], 0xCD9E8D57, high2, low2);
      c[0] = high2 ^ (c[1] ^ k0);
      c[1] = low2;
      c[2] = high0 ^ (c[3] ^ k1);
      c[3] = low0;
    }
    k0 += 0x9E3779B9;
    k1 += 0xBB67AE85;
  }
}

QUASIMC_INLINE std::uint64_t join_halves(std::uint32_t low, std::uint32_t high) {
  return std::uint64_t{high} << 32 | low;
}

// The counter is (position, coordinate, purpose), low word first.
QUASIMC_INLINE WordPair philox(std::uint64_t key, std::uint64_t position, std::uint32_t coordinate,
                               std::uint32_t purpose) {
  std::uint32_t c[1][4] = {{static_cast<std::uint32_t>(position),
                            static_cast<std::uint32_t>(position >> 32), coordinate, purpose}};
  philox_rounds<Words32<Isa::portable>>(key, c);
  return {join_halves(c[0][0], c[0][1]), join_halves(c[0][2], c[0][3])};
}

// Keeps apart the numbers that one seed gives for different uses.
enum class Purpose : std::uint32_t {
  uniform = 0,
  key = 1,
  sobol = 2,
  strata = 3,
  jitter = 4,
  digits = 5,
  nested = 6,
  blocks = 7,
  lattice = 8,
  user = 9,
  slices = 10,
  search = 11
};

// One independent stream of a seed.
struct Source {
  std::uint64_t key;
  std::uint32_t coordinate;
  Purpose purpose;

  [[nodiscard]] QUASIMC_INLINE WordPair at(std::uint64_t position) const {
    return philox(key, position, coordinate, static_cast<std::uint32_t>(purpose));
  }

  // An independent stream for each `number`.
  [[nodiscard]] Source branch(std::uint64_t number) const {
    return {at(~number).first, coordinate, purpose};
  }
};

// The key of one replicate of a seed. Replicate 0 is what points_*() returns.
inline std::uint64_t replicate_key(std::uint64_t seed, std::uint64_t replicate) {
  return replicate == 0 ? seed : Source{seed, 0, Purpose::key}.at(replicate).first;
}

// Reads a stream in order.
class Words {
 public:
  explicit Words(Source source) : source_(source) {}

  std::uint64_t next() {
    if (position_ % 2 == 0) pair_ = source_.at(position_ / 2);
    return position_++ % 2 == 0 ? pair_.first : pair_.second;
  }

  // Uniform on 0, ..., n - 1, to within n / 2^64.
  std::uint32_t below(std::uint32_t n) {
    const std::uint64_t word = next();
    return static_cast<std::uint32_t>(((word >> 32) * n + ((word & 0xFFFFFFFF) * n >> 32)) >> 32);
  }

 private:
  Source source_;
  std::uint64_t position_ = 0;
  WordPair pair_{};
};

// A bijective mixer with low avalanche bias (the "lowbias32" constants of Wellons 2018,
// "Prospecting for hash functions").
QUASIMC_INLINE std::uint32_t mix(std::uint32_t x) {
  x = (x ^ (x >> 16)) * 0x7FEB352D;
  x = (x ^ (x >> 15)) * 0x846CA68B;
  return x ^ (x >> 16);
}

// Scales a 32-bit hash to 0, ..., n - 1.
QUASIMC_INLINE std::uint32_t scale_to(std::uint32_t hash, std::uint32_t n) {
  return static_cast<std::uint32_t>(std::uint64_t{hash} * n >> 32);
}

// (a + b) mod n, for a, b < n <= 2^31.
QUASIMC_INLINE std::uint32_t add_modulo(std::uint32_t a, std::uint32_t b, std::uint32_t n) {
  const std::uint32_t sum = a + b;
  const std::uint32_t wrapped = sum - n;
  return wrapped < sum ? wrapped : sum;
}

}  // namespace quasimc

#endif
