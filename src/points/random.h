// Independent uniform points: index i is half of Philox's output at position i / 2.
#ifndef QUASIMC_POINTS_RANDOM_H
#define QUASIMC_POINTS_RANDOM_H

#include "points/philox.h"
#include "points/sampler.h"

namespace quasimc {

QUASIMC_INLINE double word_to_uniform(std::uint64_t word) {
  return to_unit(word >> (64 - kDigits), true);
}

namespace detail {

constexpr std::size_t kPairs = kTile / 2;

// Writes n pairs, from place `offset` of a block of kPairs positions.
template <class Path>
QUASIMC_INLINE void store_pairs(const Source& source, std::uint64_t block, std::size_t offset,
                                std::size_t n, double* out) {
  using Word = typename Path::Word;
  // Several vectors at once hide the delay of each product.
  constexpr std::size_t kVectors = 2;
  constexpr std::size_t kBatch = kVectors * kWidth<Path>;
  constexpr std::uint32_t kPlaces[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
  Word places;
  std::memcpy(&places, kPlaces, sizeof places);
  std::array<std::array<std::uint32_t, kPairs>, 4> words;
  for (std::size_t first = offset - offset % kBatch; first < offset + n; first += kBatch) {
    Word c[kVectors][4];
    QUASIMC_UNROLL
    for (std::size_t v = 0; v < kVectors; ++v) {
      c[v][0] = places + static_cast<std::uint32_t>(block * kPairs + first + v * kWidth<Path>);
      Path::fill(c[v][1], static_cast<std::uint32_t>(block * kPairs >> 32));
      Path::fill(c[v][2], source.coordinate);
      Path::fill(c[v][3], static_cast<std::uint32_t>(source.purpose));
    }
    philox_rounds<Path>(source.key, c);
    QUASIMC_UNROLL
    for (std::size_t i = 0; i < 4 * kVectors; ++i) {
      std::memcpy(&words[i % 4][first + i / 4 * kWidth<Path>], &c[i / 4][i % 4], sizeof(Word));
    }
  }
  QUASIMC_SIMD
  for (std::size_t i = 0; i < n; ++i) {
    out[2 * i] = word_to_uniform(join_halves(words[0][offset + i], words[1][offset + i]));
    out[2 * i + 1] = word_to_uniform(join_halves(words[2][offset + i], words[3][offset + i]));
  }
}

}  // namespace detail

inline void fill_uniform(Source source, std::uint64_t first, std::size_t count, double* out) {
  if (count > 0 && first % 2 == 1) {
    *out++ = word_to_uniform(source.at(first++ / 2).second);
    --count;
  }
  vectorised<Words32>([=](auto path) {
    for_blocks(first / 2, count / 2, detail::kPairs,
               [&](std::uint64_t block, std::size_t offset, std::size_t n, std::size_t done) {
                 detail::store_pairs<decltype(path)>(source, block, offset, n, out + 2 * done);
               });
  });
  if (count % 2 == 1) out[count - 1] = word_to_uniform(source.at((first + count) / 2).first);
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
