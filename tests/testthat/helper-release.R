# What a release record keeps. data-raw/release-record.R writes a record with these, and test-release.R reads it.

# The arguments and defaults of every export and registered method.
signatures <- function() {
  space <- asNamespace("quasimc")
  methods <- getNamespaceInfo(space, "S3methods")
  funs <- c(
    mget(sort(getNamespaceExports(space)), space, inherits = TRUE),
    `names<-`(mget(unlist(methods[, 3]), space), paste(methods[, 1], methods[, 2], sep = "."))
  )
  lapply(funs, function(fun) vapply(formals(fun), function(default) paste(deparse(default), collapse = " "), ""))
}

# The documented part of a result, without its timings.
documented <- function(x) {
  fields <- if (inherits(x, "mc_estimate")) {
    c("estimate", "std_error", "conf_int", "level", "n_eval", "converged", "method", "seed", "trace", "runs")
  } else if (inherits(x, "quasimc_quadrature")) {
    c("estimate", "error", "n_eval", "rule", "n", "bound")
  } else if (is.data.frame(x)) {
    setdiff(names(x), c("time", "variance_time", "gain_in_time"))
  }
  if (is.null(fields)) x else list(class = class(x), fields = unclass(x)[intersect(fields, names(x))])
}

# Runs a recorded call as a user would, who sees the exports alone.
replay <- function(call, stored = list()) {
  documented(suppressMessages(eval(call, stored, globalenv())))
}

# The class of a result that chooses its method, the documented fields that it has, and the columns of its tables.
field_names <- function(x) {
  fields <- c(
    "estimate", "std_error", "conf_int", "level", "n_eval", "converged", "method", "seed", "elapsed", "trace",
    "kind_of_error", "error", "engine", "path", "log_normaliser", "indices"
  )
  kept <- unclass(x)[intersect(fields, names(x))]
  columns <- lapply(Filter(is.data.frame, kept), names)
  c(class(x), names(kept), paste(rep(names(columns), lengths(columns)), unlist(columns)))
}
