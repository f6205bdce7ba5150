// Bindings for discrepancy/.
#include "bindings.h"
#include "discrepancy/l2.h"
#include "discrepancy/star.h"

// [[Rcpp::export(rng = false)]]
double cpp_discrepancy(const Rcpp::NumericMatrix& x, const std::string& type) {
  using namespace quasimc;
  const auto root = [&](auto kernel) {
    return std::sqrt(
        std::max(squared_discrepancy<decltype(kernel)>(x.begin(), x.nrow(), x.ncol()), 0.0));
  };
  if (type == "l2star") return root(StarKernel{});
  if (type == "centered") return root(CenteredKernel{});
  if (type == "wraparound") return root(WraparoundKernel{});
  if (type == "mixture") return root(MixtureKernel{});
  return StarSearch(x.begin(), x.nrow(), x.ncol()).run();
}
