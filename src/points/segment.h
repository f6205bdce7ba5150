// The unit of work: consecutive points of one replicate.
#ifndef QUASIMC_POINTS_SEGMENT_H
#define QUASIMC_POINTS_SEGMENT_H

#include <functional>
#include <vector>

#include "points/sampler.h"
#include "runtime/threads.h"

namespace quasimc {

struct Segment {
  Replicate replicate;
  std::uint64_t first;
  std::size_t count;
};

inline std::size_t total_count(const std::vector<Segment>& segments) {
  std::size_t count = 0;
  for (const Segment& segment : segments) count += segment.count;
  return count;
}

// Called on each run of a column while it is still in the cache: (coordinate, values, count).
using Finish = std::function<void(std::uint32_t, double*, std::size_t)>;

// Writes the segments one below the other into a column-major matrix.
inline void fill_segments(const Sampler& sampler, const std::vector<Segment>& segments,
                          std::size_t d, double* out, const Finish& finish) {
  constexpr std::size_t kLeastTask = std::size_t{1} << 14;
  constexpr std::size_t kMostTask = std::size_t{1} << 20;
  constexpr std::size_t kRun = 2048;
  constexpr std::size_t kSetUp = 256;  // what a column costs to build, in values
  const std::size_t rows = total_count(segments);
  if (rows == 0) return;
  const std::size_t task =
      std::clamp(rows * d / (static_cast<std::size_t>(thread_count()) * 4), kLeastTask, kMostTask);

  struct Piece {
    Segment segment;
    std::size_t row;
  };
  std::vector<Piece> pieces;
  std::size_t row = 0;
  for (const Segment& segment : segments) {
    for_tiles(segment.count, task, [&](std::size_t offset, std::size_t count) {
      pieces.push_back({{segment.replicate, segment.first + offset, count}, row + offset});
    });
    row += segment.count;
  }

  const std::size_t grain = std::max<std::size_t>(task / (rows / pieces.size() + kSetUp), 1);
  parallel_runs(pieces.size() * d, grain, [&](std::size_t first, std::size_t count) {
    for (std::size_t i = first; i < first + count; ++i) {
      const Piece& piece = pieces[i % pieces.size()];
      const auto coordinate = static_cast<std::uint32_t>(i / pieces.size());
      const std::unique_ptr<Column> column = sampler.column(piece.segment.replicate, coordinate);
      double* values = out + coordinate * rows + piece.row;
      for_tiles(piece.segment.count, kRun, [&](std::size_t offset, std::size_t n) {
        column->fill(piece.segment.first + offset, n, values + offset);
        finish(coordinate, values + offset, n);
      });
    }
  });
}

}  // namespace quasimc

#endif
