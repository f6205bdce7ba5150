// A random permutation of 0, ..., n - 1 that can be read at any place, in memory that does not
// grow with n. Small ones are shuffled outright and are exactly uniform. Large ones are a Feistel
// network on a rectangle just larger than n, walked until it lands below n (Black and Rogaway
// 2002, "Ciphers with arbitrary finite domains").
#ifndef QUASIMC_POINTS_PERMUTATION_H
#define QUASIMC_POINTS_PERMUTATION_H

#include <array>
#include <numeric>
#include <utility>
#include <vector>

#include "points/philox.h"
#include "points/sampler.h"

namespace quasimc {

class Permutation {
 public:
  // Only the places below `used` will be read; the values do not depend on it.
  Permutation(Source source, std::uint64_t n, std::uint64_t used) : n_(n) {
    Words words(source);
    if (n <= kLargestShuffle) {
      shuffle(words, static_cast<std::uint32_t>(n), static_cast<std::uint32_t>(std::min(used, n)));
      return;
    }
    network_.low_bits = digits_below(n, 2) / 2;
    network_.high_size = static_cast<std::uint32_t>(((n - 1) >> network_.low_bits) + 1);
    for (std::uint64_t& key : network_.keys) key = words.next();
  }

  std::uint64_t operator()(std::uint64_t i) const {
    if (n_ <= kLargestShuffle) return table_[i];
    do {
      i = network_(i);
    } while (i >= n_);
    return i;
  }

  // The values at first, ..., first + count - 1.
  void fill(std::uint64_t first, std::size_t count, double* out) const {
    if (n_ <= kLargestShuffle) {
      std::copy_n(table_.data() + first, count, out);
      return;
    }
    vectorised([=, network = network_] {
      QUASIMC_SIMD
      for (std::size_t i = 0; i < count; ++i) out[i] = to_double(network(first + i));
    });
    const auto n = static_cast<double>(n_);
    for (std::size_t i = 0; i < count; ++i) {
      if (out[i] >= n) out[i] = static_cast<double>((*this)(static_cast<std::uint64_t>(out[i])));
    }
  }

 private:
  static constexpr std::uint64_t kLargestShuffle = 4096;

  struct Feistel {
    std::array<std::uint64_t, 4> keys;  // two rounds each
    int low_bits;
    std::uint32_t high_size;

    QUASIMC_INLINE std::uint64_t operator()(std::uint64_t i) const {
      const std::uint32_t mask = (std::uint32_t{1} << low_bits) - 1;
      std::uint32_t low = static_cast<std::uint32_t>(i) & mask;
      auto high = static_cast<std::uint32_t>(i >> low_bits);
      QUASIMC_UNROLL
      for (int round = 0; round < 4; ++round) {
        const std::uint64_t key = keys[round];
        low = (low + mix(high ^ static_cast<std::uint32_t>(key))) & mask;
        const std::uint32_t hash = mix(low ^ static_cast<std::uint32_t>(key >> 32));
        high = add_modulo(high, scale_to(hash, high_size), high_size);
      }
      return std::uint64_t{high} << low_bits | low;
    }
  };

  // Fisher and Yates, forwards, so that place i is settled after step i.
  void shuffle(Words& words, std::uint32_t n, std::uint32_t used) {
    if (used == 1) {
      table_.assign(1, static_cast<std::uint16_t>(words.below(n)));
      return;
    }
    table_.resize(n);
    std::iota(table_.begin(), table_.end(), 0);
    for (std::uint32_t i = 0; i < used; ++i) std::swap(table_[i], table_[i + words.below(n - i)]);
  }

  std::uint64_t n_;
  std::vector<std::uint16_t> table_;
  Feistel network_{};
};

}  // namespace quasimc

#endif
