// Globally adaptive Gauss-Kronrod quadrature in one dimension.
#ifndef QUASIMC_RULES_GAUSS_KRONROD_H
#define QUASIMC_RULES_GAUSS_KRONROD_H

#include "points/philox.h"
#include "rules/cuts.h"
#include "rules/gaps.h"

namespace quasimc {

class GaussKronrod final : public Rule {
 public:
  GaussKronrod() = default;

  // `least_checks` is the minimum number of check points used to verify convergence.
  GaussKronrod(Layout layout, std::size_t least_checks, std::uint64_t seed)
      : pieces_(std::move(layout.pieces)), least_checks_(least_checks), seed_(seed % (1ULL << 53)) {
    order();
    for (const Piece& piece : pieces_) {
      if (piece.kind == Piece::Kind::panel) roots_.push_back(piece.span);
    }
  }

  // Adds x as a check point for the next round, if it lies inside a panel.
  void look_at(double x) {
    Piece& piece = piece_at(x);
    if (piece.kind == Piece::Kind::panel && x > piece.span.from && x < piece.span.to) {
      piece.wanted.push_back(x);
    }
  }

  void propose(const Setting& setting) override {
    outcome = Outcome::working;
    if (!totals.empty() && !refine(setting.tolerance) && !propose_check(setting))
      conclude(setting.tolerance);
    points.clear();
    for (const Piece& piece : pieces_) {
      points.insert(points.end(), piece.wanted.begin(), piece.wanted.end());
    }
  }

  void receive(const Values& values, std::size_t outputs) override {
    receive(values.data(), nullptr, outputs);
  }

  // The same for values that have errors of their own.
  void receive(const double* values, const double* errors, std::size_t outputs) {
    const auto is_unfit = [](double value) { return !(std::abs(value) < 1e100); };
    has_not_finite_ =
        has_not_finite_ || std::any_of(values, values + points.size() * outputs, is_unfit);
    std::vector<Piece*> tails;
    for (Piece& piece : pieces_) {
      const std::size_t count = piece.wanted.size();
      if (count == 0) continue;
      piece.receive(values, errors, outputs);
      values += count * outputs;
      if (errors) errors += count * outputs;
      if (piece.kind == Piece::Kind::panel) piece.read_panel(totals);
      if (piece.kind == Piece::Kind::tail) tails.push_back(&piece);
    }
    evaluations_ += points.size();
    points.clear();
    for (Piece* tail : tails) tail->estimates.clear();
    totals = sum_estimates(pieces_, outputs);
    if (tails.empty()) return;
    for (Piece* tail : tails) tail->read_tail(totals);
    totals = sum_estimates(pieces_, outputs);
  }

  [[nodiscard]] Values regions() const override {
    Values rows;
    for (const Piece& piece : pieces_) {
      const Estimate estimate = piece.estimates.empty() ? Estimate{} : piece.estimates[0];
      rows.insert(rows.end(),
                  {piece.span.from, piece.span.to, static_cast<double>(piece.nodes.size()),
                   estimate.size, estimate.error + estimate.irreducible, piece.height(0)});
    }
    return rows;
  }

  void archive(Archive& fields) override {
    Rule::archive(fields);
    fields(pieces_, roots_, features, least_checks_, seed_, evaluations_, checks_done_, searched_,
           checked_, has_not_finite_);
  }

  [[nodiscard]] std::size_t piece_count() const { return pieces_.size(); }

  // The node at which the first output is largest.
  [[nodiscard]] double highest_node() const {
    std::pair<double, double> best{0, 0.5};
    for (const Piece& piece : pieces_) {
      for (std::size_t i = 0; i < piece.nodes.size(); ++i) {
        best = std::max(best, {std::abs(piece.nodes.f(i)[0]), piece.nodes.x(i)});
      }
    }
    return best.second;
  }

  Values features;  // the singularities and jumps located by bracketing

 private:
  void order() {
    std::sort(pieces_.begin(), pieces_.end(),
              [](const Piece& a, const Piece& b) { return a.span.from < b.span.from; });
  }

  Piece& piece_at(double x) {
    const auto above =
        std::partition_point(pieces_.begin() + 1, pieces_.end(),
                             [x](const Piece& piece) { return piece.span.from <= x; });
    return *(above - 1);
  }

