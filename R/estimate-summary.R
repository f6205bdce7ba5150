# What `summary()` tells of an estimate beyond its value.

#' @rdname mc_estimate
#' @export
summary.mc_estimate <- function(object, ...) {
  check_no_dots(...)
  object <- as_estimate(object, "object")
  job <- object$work$job
  details <- if (!is.null(job)) find_engine(job$engine)$details
  own <- if (!is.null(details)) {
    details(job, object$work$shown %||% object$work$progress$state, last_step(object), names(in_parts(object)$estimate))
  }
  own <- c(list(path = object[["path"]]), own)
  fields <- c(list(estimate = object, table = as.data.frame(object)), own[lengths(own) > 0])
  structure(fields, class = "summary_mc_estimate")
}

#' @export
print.summary_mc_estimate <- function(x, ...) {
  # The summary of an estimate of format 1 has no `lines`.
  if (x$estimate$format == 1) x <- summary(x$estimate)
  estimate <- x$estimate
  line <- function(...) cat(..., "\n", sep = "")
  figures <- function(values) toString(format(signif(values, 3), big.mark = thousands_mark(), trim = TRUE), 70)
  print(estimate)
  line(sprintf("Seed %.0f; ", estimate$seed), format_each(estimate$elapsed, 2), " seconds.")
  writeLines(as.character(x$lines))
  if (!is.null(x$path)) print(x$path, digits = 4, row.names = FALSE, right = FALSE)
  if (!is.null(x$levels)) print(x$levels, digits = 4, row.names = FALSE, max = 100 * ncol(x$levels))
  if (!is.null(x$ess)) line("Importance sampling: the effective sample size is ", figures(x$ess), ".")
  if (!is.null(x$coef)) {
    line("Coefficients of the controls:")
    print(signif(x$coef, 6))
  }
  if (!is.null(x$strata)) {
    line("Strata, with ", x$allocation, ":")
    print(x$strata, digits = 4, max = 20 * ncol(x$strata))
  }
  if (any(!is.na(x$variance_saved))) {
    line("Variance saved against plain Monte Carlo: a factor of ", figures(x$variance_saved), ".")
    if (any(x$variance_saved < 1, na.rm = TRUE)) {
      line("A factor below 1 is a loss: plain Monte Carlo would do better with as many evaluations.")
    }
  }
  invisible(x)
}
