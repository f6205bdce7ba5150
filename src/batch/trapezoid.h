// The quick method of a batch in one dimension: the trapezoid rule after a change of variable. Each
// round halves the step, but only between the outermost nodes that matter. So the nodes close in on
// the mass wherever it lies, and keep their places when a parameter changes a little.
#ifndef QUASIMC_BATCH_TRAPEZOID_H
#define QUASIMC_BATCH_TRAPEZOID_H

#include <complex>

#include "batch/line.h"

namespace quasimc::batch {

class Trapezoid final : public Method {
 public:
  Trapezoid(const Goal& goal, double lower, double upper)
      : Method(goal), line_(lower, upper, goal.is_normal), level_(first_level()) {
    first_ = index_of(line_.map.first[0]);
    const std::int64_t last = index_of(line_.map.first[1]);
    propose(first_, last - first_ + 1, 1);
  }

  void receive(const Values& values) override {
    note_blur(values);
    add_terms(values);
    points.clear();
    if (!drop_unfit_ends()) return;
    scale_terms();
    if (!goal_.in_logs && line_.hides_origin()) return give_up();
    if (top_ == 0) return count_blind_round();
    if (extend(0) || extend(1)) return;
    trim();
    if (!conclude()) refine();
  }

 private:
  // A term under this share of the largest is negligible. Leaving such terms out moves the result
  // by far less than an optimiser's finite differences can notice.
  static constexpr double kNegligible = 1e-14;
  // The error cannot be told from rounding under this share of the integral of |f|.
  static constexpr double kNoise = 1e-13;
  // A looser tolerance than this would save few nodes, and could be met by chance.
  static constexpr double kLoosest = 1e-4;
  // A node is on an unresolved peak if its term is this many times those of both its neighbours.
  static constexpr double kSharp = 1e4;
  // The next method is told of this many places at most, and of none that is far smoother than
  // another.
  static constexpr std::size_t kMostPlaces = 4;
  static constexpr double kLeastRoughness = 1e-2;
  // A smooth integrand seldom needs more nodes than this, and an adaptive rule is then cheaper.
  static constexpr std::size_t kMostNodes = 1024;
  // At this level, neighbouring nodes are a few doubles apart.
  static constexpr int kLastLevel = 47;
  // If every value is 0, the step is halved this many times before an adaptive rule searches.
  static constexpr int kBlindRounds = 2;
  // Beyond this u, a node is within 1e-6 of a finite end. Many formulas lose their digits there.
  static constexpr double kNearEnd = 14;

  // The first step is 1/8 on a finite range, which puts the nodes closer than those of
  // stats::integrate(). Logarithms show a peak from afar, so they can start more coarsely.
  [[nodiscard]] int first_level() const {
    const int level = line_.map.kind == LineMap::Kind::finite ? 3 : 2;
    return goal_.in_logs ? level - 1 : level;
  }

  [[nodiscard]] double step() const { return 1 / static_cast<double>(std::int64_t{1} << level_); }
  [[nodiscard]] std::int64_t index_of(double t) const {
    return static_cast<std::int64_t>(t / step());
  }
  [[nodiscard]] std::int64_t count() const { return static_cast<std::int64_t>(terms_.size()); }

  [[nodiscard]] double place(std::int64_t i) const {
    return line_.place(line_.map.at(first_ + i, level_).offset);
  }

  [[nodiscard]] bool is_near_end(std::int64_t i) const {
    return std::abs(line_.map.stretched(static_cast<double>(first_ + i) * step())) > kNearEnd;
  }

  void propose(std::int64_t from, std::int64_t number, std::int64_t stride) {
    from_ = from;
    stride_ = stride;
    points.resize(number);
    for (std::int64_t i = 0; i < number; ++i) {
      points[i] = line_.place(line_.map.at(from + i * stride, level_).offset);
    }
  }

  // Near an end other than 0, the nodes are rounded to doubles. The integral over the last few
  // doubles is therefore unknown, which matters if the integrand has a pole there.
  void note_blur(const Values& values) {
    for (std::size_t side = 0; side < 2; ++side) {
      const std::size_t outer = side == 0 ? 0 : values.size() - 1;
      const double value = values[outer];
      const double width = 4 * kRounding * std::abs(line_.ends[side]) / line_.size;
      const bool is_near = std::abs(points[outer] - line_.ends[side]) < line_.size / 4;
      if (!is_near || width == 0 || !std::isfinite(value)) continue;
      blur_ = std::max(blur_, goal_.in_logs ? value + std::log(width) : std::abs(value) * width);
    }
  }

