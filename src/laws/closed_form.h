// Quantile functions in closed form, with R's parameters.
#ifndef QUASIMC_LAWS_CLOSED_FORM_H
#define QUASIMC_LAWS_CLOSED_FORM_H

#include "laws/normal.h"
#include "laws/quantile.h"

namespace quasimc {

class UniformQuantile final : public Quantile {
 public:
  UniformQuantile(double from, double to) : from_(from), width_(to - from) {}

  void apply(double* x, std::size_t n) const override {
    if (from_ == 0 && width_ == 1) return;
    transform(x, n, [from = from_, width = width_](double u) { return from + u * width; });
  }

 private:
  double from_;
  double width_;
};

class TriangularQuantile final : public Quantile {
 public:
  TriangularQuantile(double from, double mode, double to)
      : from_(from), to_(to), below_((mode - from) / (to - from)) {}

  void apply(double* x, std::size_t n) const override {
    transform(x, n, [from = from_, to = to_, below = below_](double u) {
      const bool rising = u <= below;
      const double root = std::sqrt(rising ? u * below : (1 - u) * (1 - below));
      // Past the mode, this form keeps the digits of a small u.
      const double share = rising ? root : (u + below * (1 - u)) / (1 + root);
      return u == 1 ? to : std::min(from + (to - from) * share, to);
    });
  }

 private:
  double from_;
  double to_;
  double below_;  // the mass below the mode
};

class ExponentialQuantile final : public Quantile {
 public:
  explicit ExponentialQuantile(double rate) : scale_(1 / rate) {}

  void apply(double* x, std::size_t n) const override {
    transform(x, n, [scale = scale_](double u) { return scale * standard_exponential(u); });
  }

 private:
  double scale_;
};

class NormalQuantile final : public Quantile {
 public:
  NormalQuantile(double mean, double sd) : mean_(mean), sd_(sd) {}

  void apply(double* x, std::size_t n) const override {
    standard_normal(x, n);
    if (mean_ == 0 && sd_ == 1) return;
    transform(x, n, [mean = mean_, sd = sd_](double z) { return mean + sd * z; });
  }

 private:
  double mean_;
  double sd_;
};

class LogNormalQuantile final : public Quantile {
 public:
  LogNormalQuantile(double mean, double sd) : normal_(mean, sd) {}

  void apply(double* x, std::size_t n) const override {
    normal_.apply(x, n);
    transform(x, n, [](double z) { return exponential(z); });
  }

 private:
  NormalQuantile normal_;
};

class WeibullQuantile final : public Quantile {
 public:
  WeibullQuantile(double shape, double scale) : power_(1 / shape), scale_(scale) {}

  // exp(power log(e)) magnifies rounding by the power and by the exponent. Where either is large,
  // the slower pow() keeps the accuracy.
  void apply(double* x, std::size_t n) const override {
    const double least = std::max(std::exp(-12 / power_), 0x1p-1000);
    const double most = power_ > 3 ? 0 : 1;
    for_tiles(n, kTile, [&](std::size_t first, std::size_t count) {
      std::array<double, kTile> u;
      double* out = x + first;
      std::copy_n(out, count, u.data());
      // Separate loops are faster: in a single loop the chain of dependent operations is too long
      // for the processor to overlap iterations.
      transform(out, count, [](double p) { return standard_exponential(p); });
      transform(out, count, [power = power_](double e) { return power * logarithm(e); });
      transform(out, count, [scale = scale_](double y) { return scale * exponential(y); });
      for (std::size_t i = 0; i < count; ++i) {
        if (u[i] < least || u[i] >= most) out[i] = scale_ * std::pow(-std::log1p(-u[i]), power_);
      }
    });
  }

 private:
  double power_;
  double scale_;
};

}  // namespace quasimc

#endif
