// Integrands that run without R, and the fused loop over them: points, quantiles and evaluation, a
// tile at a time, on threads.
#ifndef QUASIMC_ESTIMATE_INTEGRAND_H
#define QUASIMC_ESTIMATE_INTEGRAND_H

#include <optional>

#include "laws/affine.h"
#include "laws/quantile.h"
#include "points/segment.h"

namespace quasimc {

// Writes the values of n <= kTile points. Coordinate j of point i is x[i + j stride].
using Integrand =
    std::function<void(const double* x, std::size_t n, std::size_t stride, double* out)>;

// Calls work(first, count) on runs out of n, in parallel. The first few are timed, so that a run of
// a slow integrand is still short enough for an interrupt to be seen.
inline void timed_runs(std::size_t n, const std::function<double(std::size_t, std::size_t)>& work) {
  constexpr double kSeconds = 0.02;
  const std::size_t trial = std::min<std::size_t>(n, 4);
  if (trial == 0) return;
  const double each = std::max(work(0, trial) / static_cast<double>(trial), 1e-9);
  const double share = std::max(static_cast<double>(n) / (8.0 * thread_count()), 1e-4 / each);
  const auto grain =
      static_cast<std::size_t>(std::clamp(std::min(kSeconds / each, share), 1.0, 0x1p14));
  parallel_runs(n - trial, grain,
                [&](std::size_t first, std::size_t count) { work(trial + first, count); });
}

// Gives the seconds that a call takes.
template <class Call>
double seconds(Call call) {
  const auto start = std::chrono::steady_clock::now();
  call();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

struct Fused {
  const Sampler& sampler;
  const Margins& margins;
  std::optional<Affine> affine;
  const Integrand& integrand;
  double factor;

  // Writes a value for each point of the segments, one below the other.
  void evaluate(const std::vector<Segment>& segments, double* out) const {
    std::vector<std::size_t> starts{0};
    for (const Segment& segment : segments) starts.push_back(starts.back() + segment.count);
    timed_runs(starts.back(), [&](std::size_t row, std::size_t count) {
      double spent = 0;
      std::size_t i = std::upper_bound(starts.begin(), starts.end(), row) - starts.begin() - 1;
      for (const std::size_t end = row + count; row < end; row = starts[++i]) {
        const Segment part{segments[i].replicate, segments[i].first + (row - starts[i]),
                           std::min(end, starts[i + 1]) - row};
        spent += evaluate(part, out + row);
      }
      return spent;
    });
  }

 private:
  // Gives the seconds that its first tile took.
  double evaluate(const Segment& segment, double* out) const {
    const std::size_t d = margins.size();
    const std::size_t tile = std::min(segment.count, d > 256 ? std::size_t{32} : kTile);
    std::vector<std::unique_ptr<Column>> columns;
    for (std::uint32_t j = 0; j < d; ++j) columns.push_back(sampler.column(segment.replicate, j));
    std::vector<double> z(d * tile);
    std::vector<double> x(affine ? affine->outputs * tile : 0);
    double spent = 0;
    for_tiles(segment.count, tile, [&](std::size_t offset, std::size_t n) {
      const auto step = [&] {
        for (std::size_t j = 0; j < d; ++j) {
          columns[j]->fill(segment.first + offset, n, &z[j * tile]);
          margins[j]->apply(&z[j * tile], n);
        }
        if (affine) affine->apply(z.data(), n, tile, x.data());
        integrand(affine ? x.data() : z.data(), n, tile, out + offset);
        if (factor != 1)
          transform(out + offset, n, [scale = factor](double v) { return v * scale; });
      };
      if (offset == 0) {
        spent = seconds(step);
      } else {
        step();
      }
    });
    return spent;
  }
};

}  // namespace quasimc

#endif
