// How a range is divided into pieces: the initial layout, and the subdivision of a piece whose
// error is too large.
#ifndef QUASIMC_RULES_CUTS_H
#define QUASIMC_RULES_CUTS_H

#include "rules/piece.h"

namespace quasimc {

// Adds panels from `start` to `stop`, integrated in the logarithm of the distance from `origin`.
// The first `steady` have equal widths in that variable, and later ones grow.
inline void add_scales(double origin, double start, double stop, int steady, Pieces& out) {
  const double side = start > origin ? 1 : -1;
  const double last = std::abs(stop - origin);
  const double way = last > std::abs(start - origin) ? 1 : -1;
  for (double bits = 3; start != stop; bits *= --steady > 0 ? 1 : 1.5) {
    const double distance = std::abs(start - origin);
    const bool ends = std::abs(std::log2(last) - std::log2(distance)) <= 1.4 * bits;
    const double next = ends ? stop : origin + side * distance * std::exp2(way * std::floor(bits));
    const Span span{std::min(start, next), std::max(start, next), origin, side};
    if (span.from < span.to) out.push_back(Piece::panel(span));
    start = next;
    bits = std::min(bits, 32.0);
  }
}

// Adds a graded mesh from `far` to `near`, towards a singularity at `origin`. If `near` is the
// origin, the last piece is a tail that starts about `tail` from it.
inline void add_graded(double origin, double near, double far, double tail, Pieces& out) {
  if (near == far) return;
  const double side = far > origin ? 1 : -1;
  const double length = std::abs(far - origin);
  const auto plain = [&](double a, double b) {
    out.push_back(Piece::panel({std::min(a, b), std::max(a, b)}));
  };
  const double edge = std::max(std::exp2(std::floor(std::log2(tail))), finest_panel(origin));
  const double stop = near == origin ? origin + side * edge : near;
  if (std::abs(stop - origin) < length / 8) {
    const double quarter = origin + side * length / 4;
    plain(quarter, far);
    add_scales(origin, quarter, stop, 0, out);
    far = stop;
  }
  if (near == origin && std::abs(far - origin) > finest_panel(origin) / 32) {
    out.push_back(Piece::tail({std::min(origin, far), std::max(origin, far), origin, side}));
  } else if (near != far) {
    plain(near, far);
  }
}

// The first pieces of a range.
class Layout {
 public:
  // A plain range gets `panels` panels.
  Layout(double lower, double upper, int panels, Values poles)
      : lower_(lower), upper_(upper), panels_(panels), poles_(std::move(poles)) {
    Values marks = poles_;
    marks.insert(marks.end(), {lower, upper});
    if (is_wide(lower, upper) && lower < 0 && upper > 0) marks.push_back(0);
    std::sort(marks.begin(), marks.end());
    marks.erase(std::unique(marks.begin(), marks.end()), marks.end());
    for (std::size_t i = 0; i + 1 < marks.size(); ++i) add_stretch(marks[i], marks[i + 1]);
    for (Piece& piece : pieces) add_check_points(piece);
  }

  // Is the range so wide that equal panels could miss a feature of width 1?
  static bool is_wide(double from, double to) { return to - from > 100; }

  Pieces pieces;

 private:
  [[nodiscard]] bool is_pole(double x) const {
    return std::find(poles_.begin(), poles_.end(), x) != poles_.end();
  }

  void add_stretch(double from, double to) {
    if (std::isinf(from)) return add_wide(to, from);
    if (std::isinf(to)) return add_wide(from, to);
    if (!is_wide(from, to)) return add_plain(from, to, panels_);
    const double margin = to / 8 - from / 8;
    const bool below = std::abs(from) <= std::abs(to) || is_pole(from);
    const bool above = std::abs(from) > std::abs(to) || is_pole(to);
    if (below) add_wide(from, from + margin);
    if (above) add_wide(to, to - margin);
    add_plain(below ? from + margin : from, above ? to - margin : to, panels_);
  }