  // Must this piece be split even if its error is small? An irregularity at an end is ignored if
  // the neighbour there has much larger values, since it then belongs to the neighbour.
  [[nodiscard]] bool needs_follow_up(std::size_t i) const {
    const Piece& piece = pieces_[i];
    const Irregularity& irregularity = piece.irregularity;
    if (irregularity.kind == Irregularity::Kind::hole) return true;
    if (irregularity.kind != Irregularity::Kind::local || piece.follow_ups == 0) return false;
    const std::size_t next = i + irregularity.end;
    if (irregularity.end == 0 || next >= pieces_.size()) return true;
    return pieces_[next].height(irregularity.output) < 1.5 * piece.height(irregularity.output);
  }

  // Plans the next subdivisions, and returns whether there are any.
  bool refine(const Tolerance& tolerance) {
    // A piece's other fields take about as much room as a hundred values.
    const std::size_t limit = kMostValues / (100 + 24 * totals.size());
    is_full_ = pieces_.size() >= limit;
    if (is_full_) return false;
    const std::size_t most = std::min<std::size_t>((limit - pieces_.size()) / 4 + 1, 4096);
    std::vector<bool> marked = worst_regions(pieces_, totals, tolerance, most, 0);
    Values allowed(totals.size());
    bool lost = true;
    for (std::size_t k = 0; k < totals.size(); ++k) {
      allowed[k] = tolerance.target(totals, k) / 16;
      lost = lost && std::isinf(totals[k].irreducible);
    }
    bool any = false;
    for (std::size_t i = 0; i < pieces_.size() && !lost; ++i) {
      marked[i] = marked[i] || pieces_[i].kind == Piece::Kind::bracket || needs_follow_up(i);
      any = any || marked[i];
    }
    if (!any) return false;
    checked_ = false;
    Pieces fresh;
    for (std::size_t i = 0; i < pieces_.size(); ++i) {
      if (!marked[i] || go_on_in(pieces_[i], allowed)) continue;
      replace(i, Cutter(pieces_[i], totals, allowed).children, fresh);
    }
    merge(fresh);
    return true;
  }

  void replace(std::size_t i, Pieces children, Pieces& fresh) {
    pieces_[i] = std::move(children.back());
    std::move(children.begin(), children.end() - 1, std::back_inserter(fresh));
  }

  void merge(Pieces& fresh) {
    std::move(fresh.begin(), fresh.end(), std::back_inserter(pieces_));
    order();
  }

  // Tries to refine a piece without splitting it, by bracketing an irregularity or by extending a
  // tail. Returns whether it asked for more points.
  bool go_on_in(Piece& piece, const Values& allowed) {
    const Irregularity& irregularity = piece.irregularity;
    if (piece.kind == Piece::Kind::tail) return deepen_if_short(piece, allowed);
    if (piece.kind == Piece::Kind::bracket) {
      piece.bracket.narrow(Samples(piece.bracket.known), irregularity.output,
                           allowed[irregularity.output] / 64);
    } else {
      const bool local = irregularity.kind == Irregularity::Kind::local;
      if (!local || !piece.suspect || (irregularity.end != 0 && piece.is_open(irregularity.end)))
        return false;
      piece.kind = Piece::Kind::bracket;
      piece.bracket.from = irregularity.end < 0 ? piece.span.from : irregularity.from;
      piece.bracket.to = irregularity.end > 0 ? piece.span.to : irregularity.to;
      piece.bracket.centre = piece.bracket.from / 2 + piece.bracket.to / 2;
    }
    if (piece.bracket.found != Bracket::Found::nothing_yet) {
      if (features.size() < 64) features.push_back(piece.bracket.centre);
      return false;
    }
    piece.wanted = piece.bracket.grid();
    return true;
  }

  bool deepen_if_short(Piece& tail, const Values& allowed) const {
    for (std::size_t k = 0; k < totals.size() && tail.can_deepen(); ++k) {
      const TailReading reading(tail.span, tail.nodes, k, totals[k].size);
      const bool matters = reading.beyond > std::min(allowed[k], tail.estimates[k].error / 2);
      if (reading.cut || !matters) continue;
      tail.deepen();
      if (!tail.wanted.empty()) return true;
    }
    return false;
  }

