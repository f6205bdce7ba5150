#' Measure the bias and the variance of a statistic
#'
#' @description
#' `assess_estimator()` applies a statistic to many independent samples of each size, and compares the results with the
#' true value.
#'
#' ```r
#' assess_estimator(median, law("norm"), n = c(10, 100), truth = 0)
#' ```
#'
#' @details
#' The variance has the divisor `repeats`, so that `mse` is `bias^2 + variance`.
#'
#' @param statistic A function of a sample, as from [draw()], that returns one number.
#' @param n Numeric vector of sample sizes.
#' @param truth Number, what the statistic estimates.
#' @param repeats Whole number of samples of each size.
#' @inheritParams draw
#' @return A data frame with a row for each `n`: the mean `estimate`, `bias`, `variance`, `mse`, and
#'   the standard errors `mse_se` and `bias_se`.
#' @family studies
#' @examples
#' # With the divisor n, the variance has the bias -1 / n.
#' assess_estimator(function(x) mean((x - mean(x))^2), law("norm"), c(5, 20), truth = 1, seed = 1)
#' @export
assess_estimator <- function(statistic, law, n, truth, repeats = 1000, method = "random",
                             seed = NULL) {
  check_function(statistic, "statistic")
  law <- law_prepare(as_law(law))
  n <- check_wholes(n, "n", 1)
  check_size(max(n), law$variables)
  truth <- check_number(truth, "truth")
  repeats <- check_whole(repeats, "repeats", 2, 2^24)
  sampler <- as_sampler(method)
  seed <- resolve_seed(seed)
  batches <- lapply(n, function(size) lapply(in_batches(seq_len(repeats), size), list, size))
  shared <- list(statistic = statistic, law = law, sampler = sampler, seed = seed)
  estimates <- with_spot_checks(function() unlist(map_items(concatenate(batches), batch_statistics, shared, "batches")))
  figures <- lapply(seq_along(n), function(k) error_figures(estimates[(k - 1) * repeats + seq_len(repeats)], truth))
  table <- data.frame(n = n, do.call(rbind, figures))
  table$bias_se <- sqrt(table$variance / (repeats - 1))
  table
}

#' The statistic of each sample in a batch
#' @param shared A list of `statistic`, `law`, `sampler` and `seed`.
#' @param batch A list of the samples' numbers and their size.
#' @noRd
batch_statistics <- function(shared, batch) {
  samples <- draw_samples(shared$law, batch[[2]], batch[[1]] - 1, shared$sampler, shared$seed)
  unlist(Map(apply_statistic, samples, batch[[1]], list(shared$statistic), shared$seed))
}

#' A statistic of one sample
#' @param x A sample.
#' @param number,seed Numbers.
#' @param statistic A function.
#' @noRd
apply_statistic <- function(x, number, statistic, seed) {
  delayedAssign("what", sprintf("`statistic`, on sample %d of size %d,", number, NROW(x)))
  arguments <- list(x)
  names(arguments) <- ""
  value <- run_model(statistic, arguments, what, seed, number)
  if (length(value) > 1) fail("{.arg statistic} must return one number, not {length(value)}.")
  unname(value)
}

#' Compute the Cramér-Rao bound
#'
#' @description
#' `cramer_rao()` gives the smallest variance that an unbiased estimator of a parameter can have, from `n` independent
#' values.
#'
#' ```r
#' cramer_rao(law("norm", mean = 0, sd = 2), "mean", n = 10) # sd^2 / n
#' ```
#'
#' @details
#' The bound is \eqn{1 / (n I)}, where \eqn{I = E (\partial \log f / \partial \theta)^2}{I = E (d log f / d theta)^2} is
#' the Fisher information of the density \eqn{f} for the parameter \eqn{\theta}{theta}. The other parameters count as
#' known. The derivative and the expected value are computed numerically, to about seven digits.
#'
#' The bound does not hold for a parameter that changes the range of possible values, so you get an error for such a
#' parameter.
#'
#' @param law A [law()] from a named family that has a density.
#' @param parameter String, the parameter's name.
#' @param n Numeric vector of sample sizes.
#' @return A numeric vector, the bound for each `n`.
#' @family studies
#' @examples
#' cramer_rao(law("pois", lambda = 3), "lambda", n = 10) # lambda / n
#' @export
cramer_rao <- function(law, parameter, n) {
  law <- as_law(law)
  if (law$kind != "family") fail("{.arg law} must be a named family, from {.fn law}, to have parameters.")
  defaults <- formals(law$functions$q %||% get(paste0("q", law$family), asNamespace("stats")))
  values <- utils::modifyList(Filter(is.numeric, as.list(defaults)), Filter(is_number, law$parameters))
  parameter <- check_choice(parameter, "parameter", names(values))
  n <- check_wholes(n, "n", 1)
  use_runtime()
  moved <- function(step) {
    law$parameters[[parameter]] <- values[[parameter]] + step
    law
  }
  h <- derivative_step(law, moved, values[[parameter]])
  if (is.null(h) || !identical(law_quantile(moved(h), 0:1), law_quantile(law, 0:1))) {
    fail(
      "The bound does not hold for {.arg {parameter}} in {format(law)}.",
      x = "The density must be smooth in the parameter, on a support that does not move with it."
    )
  }
  score <- function(x) {
    change <- function(step) law_log_density(moved(step), x) - law_log_density(moved(-step), x)
    finite_or_zero((8 * change(h) - change(2 * h)) / 12)
  }
  h^2 / (n * expectation(law, function(x) score(x)^2, 1e-16))
}

#' A step of a parameter that changes the log density by about a thousandth, or `NULL`
#' @param law A law of kind "family".
#' @param moved A function from a step to the law with its parameter moved by it.
#' @param value A number, the parameter's value.
#' @noRd
derivative_step <- function(law, moved, value) {
  x <- law_quantile(law, c(1e-9, 0.1, 0.3, 0.7, 0.9, 1 - 1e-9))
  # A quantile can round to an end where the density is infinite.
  x[law_log_density(law, x) == Inf] <- x[4]
  here <- law_log_density(law, x)
  change <- function(h) {
    there <- attempt(c(law_log_density(moved(2 * h), x), law_log_density(moved(-2 * h), x)))
    gap <- abs((there %||% NA) - here)
    max(gap * c(0.02, 1, 1, 1, 1, 0.02))
  }
  steps <- 2^(40:-60) * floor_power(max(abs(value), if (value == 0) 1))
  h <- Find(function(h) isTRUE(change(h) < 4e-3), steps)
  if (!is.null(h) && change(h) > 1e-7) h
}