  void add_plain(double from, double to, int panels) {
    if (is_pole(from) || is_pole(to)) panels = std::max(panels, 2);
    const double width = to / panels - from / panels;
    for (int i = 0; i < panels; ++i) {
      const double a = from + i * width;
      const double b = i + 1 == panels ? to : from + (i + 1) * width;
      if (is_pole(a) || is_pole(b)) {
        const double origin = is_pole(a) ? a : b;
        add_graded(origin, origin, is_pole(a) ? b : a, 0x1p-16 * width, pieces);
      } else if (a < b) {
        pieces.push_back(Piece::panel({a, b}));
      }
    }
  }

  // Covers distances from 1 to 2^21 with panels, since most integrands have their mass there. On an
  // infinite range, the geometric nodes of a tail cover the rest.
  void add_wide(double origin, double far) {
    const double side = far > origin ? 1 : -1;
    const double unit = std::max(1.0, 0x1p-30 * std::abs(origin));
    const double first = origin + side * std::min(unit, std::abs(far - origin) / 2);
    if (is_pole(origin) || (origin == 0 && std::isinf(far))) {
      add_graded(origin, origin, first, 0x1p-10 * unit, pieces);
    } else {
      pieces.push_back(Piece::panel({std::min(origin, first), std::max(origin, first)}));
    }
    const double reach = std::max(0x1p21, 16 * std::abs(origin));
    const double last = std::isinf(far) ? origin + side * std::min(reach, 1e290) : far;
    add_scales(origin, first, last, 8, pieces);
    if (std::isinf(far)) {
      pieces.push_back(Piece::tail({std::min(last, far), std::max(last, far), origin, side}));
    }
  }

  // Adds a panel's ends as check points. An end of the whole range is never evaluated, so points
  // close to it are used instead.
  void add_check_points(Piece& piece) const {
    if (piece.kind != Piece::Kind::panel) return;
    Values others;
    for (const int end : {-1, 1}) {
      const double x = end < 0 ? piece.span.from : piece.span.to;
      if (x != lower_ && x != upper_) {
        others.push_back(x);
        continue;
      }
      others.push_back(piece.span.at(end * (1 - 0x1p-11)));
      for (const double gap : {0.7, 1.0})
        piece.wanted.push_back(piece.span.at(end * (1 - gap * 0x1p-33)));
      ++piece.pairs;
    }
    piece.wanted.insert(piece.wanted.end(), others.begin(), others.end());
  }

  double lower_;
  double upper_;
  int panels_;
  Values poles_;
};

// Subdivides a piece. The results are in `children`.
class Cutter {
 public:
  // `allowed` is the error that a tail may keep, for each output.
  Cutter(const Piece& parent, const Estimates& totals, const Values& allowed) : parent_(parent) {
    if (parent.kind == Piece::Kind::tail) {
      cut_tail(totals, allowed);
    } else if (parent.kind == Piece::Kind::bracket) {
      cut_at_find();
    } else {
      cut_panel();
    }
    for (Piece& child : children) {
      if (child.kind == Piece::Kind::panel) pass_on(child);
    }
  }

  // Grades a panel towards its lower (-1) or upper (1) end.
  Cutter(const Piece& parent, int end) : parent_(parent) {
    grade(end < 0 ? parent.span.from : parent.span.to, end < 0 ? parent.span.to : parent.span.from);
    for (Piece& child : children) {
      if (child.kind == Piece::Kind::panel) pass_on(child);
    }
  }

  Pieces children;

 private:
  void pass_on(Piece& child) const {
    const bool searched = parent_.kind == Piece::Kind::bracket;
    child.inherit(parent_.nodes);
    child.inherit(parent_.check_points);
    if (searched) child.inherit(parent_.bracket.known);
    if (parent_.kind != Piece::Kind::tail) {
      child.inherited =
          std::max(parent_.irregularity.amplitude, searched ? parent_.bracket.amplitude : 0);
      child.follow_ups = searched ? 0 : std::max(parent_.follow_ups - 1, 0);
    }
    for (const double x : {child.span.from, child.span.to}) {
      const bool inside = x > parent_.span.from && x < parent_.span.to && x != hole_;
      if (inside && !child.check_points.has(x)) child.wanted.push_back(x);
    }
  }

