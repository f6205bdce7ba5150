// Philox4x32-10, the counter-based generator behind every random choice in the package (Salmon,
// Moraes, Dror and Shaw 2011, "Parallel random numbers: as easy as 1, 2, 3").
// Seeded points are frozen: nothing here may change a value.
#ifndef QUASIMC_POINTS_PHILOX_H
#define QUASIMC_POINTS_PHILOX_H

#include <cstdint>

#include "runtime/simd.h"

namespace quasimc {

struct WordPair {
  std::uint64_t first;
  std::uint64_t second;
};

// The counter is (position, coordinate, purpose), low word first.
QUASIMC_INLINE WordPair philox(std::uint64_t key, std::uint64_t position, std::uint32_t coordinate,
                               std::uint32_t purpose) {
  auto c0 = static_cast<std::uint32_t>(position);
  auto c1 = static_cast<std::uint32_t>(position >> 32);
  std::uint32_t c2 = coordinate;
  std::uint32_t c3 = purpose;
  auto k0 = static_cast<std::uint32_t>(key);
  auto k1 = static_cast<std::uint32_t>(key >> 32);
  QUASIMC_UNROLL
  for (int round = 0; round < 10; ++round) {
    const std::uint64_t p0 = std::uint64_t{0xD2511F53} * c0;
    const std::uint64_t p1 = std::uint64_t{0xCD9E8D57} * c2;
    c0 = static_cast<std::uint32_t>(p1 >> 32) ^ c1 ^ k0;
    c1 = static_cast<std::uint32_t>(p1);
    c2 = static_cast<std::uint32_t>(p0 >> 32) ^ c3 ^ k1;
    c3 = static_cast<std::uint32_t>(p0);
    k0 += 0x9E3779B9;
    k1 += 0xBB67AE85;
  }
  return {std::uint64_t{c1} << 32 | c0, std::uint64_t{c3} << 32 | c2};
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
