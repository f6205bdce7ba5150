// The search for the modes of the log integrand: an ascent from each of many points, and a Gaussian
// for each distinct mode. Like a rule, it proposes points and receives their values.
#ifndef QUASIMC_LEARN_MODES_H
#define QUASIMC_LEARN_MODES_H

#include "learn/laplace.h"

namespace quasimc {

class ModeSearch {
 public:
  ModeSearch() = default;

  // `starts` are points, one row after another, and `heights` the logarithm at them. The search
  // takes at most `budget` evaluations, and adds to the modes that are `known`.
  ModeSearch(Vector starts, Vector heights, double budget, std::vector<Mode> known)
      : modes(std::move(known)),
        starts_(std::move(starts)),
        heights_(std::move(heights)),
        budget_(budget) {
    begin_group();
    settle();
  }

  [[nodiscard]] std::size_t dimension() const { return starts_.size() / heights_.size(); }

  // The points that it waits for, one row after another; none once it has finished.
  [[nodiscard]] const Vector& points() const {
    return phase_ == Phase::ascent ? ascent_.points : phase_ == Phase::fit ? fit_.points : middles_;
  }

  // Receives the logarithm at each of them, with -Inf where there is none.
  void receive(const Vector& values) {
    budget_ -= static_cast<double>(values.size());
    pass_on(values);
    settle();
  }

  // May there be modes that matter and were not found?
  [[nodiscard]] bool is_incomplete() const {
    return count_modes() > kFewModes && (quiet_ == 0 || modes.size() == kMostModes || ran_out_);
  }

  void archive(Archive& fields) {
    fields(modes, starts_, heights_, budget_, phase_, ascent_, fit_, middles_, next_start_,
           next_iterate_, counted_, quiet_, ran_out_);
  }

  std::vector<Mode> modes;

 private:
  enum class Phase : int { ascent, fit, valleys, finished };

  static constexpr std::size_t kMostModes = 40;
  static constexpr std::size_t kFewModes = 3;
  static constexpr std::size_t kGroup = 32;
  // An ascent that has stopped at a cusp or an edge is seldom this far below the top.
  static constexpr double kSpikeRise = 2;
  static constexpr std::size_t kMostCells = std::size_t{1} << 20;

  // Each ascent holds a matrix and asks for d points at once, so in many dimensions fewer run
  // together.
  [[nodiscard]] std::size_t group_size() const {
    return std::clamp<std::size_t>(kMostCells / (dimension() * dimension()), 1, kGroup);
  }

  // Counts the separate modes whose mass is more than exp(-9) times the largest.
  [[nodiscard]] std::size_t count_modes() const {
    double top = kLogOfZero;
    for (const Mode& mode : modes) top = std::max(top, mode.log_mass());
    return std::count_if(modes.begin(), modes.end(), [top](const Mode& mode) {
      return mode.apart && mode.log_mass() > top - 9;
    });
  }

  // An ascent has reached a known mode if it is near that mode, and not on a spike far above it.
  [[nodiscard]] Ascent::IsKnown is_known() const {
    return [this](const Iterate& own) {
      return std::any_of(modes.begin(), modes.end(), [&](const Mode& mode) {
        return own.height < mode.height + kSpikeRise && mode.holds(own.y);
      });
    };
  }

  // Goes on until there are points that the budget allows, or the search has finished.
  void settle() {
    while (phase_ != Phase::finished) {
      const std::size_t count = points().size() / dimension();
      if (count == 0) {
        finish_phase();
      } else if (static_cast<double>(count) > budget_) {
        ran_out_ = true;
        pass_on({});
      } else {
        return;
      }
    }
  }

  void pass_on(const Vector& values) {
    if (phase_ == Phase::ascent) return ascent_.receive(values, is_known());
    if (phase_ == Phase::fit) return fit_.receive(values);
    std::size_t valleys = 0;
    for (std::size_t k = 0; k < values.size(); ++k) {
      valleys += values[k] < std::min(fit_.mode.height, modes[k].height) - 0.5;
    }
    fit_.mode.apart = 2 * valleys >= values.size();
    middles_.clear();
  }

  void finish_phase() {
    if (phase_ == Phase::fit) return propose_valleys();
    if (phase_ == Phase::valleys) {
      modes.push_back(fit_.mode);
    } else {
      std::stable_sort(ascent_.iterates.begin(), ascent_.iterates.end(),
                       [](const Iterate& a, const Iterate& b) { return a.height > b.height; });
    }
    fit_next();
  }

  // The first start goes alone, so that the others can begin with the curvature of its mode.
  void begin_group() {
    const std::size_t d = dimension();
    const std::size_t first = next_start_;
    next_start_ = modes.empty() && first == 0 ? 1 : std::min(first + group_size(), heights_.size());
    const Square inverse = modes.empty() ? Square(d, 1) : modes[0].shape.root.squared();
    std::vector<Iterate> iterates;
    for (std::size_t i = first; i < next_start_; ++i) {
      iterates.push_back(
          {Vector(&starts_[i * d], &starts_[i * d] + d), heights_[i], inverse, !modes.empty()});
    }
    phase_ = Phase::ascent;
    ascent_ = Ascent(std::move(iterates), is_known());
    next_iterate_ = 0;
    counted_ = count_modes();
  }

  // Fits a Gaussian at the next end point of an ascent that may be a new mode. When none is left,
  // it starts another group of ascents. The search ends when a group finds no significant mode, or
  // when two in a row find none if there are many modes.
  void fit_next() {
    while (next_iterate_ < ascent_.iterates.size()) {
      const Iterate& end = ascent_.iterates[next_iterate_++];
      if (modes.size() == kMostModes || is_known()(end) || is_negligible(end.height)) continue;
      phase_ = Phase::fit;
      // Later modes start from the axes of the first, and so need one pass.
      fit_ = LaplaceFit({{1, end.y, end.inverse.root()}, end.height}, modes.empty() ? 2 : 1);
      return;
    }
    quiet_ = count_modes() > counted_ ? 0 : quiet_ + 1;
    const bool goes_on = quiet_ < (count_modes() > kFewModes ? 2 : 1);
    if (goes_on && next_start_ < heights_.size()) return begin_group();
    phase_ = Phase::finished;
    ascent_ = {};
  }

  // A mode this far down would need to be twenty times as wide on every axis to matter.
  [[nodiscard]] bool is_negligible(double height) const {
    return !modes.empty() && height < modes[0].height - 15 - 3 * static_cast<double>(dimension());
  }

  // The points half-way to the other modes show whether the new one stands apart from them.
  void propose_valleys() {
    const Mode& mode = fit_.mode;
    const auto is_held = [&](const Mode& other) { return mode.holds(other.shape.mean); };
    if (std::any_of(modes.begin(), modes.end(), is_held)) return fit_next();
    phase_ = Phase::valleys;
    for (const Mode& other : modes) {
      for (std::size_t j = 0; j < dimension(); ++j) {
        middles_.push_back((mode.shape.mean[j] + other.shape.mean[j]) / 2);
      }
    }
  }

  Vector starts_;
  Vector heights_;
  double budget_ = 0;
  Phase phase_ = Phase::ascent;
  Ascent ascent_;
  LaplaceFit fit_;
  Vector middles_;
  std::size_t next_start_ = 0;
  std::size_t next_iterate_ = 0;
  std::size_t counted_ = 0;  // the modes before the present group of starts
  int quiet_ = 0;            // the groups in a row that have found none
  bool ran_out_ = false;
};

}  // namespace quasimc

#endif
