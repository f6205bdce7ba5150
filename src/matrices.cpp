// The bindings of linear algebra. No other .cpp file includes Armadillo, which is slow to compile.
#include <RcppArmadillo.h>

#include "algebra/divide.h"
#include "algebra/eigen.h"
#include "algebra/fourier.h"
#include "algebra/ties.h"
#include "bindings.h"

// A variable whose conditional variance is at most this is treated as determined by the others.
constexpr double kLeastPivot = 1e-13;

// The eigenvalues, largest first, and x times their vectors. LAPACK cannot be interrupted, so it is
// used only for small matrices. Armadillo needs x to have at least one row.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_eigen(const arma::mat& symmetric, arma::mat x) {
  arma::vec values;
  if (symmetric.n_rows <= 256) {
    arma::mat vectors;
    if (!arma::eig_sym(values, vectors, symmetric)) Rcpp::stop("the eigenvalues did not converge");
    x *= vectors;
  } else {
    quasimc::Rows rows(x.memptr(), x.n_rows, x.n_cols);
    values = quasimc::diagonalise({symmetric.begin(), symmetric.end()}, rows);
    rows.copy_to(x.memptr());
  }
  const arma::uvec order = arma::reverse(arma::stable_sort_index(values));
  static const quasimc::Record kFields({"values", "product"});
  return kFields.of(arma::conv_to<std::vector<double>>::from(values(order)),
                    arma::mat(x.cols(order)));
}

// The canonical basis for columns that are principal axes of one length.
// [[Rcpp::export(rng = false)]]
arma::mat cpp_settle_axes(const arma::mat& axes) {
  const double scale = std::max({axes.max(), -axes.min(), std::numeric_limits<double>::min()});
  arma::mat loadings = axes.t() / scale;
  quasimc::settle_tied_axes(loadings.memptr(), axes.n_cols, axes.n_rows);
  return loadings.t() * scale;
}

// x divisor^-1, and log |det divisor|.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_divide(arma::mat x, const arma::mat& divisor) {
  quasimc::Rows rows(x.memptr(), x.n_rows, x.n_cols);
  const double log_determinant =
      quasimc::divide(rows, {divisor.memptr(), divisor.n_rows, divisor.n_cols});
  rows.copy_to(x.memptr());
  static const quasimc::Record kFields({"quotient", "log_determinant"});
  return kFields.of(x, log_determinant);
}

// A lower triangular L with L L' = cor. A variable that earlier ones determine gets no column.
// LAPACK's own routine allows neither that nor an interrupt. After small pivots, rounding can leave
// such a variable with covariances unexplained; the result is then empty.
// [[Rcpp::export(rng = false)]]
arma::mat cpp_cholesky(const arma::mat& cor) {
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
      if (rest(j, j) <= kLeastPivot) {
        if (arma::abs(rest.col(j).tail(d - first - j)).max() > 10 * kLeastPivot) return {};
        continue;
      }
      const arma::vec column = rest.col(j) / std::sqrt(rest(j, j));
      root.col(rank++).tail(d - first - j) = column.tail(d - first - j);
      for (arma::uword k = j + 1; k < width; ++k) rest.col(k) -= column[k] * column;
    }
    quasimc::poll_interrupt();
  }
  return root.head_cols(std::max<arma::uword>(rank, 1));
}

// Cholesky factorisation of a nearly singular matrix. Pivoting on the largest remaining variance
// keeps rounding errors from growing.
// [[Rcpp::export(rng = false)]]
arma::mat cpp_pivoted_cholesky(const arma::mat& cor) {
  arma::mat root(cor.n_rows, cor.n_rows, arma::fill::zeros);
  arma::vec left = cor.diag();
  arma::uword rank = 0;
  for (; rank < cor.n_rows && left.max() > kLeastPivot; ++rank) {
    const arma::uword j = left.index_max();
    const arma::mat earlier(root.memptr(), cor.n_rows, rank, false, true);
    const arma::vec rest = cor.col(j) - earlier * earlier.row(j).t();
    // A covariance above both variances means that only noise is left.
    if (arma::abs(rest).max() > 2 * left[j]) break;
    root.col(rank) = rest / std::sqrt(left[j]);
    left -= arma::square(root.col(rank));
    quasimc::poll_interrupt();
  }
  return root.head_cols(std::max<arma::uword>(rank, 1));
}

// The discrete Fourier transform of at least one value.
// [[Rcpp::export(rng = false)]]
Rcpp::ComplexVector cpp_fourier(const Rcpp::ComplexVector& x) {
  Rcpp::ComplexVector result = quasimc::new_vector<CPLXSXP>(x.size());
  quasimc::fourier(reinterpret_cast<const arma::cx_double*>(x.begin()), x.size(),
                   reinterpret_cast<arma::cx_double*>(result.begin()));
  return result;
}
