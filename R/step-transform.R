# Converting the steps of a transformed integrand to the quantities that the user asked for.

#' Convert a step to posterior means: each output is divided by the last, the mean weight, which stays as it is
#' @param step A list from `new_step()`.
#' @noRd
ratio_step <- function(step) {
  k <- length(step$estimate)
  weight <- step$estimate[k]
  ratios <- step$estimate[-k] / weight
  slopes <- rbind(cbind(diag(1 / weight, k - 1), -ratios / weight), c(numeric(k - 1), 1))
  # A weight whose inverse overflows has next to no digits.
  if (!isTRUE(weight > 0 && 1 / weight < Inf)) {
    step$estimate[-k] <- NA
    step$unseen[] <- TRUE
    return(step)
  }
  if (is.null(step[["error"]])) {
    step[c("std_error", "cor")] <- combine(step, slopes)[c("std_error", "cor")]
  } else {
    step$error <- rowSums(ifelse(slopes == 0, 0, abs(slopes) * rep(step$error, each = k)))
  }
  step$estimate[-k] <- ratios
  step$magnitude[-k] <- step$magnitude[-k] / weight
  # An output that is always 0 says nothing about the weights, but heavy weights affect every output.
  step$heavy <- step$heavy | step$heavy[k]
  step
}

#' Some outputs of a step
#' @inheritParams ratio_step
#' @param outputs An index.
#' @noRd
step_outputs <- function(step, outputs) {
  for (field in c("estimate", "std_error", "error", "names", "magnitude", "unseen", "heavy", "cancels")) {
    if (!is.null(step[[field]])) step[[field]] <- step[[field]][outputs]
  }
  if (!is.null(step[["cor"]])) step$cor <- correlations(step)[outputs, outputs, drop = FALSE]
  step
}

#' The step of the logarithm of an integral
#' @inheritParams ratio_step
#' @param shift Numeric vector, what was taken off the logarithm of each output.
#' @noRd
log_step <- function(step, shift) {
  size <- pmax(step$estimate, 0)
  step$std_error <- step$std_error / size
  if (!is.null(step[["error"]])) step$error <- -log1p(-pmin(replace(step$error / size, size == 0, 1), 1))
  step$estimate <- log(size) + shift
  # The logarithms themselves are rounded.
  if (!is.null(step[["error"]])) step$error <- step$error + 2 * .Machine$double.eps * abs(shift)
  step
}

#' Limit the step of a probability to (0, 1). With no hit in `n` plain points, its interval is the binomial upper bound
#' @inheritParams ratio_step
#' @param n A number, the plain points sampled; at most 0 if there were none.
#' @param level A number.
#' @noRd
event_step <- function(step, n, level) {
  step$limits <- c(0, 1)
  if (!step$unseen) return(step)
  bound <- if (n > 0) -expm1(log1p(-level) / n) else 1
  step[c("error", "df", "std_error")] <- list(NULL, Inf, bound / stats::qnorm((1 + level) / 2))
  step
}
