# Writes the generated files: both RcppExports, NAMESPACE and man/.
invisible(Rcpp::compileAttributes())
suppressPackageStartupMessages(roxygen2::roxygenise(load_code = "source", clean = TRUE))
