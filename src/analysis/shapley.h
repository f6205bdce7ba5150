// The runs and the terms whose means are the variances behind Shapley effects.
//
// A base point is two independent Gaussian vectors, `kept` and `fresh`, and a random order of the
// groups of inputs. Starting from `fresh`, each group in turn gets its values from `kept`, and the
// other inputs move to their law given those. Half the squared difference between the model there
// and at `kept` estimates the variance that is still unexplained. A group's term is the amount by
// which it lowers that variance (Song, Nelson and Staum 2016, "Shapley effects for global
// sensitivity analysis: theory and computation"). The reverse order is used too, which removes the
// noise that the order causes in any interaction of two groups.
#ifndef QUASIMC_ANALYSIS_SHAPLEY_H
#define QUASIMC_ANALYSIS_SHAPLEY_H

#include <algorithm>
#include <numeric>
#include <vector>

namespace quasimc {

// One uniform number has enough digits for this many choices among up to a few hundred groups.
constexpr std::size_t kChoicesPerUniform = 5;

// A random order of `count` groups, from uniform numbers that lie `stride` apart.
inline std::vector<int> random_order(const double* uniforms, std::size_t stride,
                                     std::size_t count) {
  std::vector<int> order(count);
  std::iota(order.begin(), order.end(), 0);
  double u = 0;
  for (std::size_t place = 0; place + 1 < count; ++place) {
    if (place % kChoicesPerUniform == 0) u = uniforms[place / kChoicesPerUniform * stride];
    const std::size_t left = count - place;
    u *= static_cast<double>(left);
    const std::size_t choice = std::min(static_cast<std::size_t>(u), left - 1);
    u -= static_cast<double>(choice);
    std::swap(order[place], order[place + choice]);
  }
  return order;
}

// A Gaussian vector that is conditioned on one coordinate after another, by Matheron's rule.
class Conditioned {
 public:
  Conditioned(std::vector<double> values, std::vector<double> covariance)
      : values_(std::move(values)), covariance_(std::move(covariance)), open_(values_.size()) {
    std::iota(open_.begin(), open_.end(), 0);
  }

  void fix(std::size_t j, double value) {
    const std::size_t d = values_.size();
    open_.erase(std::find(open_.begin(), open_.end(), j));
    const double* column = &covariance_[j * d];
    const double change = value - values_[j];
    values_[j] = value;
    if (column[j] < kDetermined) return;
    for (const std::size_t i : open_) {
      if (column[i] == 0) continue;
      const double slope = column[i] / column[j];
      values_[i] += slope * change;
      for (const std::size_t k : open_) covariance_[i * d + k] -= slope * column[k];
    }
  }

  [[nodiscard]] const std::vector<double>& values() const { return values_; }

 private:
  // With less variance left than this, a coordinate is determined by the fixed ones.
  static constexpr double kDetermined = 1e-12;

  std::vector<double> values_;
  std::vector<double> covariance_;
  std::vector<std::size_t> open_;  // the coordinates that are not fixed yet
};

// A base point has 2 * count runs: `kept`, `fresh`, and then the count - 1 steps between them for
// the order and for its reverse. Calls put(run, values) for each.
template <class Put>
void shapley_runs(const std::vector<double>& kept, const std::vector<double>& fresh,
                  const std::vector<double>& cor, const std::vector<int>& groups,
                  std::vector<int> order, Put put) {
  std::size_t run = 0;
  put(run++, kept);
  put(run++, fresh);
  for (int direction = 0; direction < 2; ++direction) {
    Conditioned point(fresh, cor);
    for (std::size_t place = 0; place + 1 < order.size(); ++place) {
      for (std::size_t j = 0; j < groups.size(); ++j) {
        if (groups[j] == order[place]) point.fix(j, kept[j]);
      }
      put(run++, point.values());
    }
    std::reverse(order.begin(), order.end());
  }
}

// Adds `weight` times the terms of one base point to `out`: the variance, and then each group's
// part of it. The runs in `y` lie `stride` apart, and the terms `out_stride` apart.
inline void add_shapley_terms(const double* y, std::size_t stride, const std::vector<int>& order,
                              double weight, double* out, std::size_t out_stride) {
  const std::size_t count = order.size();
  const auto unexplained = [=](std::size_t run) {
    const double change = y[run * stride] - y[0];
    return change * change / 2;
  };
  out[0] += weight * unexplained(1);
  std::size_t run = 2;
  for (int direction = 0; direction < 2; ++direction) {
    double before = unexplained(1);
    for (std::size_t place = 0; place < count; ++place) {
      const double after = place + 1 < count ? unexplained(run++) : 0;
      const std::size_t group = order[direction == 0 ? place : count - 1 - place];
      out[(1 + group) * out_stride] += weight * (before - after) / 2;
      before = after;
    }
  }
}

}  // namespace quasimc

#endif