  // Plans check points to verify convergence, or a denser search if an output has been 0 everywhere
  // so far. Returns whether there are any.
  bool propose_check(const Setting& setting) {
    const auto is_lost = [](const Estimate& total) { return std::isinf(total.irreducible); };
    if (is_full_ || std::all_of(totals.begin(), totals.end(), is_lost)) return false;
    std::size_t count =
        std::max({least_checks_, least_checks_ / 10 * roots_.size(), evaluations_ / 8});
    if (checked_) {
      count = std::max(8 * searched_, 8 * least_checks_);
      if (!setting.tolerance.sees_nothing(totals) || count > setting.most_searched) return false;
      if (has_not_finite_ && GapFinder(pieces_, 0).find().outcome != Outcome::met) return false;
      const bool first = searched_ == 0;
      searched_ = count;
      if (first && look_at_ends()) return true;
    }
    checked_ = true;
    // Stratified sampling: one random point in each of `cells` equal parts of each initial panel.
    Words words({replicate_key(seed_, ++checks_done_), 0, Purpose::jitter});
    const std::size_t cells = std::min<std::size_t>(count, 1 << 19) / roots_.size() + 1;
    for (const Span& root : roots_) {
      for (std::size_t i = 0; i < cells; ++i) {
        const double part = (i + 0x1p-53 * static_cast<double>(words.next() >> 11)) / cells;
        look_at(root.at(2 * part - 1));
      }
    }
    return true;
  }

  // Looks for mass very near each end of the range, by extending tails and grading the end panels.
  bool look_at_ends() {
    bool any = false;
    Pieces fresh;
    for (std::size_t i = 0; i < pieces_.size(); ++i) {
      Piece& piece = pieces_[i];
      if (piece.kind == Piece::Kind::tail && piece.can_deepen()) piece.deepen();
      if (piece.kind == Piece::Kind::panel && (i == 0 || i + 1 == pieces_.size())) {
        replace(i, Cutter(piece, i == 0 ? -1 : 1).children, fresh);
      }
      any = any || !piece.wanted.empty();
    }
    merge(fresh);
    return any;
  }

  void conclude(const Tolerance& tolerance) {
    outcome = Outcome::met;
    where.clear();
    for (std::size_t k = 0; k < totals.size(); ++k) {
      if (!tolerance.is_met(totals, k)) explain_error(k);
      const Gap gap = has_not_finite_ ? GapFinder(pieces_, k).find() : Gap{};
      if (gap.outcome == Outcome::met) continue;
      totals[k].irreducible = kInfinity;
      if (outcome == Outcome::missing) continue;
      outcome = gap.outcome;
      where = {gap.from, gap.to};
    }
  }

  // Takes the outcome from the piece that has most of an output's error.
  void explain_error(std::size_t k) {
    const auto error = [k](const Piece& piece) {
      return piece.estimates[k].irreducible + piece.estimates[k].error;
    };
    const Piece& worst =
        *std::max_element(pieces_.begin(), pieces_.end(),
                          [&](const Piece& a, const Piece& b) { return error(a) < error(b); });
    const Outcome own = is_full_ ? Outcome::memory : worst.limit;
    if (own <= outcome) return;
    outcome = own;
    const Span& span = worst.span;
    if (worst.kind != Piece::Kind::tail) {
      where = {span.at(0)};
    } else if (own == Outcome::missing) {
      where = {worst.irregularity.from, is_outward(span) ? span.side * kInfinity : span.origin};
    } else {
      // A signed zero records which side of the origin the tail is on.
      where = {is_outward(span)   ? span.side * kInfinity
               : span.origin == 0 ? span.side * 0
                                  : span.origin};
    }
  }

  Pieces pieces_;  // in order
  std::vector<Span> roots_;
  std::size_t least_checks_ = 0;
  std::uint64_t seed_ = 0;
  std::size_t evaluations_ = 0;
  std::size_t checks_done_ = 0;
  std::size_t searched_ = 0;
  bool checked_ = false;
  bool has_not_finite_ = false;  // has any value been too large, or missing?
  bool is_full_ = false;
};

}  // namespace quasimc

#endif
