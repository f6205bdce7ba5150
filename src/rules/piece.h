// A piece of the line: a panel, a panel in which a search is under way, or a tail.
#ifndef QUASIMC_RULES_PIECE_H
#define QUASIMC_RULES_PIECE_H

#include "rules/tail.h"
#include "rules/zoom.h"

namespace quasimc {

struct Piece {
  enum class Kind : int { panel, zoom, tail };

  // The generations for which trouble is followed though it neither grows nor matters: the flank of
  // a narrow peak looks like that.
  static constexpr int kDoubt = 2;

  Kind kind = Kind::panel;
  Span span;
  Values wanted;          // the points that it waits for, a panel's nodes first
  std::size_t pairs = 0;  // how many pairs of points beside an end follow those nodes
  Samples nodes;          // or the rungs of a tail
  Samples witnesses;
  Values blur;  // of each output
  Shares shares;
  Trouble trouble;
  Zoom zoom;
  double inherited = 0;  // the amplitude of its parent's trouble
  int doubt = kDoubt;
  bool suspect = false;  // was it cut out round its parent's trouble?
  bool deep = false;     // has a tail all its rungs?
  Outcome flaw = Outcome::rounding;

  void archive(Archive& fields) {
    fields(kind, span, wanted, pairs, nodes, witnesses, blur, shares, flaw, trouble);
    if (kind == Kind::zoom) fields(zoom);
    fields(inherited, doubt, suspect, deep);
  }

  static Piece panel(const Span& span) {
    Piece piece;
    piece.span = span;
    piece.wanted.reserve(kPanelNodes + 2);
    for (const double t : kronrod().nodes) piece.wanted.push_back(span.at(t));
    return piece;
  }

  static Piece tail(const Span& span) {
    Piece piece;
    piece.kind = Kind::tail;
    piece.span = span;
    piece.wanted = rungs_past(span, span.slope(edge_of(span)), false);
    piece.wanted.insert(piece.wanted.begin(), edge_of(span));
    return piece;
  }

  // Takes the values at the points wanted, and any errors that they have.
  void take(const double* values, const double* errors, std::size_t outputs) {
    const bool searching = kind == Kind::zoom;
    if (searching) zoom.known = {};
    blur.resize(outputs);
    (searching           ? zoom.known
     : nodes.size() == 0 ? nodes
                         : witnesses)
        .data.reserve((wanted.size() + 2) * (outputs + 1));
    for (std::size_t i = 0; i < wanted.size(); ++i) {
      if (i >= kPanelNodes && i < kPanelNodes + 2 * pairs) {
        take_pair(i++, values, outputs);
        continue;
      }
      const bool is_node = kind == Kind::tail || nodes.size() < kPanelNodes;
      Samples& samples = searching ? zoom.known : is_node ? nodes : witnesses;
      samples.add(wanted[i], values + i * outputs, outputs);
      for (std::size_t k = 0; errors && !searching && k < outputs; ++k) {
        blur[k] = std::max(blur[k], errors[i * outputs + k] * span.slope(wanted[i]));
      }
    }
    wanted = {};
    pairs = 0;
  }

  // `totals` tell which output matters most. They are empty at first.
  void read_panel(const Shares& totals) {
    const std::size_t outputs = nodes.outputs;
    const bool is_new = shares.empty();
    std::vector<PanelReading> readings;
    readings.reserve(outputs);
    for (std::size_t k = 0; k < outputs; ++k) readings.emplace_back(span, nodes, k, blur[k]);
    const double hole = hear_witnesses(readings);
    shares.resize(outputs);
    const double before = is_new ? inherited : trouble.amplitude;
    double worst = -1;
    for (std::size_t k = 0; k < outputs; ++k) {
      shares[k] = readings[k].share;
      const double scale = std::max(shares[k].size, totals.empty() ? 0 : totals[k].size) + 1e-300;
      const bool local = readings[k].trouble.kind == Trouble::Kind::local;
      const double weight = std::min(shares[k].error / scale, 1.0) + local;
      if (weight > worst) trouble = readings[k].trouble;
      worst = std::max(worst, weight);
    }
    if (!std::isnan(hole)) trouble = {Trouble::Kind::hole, hole, hole, 0, 0, 0};
    if (trouble.amplitude > 4 * before) doubt = kDoubt;
    if (!span.is_atomic()) return;
    trouble = {};
    for (Share& share : shares) {
      if (share.error > share.stuck) flaw = Outcome::pole;
      share = {share.value, 0, share.stuck + share.error, share.size};
    }
  }

