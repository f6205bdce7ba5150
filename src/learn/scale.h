// From the normal scale, where maps are learnt, to one axis of an integral's space.
#ifndef QUASIMC_LEARN_SCALE_H
#define QUASIMC_LEARN_SCALE_H

#include "learn/density.h"

namespace quasimc {

// Its fields are the rows of normal_changes() in R/domain-normal.R.
class Scale {
 public:
  static constexpr std::size_t kFields = 5;

  enum class Kind : int { normal, bounded, straight, above_lower, below_upper };

  explicit Scale(const double* field)
      : kind_(static_cast<Kind>(static_cast<int>(field[0]))),
        lower_(field[1]),
        upper_(field[2]),
        centre_(field[3]),
        spread_(field[4]),
        offset_(kind_ == Kind::normal    ? -kLogRootTwoPi
                : kind_ == Kind::bounded ? std::log(upper_ - lower_) - kLogRootTwoPi
                                         : std::log(spread_)) {}

  // Maps y into the domain, and adds the logarithm of its weight to `log_weight`.
  double place(double y, double& log_weight) const {
    log_weight += offset_;
    if (kind_ == Kind::normal || kind_ == Kind::bounded) log_weight -= y * y / 2;
    if (kind_ == Kind::normal) return y;
    double x = centre_ + spread_ * y;
    if (kind_ == Kind::bounded) {
      const double distance = (upper_ - lower_) * std::erfc(std::abs(y) * 0.7071067811865476) / 2;
      x = y < 0 ? lower_ + distance : upper_ - distance;
    } else if (kind_ != Kind::straight) {
      log_weight += x;
      x = kind_ == Kind::above_lower ? lower_ + std::exp(x) : upper_ - std::exp(x);
    }
    if (x > lower_ && x < upper_) return x;
    if (x < lower_ || x > upper_ || std::isinf(x)) log_weight = kLogOfZero;
    return x <= lower_ ? std::nextafter(lower_, upper_) : std::nextafter(upper_, lower_);
  }

 private:
  Kind kind_;
  double lower_;
  double upper_;
  double centre_;
  double spread_;
  double offset_;
};

}  // namespace quasimc

#endif
