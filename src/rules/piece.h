// A piece of the range: a panel, a panel in which a feature is being bracketed, or a tail.
#ifndef QUASIMC_RULES_PIECE_H
#define QUASIMC_RULES_PIECE_H

#include "rules/bracket.h"
#include "rules/tail.h"

namespace quasimc {

struct Piece {
  enum class Kind : int { panel, bracket, tail };

  // A local irregularity is followed for this many subdivisions even if it is small and does not
  // grow, since it may be the edge of a narrow peak.
  static constexpr int kFollowUps = 2;

  Kind kind = Kind::panel;
  Span span;
  Values wanted;          // the points that it waits for, a panel's nodes first
  std::size_t pairs = 0;  // how many pairs of points beside an end follow those nodes
  Samples nodes;          // of the panel or the tail
  Samples check_points;
  Values value_error;  // of each output
  Estimates estimates;
  Irregularity irregularity;
  Bracket bracket;
  double inherited = 0;  // the amplitude of its parent's irregularity
  int follow_ups = kFollowUps;
  bool suspect = false;  // was it cut out round its parent's irregularity?
  bool deep = false;     // has the tail been extended as far as it can go?
  Outcome limit = Outcome::rounding;

  void archive(Archive& fields) {
    fields(kind, span, wanted, pairs, nodes, check_points, value_error, estimates, limit,
           irregularity);
    if (kind == Kind::bracket) fields(bracket);
    fields(inherited, follow_ups, suspect, deep);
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
    piece.wanted = tail_nodes(span, span.slope(edge_of(span)), false);
    piece.wanted.insert(piece.wanted.begin(), edge_of(span));
    return piece;
  }

  // Takes the values at the points wanted, and any errors that they have.
  void receive(const double* values, const double* errors, std::size_t outputs) {
    const bool searching = kind == Kind::bracket;
    if (searching) bracket.known = {};
    value_error.resize(outputs);
    (searching           ? bracket.known
     : nodes.size() == 0 ? nodes
                         : check_points)
        .data.reserve((wanted.size() + 2) * (outputs + 1));
    for (std::size_t i = 0; i < wanted.size(); ++i) {
      if (i >= kPanelNodes && i < kPanelNodes + 2 * pairs) {
        receive_pair(i++, values, outputs);
        continue;
      }
      const bool is_node = kind == Kind::tail || nodes.size() < kPanelNodes;
      Samples& samples = searching ? bracket.known : is_node ? nodes : check_points;
      samples.add(wanted[i], values + i * outputs, outputs);
      for (std::size_t k = 0; errors && !searching && k < outputs; ++k) {
        value_error[k] = std::max(value_error[k], errors[i * outputs + k] * span.slope(wanted[i]));
      }
    }
    wanted = {};
    pairs = 0;
  }

  // Computes a panel's estimates. `totals` decide which output's irregularity is kept, and are
  // empty in the first round.
  void read_panel(const Estimates& totals) {
    const std::size_t outputs = nodes.outputs;
    const bool is_new = estimates.empty();
    std::vector<PanelReading> readings;
    readings.reserve(outputs);
    for (std::size_t k = 0; k < outputs; ++k) readings.emplace_back(span, nodes, k, value_error[k]);
    const double hole = compare_check_points(readings);
    estimates.resize(outputs);
    const double before = is_new ? inherited : irregularity.amplitude;
    double worst = -1;
    for (std::size_t k = 0; k < outputs; ++k) {
      estimates[k] = readings[k].estimate;
      const double scale =
          std::max(estimates[k].size, totals.empty() ? 0 : totals[k].size) + 1e-300;
      const bool local = readings[k].irregularity.kind == Irregularity::Kind::local;
      const double weight = std::min(estimates[k].error / scale, 1.0) + local;
      if (weight > worst) irregularity = readings[k].irregularity;
      worst = std::max(worst, weight);
    }
    if (!std::isnan(hole)) irregularity = {Irregularity::Kind::hole, hole, hole, 0, 0, 0};
    if (irregularity.amplitude > 4 * before) follow_ups = kFollowUps;
    if (!span.is_atomic()) return;
    irregularity = {};
    for (Estimate& estimate : estimates) {
      if (estimate.error > estimate.irreducible) limit = Outcome::pole;
      estimate = {estimate.value, 0, estimate.irreducible + estimate.error, estimate.size};
    }
  }

