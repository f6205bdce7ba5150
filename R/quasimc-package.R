#' @keywords internal
#' @useDynLib quasimc, .registration = TRUE
#' @importFrom Rcpp evalCpp
"_PACKAGE"
