# What `summary()` tells of an estimate beyond its value.

#' @rdname mc_estimate
#' @export
summary.mc_estimate <- function(object, ...) {
  check_no_dots(...)
  problem <- object$problem
  details <- list(estimate = object, table = as.data.frame(object))
  if (!is.null(problem)) {
    named <- function(x) `names<-`(x, names(object$estimate))
    details$variance_saved <- named((plain_sd(object) / object$std_error)^2 / object$n_eval)
    details$coef <- control_table(object)
    details$strata <- strata_table(object)
    if (!is.null(problem$proposal)) details$ess <- named(effective_size(object))
  }
  structure(details, class = "summary_mc_estimate")
}

#' @export
print.summary_mc_estimate <- function(x, ...) {
  estimate <- x$estimate
  problem <- estimate$problem
  line <- function(...) cat(..., "\n", sep = "")
  figures <- function(values) toString(format(signif(values, 3), big.mark = thousands_mark(), trim = TRUE), 70)
  print(estimate)
  line("Seed ", sprintf("%.0f", estimate$seed), "; ", format_each(estimate$elapsed, 2), " seconds.")
  if (isTRUE(problem$antithetic)) line("Antithetic: each point is averaged with its mirror image.")
  if (!is.null(problem$integrate_out)) {
    line("Conditioning: coordinate ", problem$integrate_out, " is averaged over ", conditioning_nodes, " nodes.")
  }
  if (!is.null(x$ess)) line("Importance sampling: the effective sample size is ", figures(x$ess), ".")
  if (!is.null(x$coef)) {
    line("Coefficients of the controls:")
    print(signif(x$coef, 6))
  }
  if (!is.null(x$strata)) {
    pilot <- if (problem$pilot > 0) paste0(", after a pilot of ", format_count(problem$pilot))
    line("Strata, with ", problem$strata$allocation, " allocation", pilot, ":")
    print(x$strata, digits = 4, max = 20 * ncol(x$strata))
  }
  if (any(!is.na(x$variance_saved))) {
    line("Variance saved against plain Monte Carlo: a factor of ", figures(x$variance_saved), ".")
  }
  invisible(x)
}

#' The `mean`, `spread` and `magnitude` of each column over the whole cube
#' @param problem A list from `new_problem()`.
#' @param state A list from `new_state()`.
#' @param stratum A number, to pool only the replicates of that stratum, or `NULL`.
#' @noRd
pooled_moments <- function(problem, state, stratum = NULL) {
  k <- ncol(state$extremes)
  strata <- cell_count(problem, 1)
  cells <- if (is.null(stratum)) seq_along(state$done) else seq(stratum, length(state$done), strata)
  totals <- state$totals[seq_len(1 + 3 * k), cells, drop = FALSE]
  # With each cell's count replaced by its weight, merging gives the law of total variance.
  if (is.null(stratum)) totals[1, ] <- (totals[1, ] > 0) * (problem$strata$probability %||% 1)
  totals <- totals[, totals[1, ] > 0, drop = FALSE]
  pooled <- cpp_merge(matrix(0, nrow(totals)), totals, rep(1L, ncol(totals)), k)
  lapply(c(mean = "mean", spread = "spread", magnitude = "magnitude"), function(field) {
    summary_field(pooled, field, k)[, 1]
  })
}

#' The standard deviation of one evaluation of plain Monte Carlo, for each output
#' @param x An `mc_estimate` that has a `problem`.
#' @noRd
plain_sd <- function(x) {
  problem <- x$problem
  pooled <- pooled_moments(problem, x$state)
  k <- length(x$estimate)
  own <- pooled$spread[seq_len(k)]
  if (!has_spread(problem)) return(own)
  extra <- utils::tail(row_norms(cbind(pooled$mean, pooled$spread)), k)
  if (is.null(problem$proposal)) return(row_norms(cbind(own, extra)))
  if (is.null(problem$law)) extra <- extra * sqrt(abs(problem$region$volume %||% NA))
  extra * sqrt(pmax(1 - (pooled$mean[seq_len(k)] / extra)^2, 0))
}

#' The coefficients, and the table of strata; `NULL` where there are none
#' @inheritParams plain_sd
#' @noRd
control_table <- function(x) {
  value <- x$problem$controls$value
  if (is.null(value)) return(NULL)
  names <- names_or(value, paste0("control", seq_along(value)))
  `dimnames<-`(last_step(x)$coef, list(names(x$estimate) %||% "f", names))
}

strata_table <- function(x) {
  problem <- x$problem
  strata <- problem$strata
  if (is.null(strata)) return(NULL)
  count <- length(strata$probability)
  ranges <- matrix(format_interval(strata$from, strata$from + strata$width, 4), count)
  colnames(ranges) <- paste0("u", strata$coordinate)
  pooled <- lapply(seq_len(count), function(h) pooled_moments(problem, x$state, h))
  field <- function(name) {
    values <- do.call(rbind, lapply(pooled, `[[`, name))[, seq_along(x$estimate), drop = FALSE]
    if (ncol(values) == 1) values[, 1] else `colnames<-`(values, names(x$estimate))
  }
  n <- rowSums(matrix(x$state$done, count)) * problem$group
  data.frame(
    ranges,
    probability = strata$probability, n = n, share = n / sum(n), mean = field("mean"),
    sd = field("spread")
  )
}
