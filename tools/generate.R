# Writes the generated files: both RcppExports, NAMESPACE and man/.
invisible(Rcpp::compileAttributes())
suppressMessages(roxygen2::roxygenise(load_code = "source", clean = TRUE))