  void cut_at(Values cuts) {
    const Span& span = parent_.span;
    cuts.insert(cuts.end(), {span.from, span.to});
    std::sort(cuts.begin(), cuts.end());
    for (std::size_t i = 0; i + 1 < cuts.size(); ++i) {
      if (cuts[i] < cuts[i + 1]) children.push_back(Piece::panel(span.part(cuts[i], cuts[i + 1])));
    }
  }

  // The tail starts closer to the origin than any check point, so that the panels inherit them all.
  void grade(double origin, double far) {
    double tail = 0x1p-12 * std::abs(far - origin);
    for (std::size_t i = 0; i < parent_.check_points.size(); ++i) {
      const double distance = std::abs(parent_.check_points.x(i) - origin);
      if (distance > 0) tail = std::min(tail, distance);
    }
    hole_ = origin;
    add_graded(origin, origin, far, tail, children);
  }

  void cut_panel() {
    const Irregularity& irregularity = parent_.irregularity;
    const Samples& nodes = parent_.nodes;
    const Span& span = parent_.span;
    const double centre = nodes.x(kPanelNodes / 2);
    if (irregularity.kind == Irregularity::Kind::hole) {
      hole_ = irregularity.from;
      cut_at({hole_});
    } else if (irregularity.kind == Irregularity::Kind::none) {
      cut_at({centre});
    } else if (irregularity.kind == Irregularity::Kind::spread) {
      cut_at({nodes.x(7), centre, nodes.x(13)});
    } else if (irregularity.end != 0 && parent_.is_open(irregularity.end)) {
      grade(irregularity.end < 0 ? span.from : span.to, irregularity.end < 0 ? span.to : span.from);
    } else {
      const double from = irregularity.end < 0 ? span.from : irregularity.from;
      const double to = irregularity.end > 0 ? span.to : irregularity.to;
      cut_at({from, to, centre < from || centre > to ? centre : to});
      for (Piece& child : children) child.suspect = child.span.from == from;
    }
  }

  void cut_at_find() {
    const Bracket& bracket = parent_.bracket;
    const Span& span = parent_.span;
    if (bracket.found == Bracket::Found::pole) {
      hole_ = bracket.centre;
      for (const double far : {span.from, span.to}) {
        add_graded(hole_, hole_, far, 0x1p-12 * std::abs(far - hole_), children);
      }
    } else if (bracket.found == Bracket::Found::clean) {
      cut_at({bracket.from, bracket.to});
    } else {
      const double middle = bracket.from / 2 + bracket.to / 2;
      add_graded(middle, bracket.from, span.from, 1, children);
      children.push_back(Piece::panel({bracket.from, middle}));
      children.push_back(Piece::panel({middle, bracket.to}));
      add_graded(middle, bracket.to, span.to, 1, children);
    }
  }

  // Replaces the part of a tail that has significant error by panels.
  void cut_tail(const Estimates& totals, const Values& allowed) {
    const Span& span = parent_.span;
    const bool outward = is_outward(span);
    double distance = span.slope(edge_of(span)) * (outward ? 2 : 0.5);
    for (std::size_t k = 0; k < totals.size(); ++k) {
      const double own = TailReading(span, parent_.nodes, k, totals[k].size).enough(allowed[k]);
      distance = outward ? std::max(distance, own) : std::min(distance, own);
    }
    distance = std::exp2(std::round(std::log2(distance)));
    if (!outward) distance = std::max(distance, finest_panel(span.origin));
    const double edge = span.origin + span.side * distance;
    add_scales(span.origin, edge_of(span), edge, 4, children);
    Span rest = span;
    (edge_of(span) == span.from ? rest.from : rest.to) = edge;
    children.push_back(Piece::tail(rest));
  }

  const Piece& parent_;
  double hole_ = kUnknown;  // a place that is not to be evaluated
};

}  // namespace quasimc

#endif
