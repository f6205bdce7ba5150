// The linear algebra of laws/ and estimate/. Only this file includes Armadillo, which is slow to
// compile.
#include <RcppArmadillo.h>

#include "runtime/threads.h"

namespace {

// Largest first.
void decompose(const arma::mat& symmetric, arma::vec& values, arma::mat& vectors) {
  if (!arma::eig_sym(values, vectors, symmetric)) Rcpp::stop("the eigenvalues did not converge");
  values = arma::reverse(values);
  vectors = arma::fliplr(vectors);
}

}  // namespace

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_eigenvalues(const arma::mat& symmetric) {
  return arma::conv_to<std::vector<double>>::from(arma::eig_sym(symmetric));
}

// A lower triangular L with L L' = cor. A variable that earlier ones determine gets no column.
// LAPACK's own routine allows neither that nor an interrupt.
// [[Rcpp::export(rng = false)]]
arma::mat cpp_cholesky(const arma::mat& cor) {
  constexpr double kLeastPivot = 1e-13;
  constexpr arma::uword kPanel = 64;
  const arma::uword d = cor.n_rows;
  arma::mat root(d, d, arma::fill::zeros);
  arma::uword rank = 0;
  for (arma::uword first = 0; first < d; first += kPanel) {
    const arma::uword width = std::min(kPanel, d - first);
    const arma::mat earlier = root.submat(first, 0, arma::size(d - first, rank));
    arma::mat rest = cor.submat(first, first, arma::size(d - first, width)) -
                     earlier * earlier.head_rows(width).t();
    for (arma::uword j = 0; j < width; ++j) {
      if (rest(j, j) <= kLeastPivot) continue;
      const arma::vec column = rest.col(j) / std::sqrt(rest(j, j));
      root.col(rank++).tail(d - first - j) = column.tail(d - first - j);
      for (arma::uword k = j + 1; k < width; ++k) rest.col(k) -= column[k] * column;
    }
    quasimc::poll_interrupt();
  }
  return root.head_cols(std::max<arma::uword>(rank, 1));
}

// The principal axes, longest first, each scaled by its standard deviation. `factor` is any root of
// the covariance: working from it keeps variables whose scale is far below that of the others.
// [[Rcpp::export(rng = false)]]
arma::mat cpp_principal_root(const arma::mat& factor) {
  arma::vec values;
  arma::mat rotation;
  decompose(factor.t() * factor, values, rotation);
  arma::mat root = factor * rotation;
  // LAPACK leaves each sign to chance.
  root.each_col([](arma::vec& axis) {
    const double large = 0.1 * std::max(axis.max(), -axis.min());
    if (*std::find_if(axis.begin(), axis.end(), [=](double x) { return std::abs(x) >= large; }) < 0)
      axis *= -1;
  });
  return root;
}

// The pseudo-inverse of a correlation matrix, and its rank. Collinear variables share a weight.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_pseudo_inverse(const arma::mat& cor) {
  arma::vec values;
  arma::mat vectors;
  decompose(cor, values, vectors);
  const arma::uvec kept = arma::find(values > 1e-11);
  const arma::mat axes = vectors.cols(kept);
  const arma::mat inverse = axes * arma::diagmat(1 / values(kept)) * axes.t();
  return Rcpp::List::create(Rcpp::Named("inverse") = inverse,
                            Rcpp::Named("rank") = static_cast<int>(kept.n_elem));
}