  // The new nodes lie between the old ones, or else all before or all after them.
  void add_terms(const Values& values) {
    const auto number = static_cast<std::int64_t>(values.size());
    const std::int64_t old = count();
    terms_.resize(old + number);
    if (stride_ == 2) {
      for (std::int64_t i = old - 1; i > 0; --i) terms_[2 * i] = terms_[i];
    } else if (from_ < first_) {
      std::rotate(terms_.begin(), terms_.begin() + old, terms_.end());
      first_ = from_;
    }
    for (std::int64_t i = 0; i < number; ++i) {
      const std::int64_t index = from_ + i * stride_;
      const LineMap::Point point = line_.map.at(index, level_);
      terms_[index - first_] =
          goal_.in_logs ? values[i] + point.log_weight : values[i] * point.weight;
    }
  }

  // Values that are not finite are dropped from the tails, where they come from overflow. Any other
  // such value ends the method, and this then returns false.
  bool drop_unfit_ends() {
    const auto is_unfit = [this](double term) { return goal_.is_unfit(term); };
    if (std::none_of(terms_.begin(), terms_.end(), is_unfit)) return true;
    if (std::all_of(terms_.begin(), terms_.end(), is_unfit)) {
      end(Status::undefined);
      return false;
    }
    note_range();
    const auto is_in_tail = [&](std::int64_t i, std::size_t side) {
      return is_unfit(terms_[i]) && (std::isinf(line_.ends[side]) || is_near_end(i));
    };
    std::int64_t low = 0;
    std::int64_t high = count() - 1;
    for (; is_in_tail(low, 0); ++low) is_blocked_[0] = true;
    for (; is_in_tail(high, 1); --high) is_blocked_[1] = true;
    keep(low, high);
    if (count() > 2 && std::none_of(terms_.begin(), terms_.end(), is_unfit)) return true;
    end(Status::doubtful);
    return false;
  }

  void keep(std::int64_t low, std::int64_t high) {
    terms_.resize(high + 1);
    terms_.erase(terms_.begin(), terms_.begin() + low);
    first_ += low;
  }

  // Sets `top_`, the largest magnitude of a term. Logarithms are shifted to make it 1.
  void scale_terms() {
    if (goal_.in_logs) {
      shift_ = *std::max_element(terms_.begin(), terms_.end());
      top_ = shift_ > -kInfinity;
    } else {
      top_ = 0;
      for (const double term : terms_) top_ = std::max(top_, std::abs(term));
    }
    least_ = goal_.in_logs ? shift_ + std::log(kNegligible) : kNegligible * top_;
  }

  [[nodiscard]] double scaled(double term) const {
    return goal_.in_logs ? std::exp(term - shift_) : term;
  }

  // The magnitude of a term, or its logarithm.
  [[nodiscard]] double height(std::int64_t i) const {
    return goal_.in_logs ? terms_[i] : std::abs(terms_[i]);
  }

  [[nodiscard]] bool is_sharp(std::int64_t i) const {
    const double beside = std::max(height(i - 1), height(i + 1));
    return height(i) > (goal_.in_logs ? beside + std::log(kSharp) : beside * kSharp);
  }

  // A tail goes on mattering for as long as it is not negligible, or rises towards another peak.
  [[nodiscard]] bool matters(std::int64_t i, std::int64_t inner) const {
    return height(i) > least_ || height(i) > height(inner);
  }

  // Proposes a further unit of t on one side, if the outermost node matters.
  bool extend(std::size_t side) {
    const std::int64_t outer = side == 0 ? 0 : count() - 1;
    if (is_blocked_[side] || is_trimmed_[side] || !matters(outer, side == 0 ? 1 : outer - 1)) {
      return false;
    }
    const std::int64_t way = side == 0 ? -1 : 1;
    const std::int64_t room = way * (index_of(line_.map.limit[side]) - first_ - outer);
    std::int64_t number = std::min(index_of(1), room);
    while (goal_.is_normal && number > 0 && std::abs(place(outer + way * number)) > goal_.reach) {
      --number;
    }
    if (number > 0) propose(side == 0 ? first_ - number : first_ + count(), number, 1);
    return number > 0;
  }

  // Keeps one negligible node beyond the outermost that matter.
  void trim() {
    std::int64_t low = 0;
    std::int64_t high = count() - 1;
    while (low + 2 < high && !matters(low, low + 1) && !matters(low + 1, low + 2)) ++low;
    while (high - 2 > low && !matters(high, high - 1) && !matters(high - 1, high - 2)) --high;
    is_trimmed_ = {is_trimmed_[0] || low > 0, is_trimmed_[1] || high < count() - 1};
    keep(low, high);
  }

