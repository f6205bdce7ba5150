// Independent uniform points: index i is half of Philox's output at position i / 2.
#ifndef QUASIMC_POINTS_RANDOM_H
#define QUASIMC_POINTS_RANDOM_H

#include "points/philox.h"
#include "points/sampler.h"

namespace quasimc {

QUASIMC_INLINE double word_to_uniform(std::uint64_t word) {
  return to_unit(word >> (64 - kDigits), true);
}

QUASIMC_INLINE void store_pair(const Source& source, std::uint64_t position, double* out) {
  const WordPair pair = source.at(position);
  out[0] = word_to_uniform(pair.first);
  out[1] = word_to_uniform(pair.second);
}

inline void fill_uniform(Source source, std::uint64_t first, std::size_t count, double* out) {
  if (count > 0 && first % 2 == 1) {
    *out++ = word_to_uniform(source.at(first++ / 2).second);
    --count;
  }
  const std::uint64_t start = first / 2;
  const std::size_t pairs = count / 2;
  vectorised([=] {
    QUASIMC_SIMD
    for (std::size_t i = 0; i < pairs; ++i) {
      store_pair(source, start + i, out + 2 * i);
    }
  });
  if (count % 2 == 1) out[count - 1] = word_to_uniform(source.at(start + pairs).first);
}

class RandomColumn final : public Column {
 public:
  struct Options {};

  RandomColumn(Options, const Replicate& replicate, std::uint32_t coordinate)
      : source_{replicate.key, coordinate, Purpose::uniform} {}

  void fill(std::uint64_t first, std::size_t count, double* out) override {
    fill_uniform(source_, first, count, out);
  }

 private:
  Source source_;
};

}  // namespace quasimc

#endif
