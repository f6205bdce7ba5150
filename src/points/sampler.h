// What every point family implements. A value is a pure function of (index, coordinate, key), so
// any block of any column can be computed on any thread.
#ifndef QUASIMC_POINTS_SAMPLER_H
#define QUASIMC_POINTS_SAMPLER_H

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>

#include "runtime/simd.h"

namespace quasimc {

// Binary digits of a point, and of an index.
constexpr int kDigits = 52;

// One randomisation of a family.
struct Replicate {
  std::uint64_t key;
  std::uint64_t size;  // the number of points, for a family whose values depend on it
  std::uint64_t end;   // no index from here on is asked for; it limits set-up, never a value
  std::uint64_t seed;  // with `number`, what the key was made from
  std::uint64_t number;
};

// One coordinate of one replicate, with its tables built. Used by one thread.
class Column {
 public:
  virtual ~Column() = default;
  virtual void fill(std::uint64_t first, std::size_t count, double* out) = 0;
};

class Sampler {
 public:
  virtual ~Sampler() = default;
  [[nodiscard]] virtual std::unique_ptr<Column> column(const Replicate& replicate,
                                                       std::uint32_t coordinate) const = 0;
};

// A family whose columns are built as Type(options, replicate, coordinate).
template <class Type>
class Family final : public Sampler {
 public:
  explicit Family(typename Type::Options options) : options_(std::move(options)) {}

  [[nodiscard]] std::unique_ptr<Column> column(const Replicate& replicate,
                                               std::uint32_t coordinate) const override {
    return std::make_unique<Type>(options_, replicate, coordinate);
  }

 private:
  typename Type::Options options_;
};

// digits / 2^52, or with `centred` the middle of that cell, which is never 0 or 1. Both are exact.
QUASIMC_INLINE double to_unit(std::uint64_t digits, bool centred) {
  return from_bits(to_bits(1.0) | digits) - (centred ? 1 - 0x1p-53 : 1.0);
}

// Holds u in [least, 1), where rounding alone could take it out.
QUASIMC_INLINE double hold_inside(double u, double least = 0x1p-53) {
  constexpr double kMost = 1 - 0x1p-53;
  const double raised = u < least ? least : u;
  return raised > kMost ? kMost : raised;
}

// The number of digits of the largest index below `end`.
inline int digits_below(std::uint64_t end, std::uint64_t base) {
  int digits = 0;
  for (std::uint64_t rest = end > 0 ? end - 1 : 0; rest > 0; rest /= base) ++digits;
  return digits;
}

// Cuts the indices first, ..., first + count - 1 at the multiples of `size`, and calls
// visit(block, offset in the block, length, number done before) on each piece.
template <class Visit>
QUASIMC_VISITS void for_blocks(std::uint64_t first, std::size_t count, std::uint64_t size,
                               Visit visit) {
  std::uint64_t block = first / size;
  std::size_t offset = first % size;
  for (std::size_t done = 0; done < count; ++block, offset = 0) {
    const std::size_t length = std::min<std::size_t>(size - offset, count - done);
    visit(block, offset, length, done);
    done += length;
  }
}

}  // namespace quasimc

#endif
