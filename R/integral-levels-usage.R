# Mistakes in a multilevel model that the levels cannot show, since the model still converges, but to something else.

#' Warn if a model does not seem to follow its levels
#' @param integrand A list from `new_integrand()`, after its probe.
#' @param domain A list from `levels_domain()`.
#' @param level A whole number, a level that the run will reach.
#' @noRd
warn_of_level_slips <- function(integrand, domain, level) {
  if (length(domain$motions) == 0) return(warn_of_unused_resolution(integrand$fun))
  if ("times" %in% integrand$varying) warn_of_first_time(integrand, domain$motions[[1]]$times)
  x <- level_points(domain, probe_points(level_inputs(domain, level)), level)$fine
  integrand <- integrand_at_level(integrand, domain, level)
  values <- on_trial(integrand, try_values, x)
  if (is.null(values)) return(invisible())
  for (j in seq_along(domain$motions)) {
    first <- seq_along(domain$motions[[j]]$times)
    reads <- function(columns) {
      !agree(values, on_trial(integrand, try_values, with_other_values(x, names(domain$motions)[j], columns)))
    }
    if (!reads(-first) && reads(first)) {
      caution_usage(
        "At level {level}, {.arg f} reads only as many columns of a path as level 0 has, and ignores the later ones.",
        x = "Each level puts new times between the old ones, so a column does not keep its time.",
        i = "Give {.arg f} an argument {.arg times}, and write {.code w[, times == 0.5]} or {.code w[, ncol(w)]}."
      )
    }
  }
}

#' A block in which some columns of a motion come from other rows
#' @param x A block from `with_paths()`.
#' @param name String, the motion's name. It is not used if the block is a matrix.
#' @param columns An index.
#' @noRd
with_other_values <- function(x, name, columns) {
  if (is.data.frame(x)) {
    x[[name]] <- with_other_values(x[[name]], name, columns)
  } else {
    x[, columns] <- x[c(2:nrow(x), 1), columns]
  }
  x
}

#' Warn of a function that has the argument `resolution` and never reads it
#' @param fun A function.
#' @noRd
warn_of_unused_resolution <- function(fun) {
  used <- c(all.names(body(fun)), unlist(lapply(formals(fun), all.names)))
  if (any(c("resolution", "match.call", "sys.call", "environment", "UseMethod") %in% used)) return(invisible())
  caution_usage(
    "{.arg f} does not use its argument {.arg resolution}, so every level is the same, and no bias can show.",
    i = "Take {.code 2^resolution} times as many steps or cells as at level 0."
  )
}

#' Warn of a function that seems to take the first time for the length of every step, where it is not
#' @inheritParams warn_of_level_slips
#' @param times Numeric vector, the times at level 0.
#' @noRd
warn_of_first_time <- function(integrand, times) {
  if (isTRUE(all.equal(times, seq_along(times) * times[1]))) return(invisible())
  code <- code_text(integrand)
  if (any(grepl("\\btimes\\[1L?\\]", code)) && !any(grepl("\\btimes\\[(?!1L?\\])|diff\\(.*times", code, perl = TRUE))) {
    caution_usage(
      "{.arg f} uses {.code times[1]}, which is not the length of every step for the times {format_point(times)}.",
      i = "The lengths of the steps are {.code diff(c(0, times))}."
    )
  }
}
