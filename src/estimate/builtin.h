// The built-in integrands. Each accumulates a term for each coordinate, and then applies a final
// function.
#ifndef QUASIMC_ESTIMATE_BUILTIN_H
#define QUASIMC_ESTIMATE_BUILTIN_H

#include <string>

#include "estimate/integrand.h"
#include "laws/normal.h"

namespace quasimc {

// sin(pi x), for |x| < 2^51. The reduction is exact.
QUASIMC_INLINE double sine_pi(double x) {
  constexpr std::array<double, 10> kSeries{1.0 / 51090942171709440000.0,
                                           -1.0 / 121645100408832000.0,
                                           1.0 / 355687428096000,
                                           -1.0 / 1307674368000,
                                           1.0 / 6227020800,
                                           -1.0 / 39916800,
                                           1.0 / 362880,
                                           -1.0 / 5040,
                                           1.0 / 120,
                                           -1.0 / 6};
  const double whole = x + kRounder;
  const double angle = M_PI * (x - (whole - kRounder));
  const double square = angle * angle;
  return from_bits(to_bits(angle + angle * square * horner(kSeries, square)) ^ to_bits(whole)
                                                                                   << 63);
}

// `a` and `u` have a number for each coordinate; what `c` holds depends on the integrand.
struct Parameters {
  std::size_t d;
  const double* a;
  const double* u;
  const double* c;
};

namespace detail {

// With `Normal`, the terms see standard normal variates rather than the points themselves.
template <bool Normal = false, class Step, class Finish>
Integrand folded(Parameters p, double start, Step step, Finish finish) {
  return [=](const double* x, std::size_t n, std::size_t stride, double* out) {
    vectorised([=] {
      std::array<double, kTile> z;
      std::fill_n(out, n, start);
      for (std::size_t j = 0; j < p.d; ++j) {
        const double* column = x + j * stride;
        if constexpr (Normal) {
          std::copy_n(column, n, z.data());
          normal_tile(z.data(), n);
          column = z.data();
        }
        const double a = p.a[j];
        const double u = p.u[j];
        QUASIMC_SIMD
        for (std::size_t i = 0; i < n; ++i) out[i] = step(out[i], column[i], a, u);
      }
      finish(out, n);
    });
  };
}

template <class Map>
auto each(Map map) {
  return [=](double* x, std::size_t n) {
    QUASIMC_SIMD
    for (std::size_t i = 0; i < n; ++i) x[i] = map(x[i]);
  };
}

}  // namespace detail

// Gives an empty function if the name is unknown.
inline Integrand builtin(const std::string& name, Parameters p) {
  using detail::each;
  using detail::folded;
  using D = double;
  const auto same = [](D*, std::size_t) {};
  const auto linear = [](D s, D x, D a, D) { return s + a * x; };
  const auto grow = each([](D s) { return exponential(s); });
  const D c0 = p.c[0];
  const D c1 = p.c[1];
  if (name == "sine") {
    return folded(
        p, 1, [](D s, D x, D k, D) { return s * (k * M_PI_2 * sine_pi(k * x)); }, same);
  }
  if (name == "sobol_g") {
    return folded(
        p, 1, [](D s, D x, D a, D u) { return s * (std::abs(4 * x - 2) + a) * u; }, same);
  }
  if (name == "keister") {
    const auto cosine = each([=](D r) { return c0 * sine_pi(r * M_1_PI + 0.5); });
    return folded<true>(
        p, 0, [](D s, D z, D, D) { return s + z * z / 2; },
        [=](D* s, std::size_t n) {
          square_roots(s, n);
          cosine(s, n);
        });
  }
  if (name == "asian") {
    return folded<true>(p, c0, linear, each([=](D s) {
                          const D gain = exponential(s) - c1;
                          return select(gain < 0, 0, gain);
                        }));
  }
  if (name == "genz_oscillatory") {
    return folded(p, 0, linear, each([=](D s) { return sine_pi(s * M_1_PI + c0); }));
  }
  if (name == "genz_product_peak") {
    return folded(
        p, 1, [](D s, D x, D a, D u) { return s / (1 / (a * a) + (x - u) * (x - u)); }, same);
  }
  if (name == "genz_corner_peak") {
    return folded(p, 1, linear, each([=](D s) { return exponential(c0 * logarithm(s)); }));
  }
  if (name == "genz_gaussian") {
    return folded(
        p, 0, [](D s, D x, D a, D u) { return s - a * a * (x - u) * (x - u); }, grow);
  }
  if (name == "genz_continuous") {
    return folded(
        p, 0, [](D s, D x, D a, D u) { return s - a * std::abs(x - u); }, grow);
  }
  if (name == "genz_discontinuous") {
    return folded(
        p, 0, [](D s, D x, D a, D u) { return select(x > u, -kInfinity, s + a * x); }, grow);
  }
  return {};
}

}  // namespace quasimc

#endif
