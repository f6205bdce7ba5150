# The integral of a multilevel estimate. Its function also gets arguments that change with the level, and its value at a
# point is the difference between two neighbouring levels.

#' Build the integral, and probe its function
#' @inheritParams new_integral
#' @param domain A list from `levels_domain()`.
#' @param max_level A whole number.
#' @noRd
levels_integral <- function(f, args, domain, vectorised, max_level) {
  use_runtime()
  varying <- varying_arguments(f, args, domain)
  # With fewer than three columns, a block of paths could be mistaken for a plain vector.
  level <- if (length(domain$motions) > 0) max(ceiling(log2(3 / min(first_steps(domain)))), 0) else 0
  args <- c(args, level_arguments(domain, level)[varying])
  if (!"..." %in% names(formals_of(f))) check_unnamed_reach(f, args, character())
  x <- level_points(domain, probe_points(level_inputs(domain, level)), level)$fine
  if (length(domain$motions) == 0) {
    integrand <- read_integrand(f, args, domain$layout, "f", x, vectorised)
  } else {
    integrand <- integrand_of_paths(f, args, domain$layout)
    integrand <- watch_for_reset(at_level(domain, level, probe(integrand, x, vectorised)), x)
  }
  integrand$varying <- varying
  if (any(first_steps(domain) == 1)) integrand$rows_at_first <- needs_rows_at_first(integrand, domain)
  warn_of_level_slips(integrand, domain, min(max_level, 3))
  list(integrand = integrand, domain = domain)
}

#' Must level 0 be evaluated one row at a time? Code such as `t(apply(w, 1, cumsum))` turns a single column into a row
#' @param integrand A list from `new_integrand()`, after its probe.
#' @inheritParams levels_integral
#' @noRd
needs_rows_at_first <- function(integrand, domain) {
  if (is_pointwise(integrand) || isTRUE(integrand$draws)) return(FALSE)
  integrand <- integrand_at_level(integrand, domain, 0)
  x <- level_points(domain, probe_points(domain$inputs), 0)$fine
  by_row <- on_trial(with_mode(integrand, "row"), try_values, x)
  !is.null(by_row) && !agree(by_row, on_trial(integrand, try_values, x))
}

#' The integrand as it is called at a level
#' @inheritParams needs_rows_at_first
#' @inheritParams level_inputs
#' @noRd
integrand_at_level <- function(integrand, domain, level) {
  integrand$args[integrand$varying] <- level_arguments(domain, level)[integrand$varying]
  if (level == 0 && isTRUE(integrand$rows_at_first)) with_mode(integrand, "row") else integrand
}

#' The arguments that tell a function its level: a list of `resolution` and, for Brownian motions, `times`
#' @inheritParams level_inputs
#' @noRd
level_arguments <- function(domain, level) {
  motions <- domain$motions
  c(list(resolution = level), if (length(motions) > 0) list(times = times_at_level(motions[[1]]$times, level)))
}

#' The names of those arguments that a function takes, after checking that it can tell the levels apart
#' @inheritParams levels_integral
#' @noRd
varying_arguments <- function(f, args, domain) {
  varying <- intersect(names(level_arguments(domain, 0)), names(formals_of(f)))
  if (is_compiled(f) || length(domain$motions) == 0 && length(varying) == 0) {
    fail(
      "{.arg f} and {.arg law} have nothing that can be refined from level to level.",
      i = "For time steps, give a {.fn law_brownian}. Otherwise give {.arg f} an argument {.arg resolution}.",
      i = "If there is no discretisation, use {.fn mc_expect}."
    )
  }
  given <- intersect(varying, c(names(args), domain$layout$names, names(domain$layout$vectors)))
  if (length(given) > 0) {
    fail("{.arg {given[1]}} is set for each level, so it cannot be given in {.arg ...} or be a margin of {.arg law}.")
  }
  if ("times" %in% varying && length(unique(lapply(domain$motions, `[[`, "times"))) > 1) {
    fail(
      "{.arg f} has an argument {.arg times}, but the Brownian motions of {.arg law} have different times.",
      i = "Give them the same times, or work out the times of each from {.arg resolution}."
    )
  }
  varying
}

#' An integrand whose arguments take the margins of their names, where there are such margins
#' @inheritParams new_integrand
#' @noRd
integrand_of_paths <- function(fun, args, layout) {
  free <- free_arguments(fun, args)
  if (layout$d == 1 && length(free) > 1) {
    fail(
      "{.arg f} has the arguments {.arg {free}}, but {.arg law} is one Brownian motion.",
      i = "The times of the paths go to an argument called {.arg times}. Give any others by name.",
      i = "For several random inputs, give a named list of laws."
    )
  }
  integrand <- new_integrand(fun, args, layout)
  integrand$of_paths <- TRUE
  if (layout$d == 1) return(integrand)
  integrand$coordinates <- layout$names
  named_reading(integrand, layout) %||% integrand
}

#' Run code that calls the user's function, and add the level to any error
#' @inheritParams level_inputs
#' @param code An expression.
#' @noRd
at_level <- function(domain, level, code) {
  withCallingHandlers(code, quasimc_error = function(error) {
    steps <- max(first_steps(domain), 0) * 2^level
    paths <- if (steps > 0) sprintf(", where a path has %s %s", format_count(steps), ngettext(steps, "step", "steps"))
    error$footer <- c(error$footer, i = paste0("This happened at level ", level, paths, "."))
    if (steps == 1) error$footer <- c(error$footer, i = "To keep a single column a matrix, subset with `drop = FALSE`.")
    rlang::cnd_signal(error)
  })
}

#' The values of a level at points of the cube
#'
#' Gives a matrix with a row for each point. At level 0 it has the outputs. At any other, it has their differences from
#' the level below, followed by the outputs themselves.
#' @param integral A list from `levels_integral()`.
#' @inheritParams level_points
#' @noRd
level_values <- function(integral, u, level) {
  domain <- integral$domain
  values_at <- function(integrand, x, level) {
    at_level(domain, level, evaluate(integrand_at_level(integrand, domain, level), x))
  }
  x <- level_points(domain, u, level)
  fine <- values_at(integral$integrand, x$fine, level)
  if (ncol(fine) > 512) {
    fail("{.arg f} has {ncol(fine)} outputs, and the limit here is 512.", i = "Take them in groups.")
  }
  if (level == 0) return(fine)
  # The level below has checked that the function is vectorised at its resolution.
  coarse <- values_at(replace(integral$integrand, "trusted", TRUE), x$coarse, level - 1)
  if (ncol(coarse) != ncol(fine)) {
    fail(
      "{.arg f} has {ncol(coarse)} output{?s} at level {level - 1}, and {ncol(fine)} at level {level}.",
      i = "It must return the same quantities at every level, such as {.code w[, times == 0.5]} for a fixed time."
    )
  }
  cbind(fine - coarse, fine)
}
