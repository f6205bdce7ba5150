// What the methods of a batch share. Each integral of a batch has a method of its own, which
// proposes points and receives their values, so that one call of the integrand serves many.
#ifndef QUASIMC_BATCH_METHOD_H
#define QUASIMC_BATCH_METHOD_H

#include "learn/density.h"
#include "rules/rule.h"

namespace quasimc::batch {

// What holds for every integral of a batch.
struct Goal {
  std::size_t d = 1;
  bool in_logs = false;    // are values and results logarithms?
  bool is_normal = false;  // is each axis weighted by the standard normal density?
  double reach = 0;        // the furthest that a normal axis can be followed
  double absolute = 0;
  double relative = 0;

  // The error that is allowed, given the integral and that of the magnitude. An absolute error of a
  // logarithm is a relative error of the integral.
  [[nodiscard]] double allowed(double value, double size) const {
    // An absolute tolerance must not be met by the flank of a peak that has hardly been seen.
    constexpr double kFlankShare = 0.1;
    if (in_logs) return std::min(std::max(absolute, relative), kFlankShare) * size;
    return std::max(std::min(absolute, kFlankShare * size), relative * std::abs(value));
  }

  [[nodiscard]] double nothing() const { return in_logs ? -kInfinity : 0; }

  // Is a value neither a number nor the logarithm of 0?
  [[nodiscard]] bool is_unfit(double value) const {
    return !std::isfinite(value) && value != nothing();
  }
};

// How a method has ended. R/batch-run.R reads the numbers of all but the last.
enum class Status : int {
  converged = 1,
  missed,     // it has an estimate that misses the tolerance
  unseen,     // every value was 0
  undefined,  // the integrand has no value on some stretch
  diverges,
  referred,  // the automatic estimator must take over
  doubtful   // an adaptive rule must take over
};

// A Gaussian, as the map centre + root * y of a standard normal vector y.
struct Frame {
  Values centre;
  Square root;

  explicit Frame(std::size_t d = 0) : centre(d), root(d, 1) {}

  void add_point(const double* y, Values& points) const {
    for (std::size_t j = 0; j < centre.size(); ++j) {
      points.push_back(centre[j] + dot(root[j], y, j + 1));
    }
  }
};

// What a method leaves for the adaptive rule that takes over from it.
struct Findings {
  std::array<double, 2> range{};  // on the line: the part that holds the mass
  Values places;                  // on the line: peaks, jumps and kinks that were not resolved
  Frame frame;                    // in several dimensions
};

class Method {
 public:
  explicit Method(const Goal& goal) : goal_(goal) {}
  Method(const Method&) = delete;
  Method& operator=(const Method&) = delete;
  virtual ~Method() = default;

  // Takes the integrand at `points`, without any normal density, and replaces those points.
  virtual void receive(const Values& values) = 0;

  Values points;  // in row-major order; none once it has ended
  Status status = Status::doubtful;
  double estimate = kUnknown;
  double error = kUnknown;
  Findings findings;

 protected:
  // Ends the method. In logarithms, `value` and `its_error` are in units of exp(shift).
  void end(Status how, double value = kUnknown, double its_error = kUnknown, double shift = 0) {
    points.clear();
    status = how;
    estimate = goal_.in_logs ? std::log(value) + shift : value;
    error = goal_.in_logs && its_error != 0 ? its_error / value : its_error;
  }

  const Goal& goal_;
};

inline double log_normal_density(const double* z, std::size_t d) {
  return -dot(z, z, d) / 2 - static_cast<double>(d) * kLogRootTwoPi;
}

}  // namespace quasimc::batch

#endif
