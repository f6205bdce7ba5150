// Locates a jump, a kink, a peak or a pole by bracketing. Each round divides the bracket into 16
// cells, and keeps the two on either side of the largest second difference.
#ifndef QUASIMC_RULES_BRACKET_H
#define QUASIMC_RULES_BRACKET_H

#include "rules/panel.h"

namespace quasimc {

struct Bracket {
  enum class Found : int {
    nothing_yet,
    smooth,  // the bracket is as wide as the feature
    clean,   // a jump or a kink, with smooth sides
    steep,   // a cusp, or a weak pole that is by now too narrow to matter
    pole     // at `centre`, to machine precision
  };

  static constexpr std::size_t kCells = 16;

  double from = 0;
  double centre = 0;
  double to = 0;
  double mass = kInfinity;  // the last second difference, times the width of its cells
  double amplitude = 0;
  double first = 0;  // the amplitude of the first round
  int level = 0;
  Found found = Found::nothing_yet;
  Samples known;  // the points of the last round that lie in the bracket

  void archive(Archive& fields) {
    fields(from, centre, to, mass, amplitude, first, level, found, known);
  }

  [[nodiscard]] Values grid() const {
    Values x(kCells + 1);
    for (std::size_t i = 0; i < kCells / 2; ++i) {
      const double part = static_cast<double>(i) * 2 / kCells;
      x[i] = from + part * (centre - from);
      x[kCells / 2 + i] = centre + part * (to - centre);
    }
    x[kCells] = to;
    return x;
  }

  // Narrows the bracket, given the values on grid(). A feature with less mass than `negligible`
  // need not be located more precisely.
  void narrow(const Samples& samples, std::size_t k, double negligible) {
    if (is_at_hole(samples, k)) return;
    const auto f = [&](std::size_t i) { return PanelReading::weighted(Span{}, samples, i, k); };
    std::array<double, kCells> bends{};
    for (std::size_t i = 1; i < kCells; ++i) bends[i] = std::abs(f(i - 1) - 2 * f(i) + f(i + 1));
    const std::size_t peak = std::max_element(bends.begin() + 1, bends.end()) - bends.begin();
    double aside = 0;
    for (std::size_t i = 1; i < kCells; ++i) {
      if (i + 3 <= peak || i >= peak + 3) aside = std::max(aside, bends[i]);
    }
    const double before = mass;
    const double highest = amplitude;
    amplitude = bends[peak];
    mass = amplitude * (to - from) / kCells;
    if (++level == 1) first = amplitude;
    if (to - from <= kCells * spacing()) {
      finish_at_last_bit(samples, k, amplitude > highest / 4 && aside > 1e-3 * amplitude);
      return;
    }
    if (aside >= 0.3 * amplitude) {
      found = Found::smooth;
      known = samples;
      return;
    }
    keep(samples, peak - 1, peak, peak + 1);
    // Near machine precision, each cell must span a whole number of doubles.
    if (to - from < kCells * spacing()) {
      from = std::max(centre - kCells / 2.0 * spacing(), samples.x(0));
      to = std::min(centre + kCells / 2.0 * spacing(), samples.x(kCells));
    }
    // A pole is located to machine precision, since panels near a misplaced pole would give noise.
    const bool clean = aside < 1e-3 * amplitude;
    const bool bounded = clean || amplitude < first / 4 || mass <= 1e-6 * negligible;
    if (level >= 2 && mass <= negligible && mass < before / 2 && bounded) {
      found = clean ? Found::clean : Found::steep;
    } else if (level >= 24) {
      // Only near 0 are doubles dense enough for this many rounds.
      found = clean ? Found::clean : Found::pole;
      if (from <= 0 && to >= 0) centre = 0;
    }
  }

 private:
  [[nodiscard]] double spacing() const {
    return std::nextafter(std::abs(centre), kInfinity) - std::abs(centre);
  }

  void keep(const Samples& samples, std::size_t start, std::size_t middle, std::size_t last) {
    from = samples.x(start);
    centre = samples.x(middle);
    to = samples.x(last);
    known = {};
    for (std::size_t i = start; i <= last; ++i) known.add(samples, i);
  }

  // If the value is non-finite at exactly one interior point, that point is the pole.
  bool is_at_hole(const Samples& samples, std::size_t k) {
    double place = kUnknown;
    for (std::size_t i = 0; i <= kCells; ++i) {
      if (std::isfinite(samples.f(i)[k]) || samples.x(i) == place) continue;
      if (!std::isnan(place)) return false;
      place = samples.x(i);
    }
    if (!(place > from && place < to)) return false;
    centre = place;
    found = Found::pole;
    return true;
  }

  void finish_at_last_bit(const Samples& samples, std::size_t k, bool singular) {
    const auto height = [&](std::size_t i) { return std::abs(samples.f(i)[k] - samples.f(0)[k]); };
    std::size_t top = kCells / 2;
    for (std::size_t i = 0; i <= kCells; ++i) top = height(i) > height(top) ? i : top;
    keep(samples, 0, top, kCells);
    found = singular ? Found::pole : Found::clean;
  }
};

}  // namespace quasimc

#endif
