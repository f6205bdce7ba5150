# The result of `mc_screen()`: an `mc_estimate` of each mean absolute effect, with a table of the effects.

#' Build an `mc_screen` from the estimate of all the mean absolute effects
#' @param x An `mc_estimate`.
#' @param inputs Character vector, the names of the groups.
#' @noRd
new_screening <- function(x, inputs) {
  own <- last_step(x)$own
  interval <- matrix(x$conf_int, ncol = 2)
  x$effects <- data.frame(
    output = rep(own$outputs, each = length(inputs)), input = inputs, mu_star = unname(x$estimate),
    lower = interval[, 1], upper = interval[, 2], mu = own$mu, sigma = own$sigma
  )
  class(x) <- c("mc_screen", class(x))
  x
}

#' @export
print.mc_screen <- function(x, ...) {
  effects <- as_estimate(x, "x")$effects
  cat("<mc_screen> ", describe_sample(x), "\n", sep = "")
  print_by_output(effects, "effects", function(own) {
    own <- own[order(-own$mu_star), ]
    figures <- as.matrix(own[c("mu_star", "lower", "upper", "mu", "sigma")])
    # A linear effect has a sigma of 0, apart from rounding.
    figures[which(abs(figures) < 1e-9 * own$mu_star)] <- 0
    figures[] <- format_each(figures, 3)
    table <- cbind(figures[, 1], sprintf("[%s, %s]", figures[, 2], figures[, 3]), figures[, 4:5, drop = FALSE])
    dimnames(table) <- list(own$input, c("mu_star", interval_heading(x$level), "mu", "sigma"))
    print(table, quote = FALSE, right = TRUE)
  })
  writeLines(strwrap(estimate_notes(x)))
  invisible(x)
}

#' @rdname mc_screen
#' @export
as.data.frame.mc_screen <- function(x, row.names = NULL, optional = FALSE, ...) x$effects # nolint: object_name_linter.

#' @rdname mc_screen
#' @export
tidy.mc_screen <- function(x, ...) {
  effects <- x$effects
  data.frame(
    output = effects$output, term = effects$input, estimate = effects$mu_star, std.error = unname(x$std_error),
    conf.low = effects$lower, conf.high = effects$upper, mu = effects$mu, sigma = effects$sigma
  )
}