  // The error of the trapezoid rule is the Fourier transform of the terms at one cycle for each
  // node. That is estimated by the transform at half a cycle, which is the change from the last
  // round, and at 7/16 of a cycle. The first can vanish by chance at a kink, but the second cannot.
  static double aliasing(const std::array<double, 16>& sums) {
    static const std::complex<double> kTurn = std::polar(1.0, 7 * std::acos(-1.0) / 8);
    std::complex<double> near = 0;
    double half = 0;
    for (std::size_t k = 0; k < 8; ++k) {
      near = near * kTurn + (sums[k] - sums[k + 8]);
      half = sums[k] + sums[k + 8] - half;
    }
    return std::max(std::abs(near), std::abs(half));
  }

  // Ends the method if it has met the tolerance, or if no smaller step could. Returns whether it
  // has.
  bool conclude() {
    std::array<double, 16> sums{};
    double size = 0;
    for (std::size_t i = 0; i < terms_.size(); ++i) {
      const double term = scaled(terms_[i]) * step();
      sums[i % 16] += term;
      size += std::abs(term);
    }
    const double value = std::accumulate(sums.begin(), sums.end(), 0.0);
    const double beyond = std::abs(scaled(terms_.front())) + std::abs(scaled(terms_.back()));
    const double unreached = beyond + scaled(blur_);
    const double own = aliasing(sums);
    const double unit = line_.size;
    const double noise = std::max(kNoise, 8 * kRounding * std::abs(shift_)) * size;
    const double wanted = std::max(goal_.allowed(unit * value, unit * size) / unit, noise);
    const double allowed = std::min(wanted, kLoosest * size);
    if (own + unreached < allowed && !has_peak()) {
      end(Status::converged, unit * value, unit * std::max(own + unreached, kNoise / 8 * size),
          shift_);
      return true;
    }
    const bool is_cut = height(0) > least_ || height(count() - 1) > least_;
    if (!is_cut || beyond < allowed) return false;
    give_up();
    // An adaptive rule would reach no further along a law than these nodes have.
    if (goal_.is_normal && !is_blocked_[0] && !is_blocked_[1]) status = Status::referred;
    return true;
  }

  [[nodiscard]] bool has_peak() const {
    for (std::int64_t i = 1; i + 1 < count(); ++i) {
      if (is_sharp(i)) return true;
    }
    return false;
  }

  void count_blind_round() {
    if (blind_rounds_++ < kBlindRounds) return refine();
    give_up();
    if (goal_.is_normal && !goal_.in_logs) findings.range = {-goal_.reach, goal_.reach};
  }

  void refine() {
    if (2 * terms_.size() > kMostNodes || level_ == kLastLevel) return give_up();
    ++level_;
    first_ *= 2;
    propose(first_ + 1, count() - 1, 2);
  }

  void note_range() {
    std::array<double, 2>& range = findings.range;
    for (std::size_t side = 0; side < 2; ++side) {
      const bool is_inner = is_trimmed_[side] || goal_.is_normal;
      range[side] = is_inner ? place(side == 0 ? 0 : count() - 1) : line_.ends[side];
    }
    if (range[0] > range[1]) std::swap(range[0], range[1]);
  }

  // Notes the places that the next method must not miss: any unresolved peaks, and the nodes with
  // the largest fourth differences, which lie at jumps and kinks.
  void note_places() {
    Values roughness(terms_.size());
    for (std::int64_t i = 2; i + 2 < count(); ++i) {
      const auto pair = [&](int k) { return scaled(terms_[i - k]) + scaled(terms_[i + k]); };
      roughness[i] = is_sharp(i) ? kInfinity : std::abs(pair(2) - 4 * pair(1) + 3 * pair(0));
    }
    double least = 0;
    while (top_ > 0 && findings.places.size() < kMostPlaces) {
      const auto worst = std::max_element(roughness.begin(), roughness.end());
      if (!(*worst > least)) break;
      if (std::isfinite(*worst)) least = std::max(least, kLeastRoughness * *worst);
      const std::int64_t i = worst - roughness.begin();
      if (std::isinf(*worst) || !is_near_end(i)) findings.places.push_back(place(i));
      std::fill(worst - 2, worst + 3, 0);
    }
  }

  void give_up() {
    if (!is_blocked_[0] && !is_blocked_[1]) note_range();
    note_places();
    end(Status::doubtful);
  }

  Line line_;
  int level_;               // the step is 1 / 2^level
  std::int64_t first_ = 0;  // the index of the first term's node
  Values terms_;            // the values times their weights, or the logarithms of those
  std::int64_t from_ = 0;   // the index of the first of `points`, and the stride between them
  std::int64_t stride_ = 1;
  double top_ = 0;
  double shift_ = 0;
  double least_ = 0;  // the greatest height of a negligible term
  double blur_ = goal_.nothing();
  int blind_rounds_ = 0;
  std::array<bool, 2> is_trimmed_{};
  std::array<bool, 2> is_blocked_{};  // do values that are not finite begin beyond this side?
};

}  // namespace quasimc::batch

#endif