  // Computes a tail's estimates. `totals` are sums over the other pieces.
  void read_tail(const Estimates& totals) {
    estimates.resize(nodes.outputs);
    irregularity = {};
    limit = Outcome::rounding;
    for (std::size_t k = 0; k < estimates.size(); ++k) {
      const TailReading reading(span, nodes, k, totals[k].size);
      Estimate& estimate = estimates[k] = reading.estimate;
      for (std::size_t i = 0; i < reading.errors.size(); ++i) {
        const bool open = is_outward(span) ? reading.distance(i) < 1e280
                                           : reading.distance(i) > 1.5 * finest_panel(span.origin);
        (open ? estimate.error : estimate.irreducible) += reading.errors[i];
      }
      const bool longer = can_deepen() && !reading.cut && reading.limit != Outcome::oscillates;
      (longer ? estimate.error : estimate.irreducible) += reading.beyond;
      if (estimate.irreducible > 0) limit = std::max(limit, reading.limit);
      estimate.irreducible += 8 * kRounding * estimate.size + 4 * value_error[k];
      if (reading.bump > 0 && estimate.error > 0)
        irregularity = {Irregularity::Kind::local, 0, 0, 0, 0, k};
      if (std::isnan(reading.broken)) continue;
      estimate.irreducible = kInfinity;
      limit = reading.limit;
      irregularity.from = reading.broken;
    }
  }

  [[nodiscard]] bool can_deepen() const { return !deep && (is_outward(span) || span.origin == 0); }

  void deepen() {
    deep = true;
    wanted = tail_nodes(span, span.slope(nodes.x(nodes.size() - 1)), true);
  }

  // Is the value at the lower (-1) or upper (1) end unknown? Such an end may be singular.
  [[nodiscard]] bool is_open(int end) const {
    return !check_points.has(end < 0 ? span.from : span.to);
  }

  // Makes check points of the finite samples that lie in it.
  void inherit(const Samples& samples) {
    for (std::size_t i = 0; i < samples.size(); ++i) {
      const double x = samples.x(i);
      if (x >= span.from && x <= span.to && samples.is_finite(i)) check_points.add(samples, i);
    }
  }

  // The largest magnitude of an output at its nodes.
  [[nodiscard]] double height(std::size_t k) const {
    double most = 0;
    for (std::size_t i = 0; i < nodes.size(); ++i) most = std::max(most, std::abs(nodes.f(i)[k]));
    return most;
  }

 private:
  // Keeps the check points that are ends or disagree with the interpolant. Returns the position of
  // an isolated non-finite value, or NaN if there is none.
  double compare_check_points(std::vector<PanelReading>& readings) {
    double hole = kUnknown;
    std::size_t holes = 0;
    for (std::size_t i = 0; i < kPanelNodes; ++i) {
      if (!nodes.is_finite(i)) hole = nodes.x(i);
      holes += !nodes.is_finite(i);
    }
    Samples kept;
    std::array<double, kPanelNodes> lagrange{};
    for (std::size_t i = 0; i < check_points.size(); ++i) {
      const double x = check_points.x(i);
      bool keep = x == span.from || x == span.to;
      if (!check_points.is_finite(i)) {
        if (!keep && holes == 0) hole = x;
        continue;
      }
      const double t = span.local(x);
      kronrod().lagrange(t, lagrange.data());
      for (PanelReading& reading : readings)
        keep |= reading.compare(check_points, i, t, lagrange.data());
      if (keep) kept.add(check_points, i);
    }
    check_points = std::move(kept);
    return holes > 1 ? kUnknown : hole;
  }

  // This close to an end, cancellation often spoils the integrand's value. So a pair of points
  // gives a check point only if its two values agree to 1%.
  void receive_pair(std::size_t i, const double* values, std::size_t outputs) {
    const double* own = values + i * outputs;
    for (std::size_t k = 0; k < outputs; ++k) {
      const double other = own[outputs + k];
      if (!std::isfinite(other) || !(std::abs(own[k] - other) <= 0.01 * std::abs(other))) return;
    }
    check_points.add(wanted[i], own, outputs);
  }
};

using Pieces = std::vector<Piece>;

}  // namespace quasimc

#endif