  // `totals` are those of the panels.
  void read_tail(const Shares& totals) {
    shares.resize(nodes.outputs);
    trouble = {};
    flaw = Outcome::rounding;
    for (std::size_t k = 0; k < shares.size(); ++k) {
      const TailReading reading(span, nodes, k, totals[k].size);
      Share& share = shares[k] = reading.share;
      for (std::size_t i = 0; i < reading.errors.size(); ++i) {
        const bool open = is_outward(span) ? reading.distance(i) < 1e280
                                           : reading.distance(i) > 1.5 * finest_panel(span.origin);
        (open ? share.error : share.stuck) += reading.errors[i];
      }
      const bool longer = can_deepen() && !reading.cut && reading.flaw != Outcome::oscillates;
      (longer ? share.error : share.stuck) += reading.beyond;
      if (share.stuck > 0) flaw = std::max(flaw, reading.flaw);
      share.stuck += 8 * kRounding * share.size + 4 * blur[k];
      if (reading.bump > 0 && share.error > 0) trouble = {Trouble::Kind::local, 0, 0, 0, 0, k};
      if (std::isnan(reading.broken)) continue;
      share.stuck = kEndless;
      flaw = reading.flaw;
      trouble.from = reading.broken;
    }
  }

  [[nodiscard]] bool can_deepen() const { return !deep && (is_outward(span) || span.origin == 0); }

  void deepen() {
    deep = true;
    wanted = rungs_past(span, span.slope(nodes.x(nodes.size() - 1)), true);
  }

  // Is there no value at an end, -1 or 1, so that it may be singular?
  [[nodiscard]] bool is_open(int end) const {
    return !witnesses.has(end < 0 ? span.from : span.to);
  }

  // Makes witnesses of the finite samples that lie in it.
  void inherit(const Samples& samples) {
    for (std::size_t i = 0; i < samples.size(); ++i) {
      const double x = samples.x(i);
      if (x >= span.from && x <= span.to && samples.is_finite(i)) witnesses.add(samples, i);
    }
  }

  // The largest magnitude of an output at its nodes.
  [[nodiscard]] double height(std::size_t k) const {
    double most = 0;
    for (std::size_t i = 0; i < nodes.size(); ++i) most = std::max(most, std::abs(nodes.f(i)[k]));
    return most;
  }

 private:
  // Keeps the witnesses that are ends or have something to tell. Gives the place of a lone value
  // that is not finite, or NaN.
  double hear_witnesses(std::vector<PanelReading>& readings) {
    double hole = kUnknown;
    std::size_t holes = 0;
    for (std::size_t i = 0; i < kPanelNodes; ++i) {
      if (!nodes.is_finite(i)) hole = nodes.x(i);
      holes += !nodes.is_finite(i);
    }
    Samples kept;
    std::array<double, kPanelNodes> lagrange{};
    for (std::size_t i = 0; i < witnesses.size(); ++i) {
      const double x = witnesses.x(i);
      bool keep = x == span.from || x == span.to;
      if (!witnesses.is_finite(i)) {
        if (!keep && holes == 0) hole = x;
        continue;
      }
      const double t = span.local(x);
      kronrod().lagrange(t, lagrange.data());
      for (PanelReading& reading : readings) keep |= reading.hear(witnesses, i, t, lagrange.data());
      if (keep) kept.add(witnesses, i);
    }
    witnesses = std::move(kept);
    return holes > 1 ? kUnknown : hole;
  }

  // So near an end, cancellation spoils many a value, so a pair counts only if its two agree.
  void take_pair(std::size_t i, const double* values, std::size_t outputs) {
    const double* own = values + i * outputs;
    for (std::size_t k = 0; k < outputs; ++k) {
      const double other = own[outputs + k];
      if (!std::isfinite(other) || !(std::abs(own[k] - other) <= 0.01 * std::abs(other))) return;
    }
    witnesses.add(wanted[i], own, outputs);
  }
};

using Pieces = std::vector<Piece>;

}  // namespace quasimc

#endif
