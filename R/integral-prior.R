# A posterior on a discrete margin can lie so far out in the prior's tail, or be so narrow, that no sum reaches it and
# no search finds it. Such a margin is replaced by a mixture of itself and uniform laws where the posterior lies, and
# the weight is multiplied by the ratio of their probabilities. The result is the same in exact arithmetic.

# Tuning constants of the search for the posterior.
prior_search <- list(
  # A value has no posterior mass if its logarithm is this far below the highest: the depth at which sums are cut.
  depth = 80,
  # A margin is left alone if the posterior's values have this much prior probability, since sampling then finds them.
  visible = 0.01,
  # The values tried in each doubling of the distance from the median, and in each narrowing of a range.
  in_doubling = 8, in_range = 64
)

#' Replace each discrete margin that needs it by a proposal; gives a list of the new `domain` and `transform`
#' @param domain A list from `law_domain()`.
#' @param transform A list, as in R/integrand-transform.R.
#' @noRd
with_posterior_proposals <- function(domain, transform) {
  law <- domain$law %||% domain$shape
  margins <- law_parts(law)
  columns <- cumsum(vapply(margins, `[[`, 0, "variables"))
  numbers <- vapply(margins, function(own) isTRUE(own$discrete) && !own$labelled && own$variables == 1, NA)
  searched <- which(numbers & !vapply(margins, is_conditional, NA))
  x <- if (length(searched) > 0) trial_points(domain)
  if (length(searched) > 1) x <- possible_points(transform$weight, x, margins[searched], columns[searched])
  for (j in searched) {
    weigh <- log_weight_along(transform$weight, x, columns[j])
    found <- posterior_proposal(margins[[j]], weigh)
    if (is.null(found)) next
    margins[[j]] <- found$law
    ratio <- c(found[c("values", "log_ratio", "elsewhere")], column = columns[[j]])
    transform$ratios <- c(transform$ratios, list(ratio))
  }
  if (is.null(transform$ratios)) return(list(domain = domain, transform = transform))
  whole <- law$kind != "joint" || !is.null(law$copula)
  domain$law <- if (whole) margins[[1]] else flatten_margins(law)
  if (whole) domain$law$names <- law$names else domain$law$margins <- margins
  list(domain = domain, transform = transform)
}

#' Raise the discrete coordinates of some points together, until the weight is positive at one of the points
#'
#' With several counts, the data can rule out the usual values of each, so that a search along one axis finds nothing.
#' @inheritParams log_weight_along
#' @param margins A list of discrete laws.
#' @param columns Numeric vector, their variables.
#' @noRd
possible_points <- function(weight, x, margins, columns) {
  highest <- vapply(margins, function(margin) attempt(law_quantile(margin, 1)) %||% Inf, 0)
  for (step in c(0, 2^(0:log2(most_atoms[["alone"]] / 2)))) {
    raised <- x
    raised[, columns] <- pmin(as.matrix(x[, columns]) + step, rep(highest, each = NROW(x)))
    if (any(log_weights_at(weight, raised) > -Inf)) return(raised)
  }
  x
}

#' The log weights at some points. The search goes far outside any sample, so a failure there counts as zero weight
#' @inheritParams log_weight_along
#' @noRd
log_weights_at <- function(weight, x) {
  logs <- with_spot_checks(function() attempt(with_stream(evaluate_one(weight, x, NA), 0)), quiet = TRUE)
  rep_len(replace(logs %||% -Inf, !is.finite(logs), -Inf), NROW(x))
}

#' Profile the log weight along one variable: a function that gives, for each value, its maximum over some points
#' @param weight A list from `new_integrand()`, for `log_weight`.
#' @param x A block of points, which supply the other variables.
#' @param column A number, the variable.
#' @noRd
log_weight_along <- function(weight, x, column) {
  if (NCOL(x) == 1) x <- take_rows(x, 1)
  function(values) {
    points <- take_rows(x, rep(seq_len(NROW(x)), each = length(values)))
    points[, column] <- rep(values, NROW(x))
    do.call(pmax, as_columns(matrix(log_weights_at(weight, points), length(values), NROW(x))))
  }
}

#' The proposal for one margin, or `NULL` if it needs none
#'
#' Gives a list of its `law`, and the logarithm of the prior's probability over the proposal's: `log_ratio` at some
#' `values`, and `elsewhere` at all others.
#' @param margin A discrete law of one numeric variable.
#' @param weigh A function from `log_weight_along()`.
#' @noRd
posterior_proposal <- function(margin, weigh) {
  is_table <- margin$kind == "discrete" && is.null(margin$rest)
  atoms <- attempt(atoms_of(margin, -prior_search$depth))
  if (is.null(atoms) || min(atoms$prob) >= prior_search$visible) return(NULL)
  # The values are numbered by their places in a table, and otherwise they are whole numbers themselves.
  value_at <- function(i) if (is_table) margin$values[replace(i, i < 1, NA)] else as.double(i)
  # A family of the user's need have no density outside its range.
  log_prior <- function(i) {
    logs <- attempt(law_log_density(margin, finite_or_zero(value_at(i)))) %||% rep(-Inf, length(i))
    replace(logs, is.na(logs) | is.na(value_at(i)), -Inf)
  }
  log_posterior <- function(i) {
    logs <- log_prior(i)
    possible <- which(logs > -Inf)
    replace(logs, possible, logs[possible] + weigh(value_at(i[possible])))
  }
  median <- law_quantile(margin, 0.5)
  start <- if (is_table) match(median, margin$values) else median
  range <- posterior_range(log_posterior, start)
  if (is.null(range)) return(NULL)
  near <- seq(range[1], range[2])
  near <- near[log_prior(near) > -Inf]
  if (sum(exp(log_prior(near))) >= prior_search$visible) return(NULL)
  # The values between the prior's and the posterior's get probability too, so that a sum leaves no gap.
  between <- seq(min(start, near), max(start, near))
  between <- between[log_prior(between) > -Inf]
  added <- (between %in% near) / length(near) + 1 / length(between)
  extra <- discrete_law(value_at(between), added, "discrete")
  proposal <- if (is_table) {
    discrete_law(c(margin$values, extra$values), c(margin$prob, added), margin$name)
  } else {
    law_mixture(list(margin, mark_whole(extra, TRUE)), c(1, 2))
  }
  proposal$endless <- margin$endless
  log_ratio <- log_prior(between) - log_add(log_prior(between), log(added)) + log(3)
  list(law = proposal, values = extra$values, log_ratio = log_ratio, elsewhere = log(3))
}

#' The first and the last whole number that has posterior mass, or `NULL` if none was found or there are too many
#' @param log_posterior A function of a vector of whole numbers.
#' @param start A whole number, where the search begins.
#' @noRd
posterior_range <- function(log_posterior, start) {
  tried <- start + -1:1
  logs <- log_posterior(tried)
  has_mass <- function(logs, all) logs > max(all) - prior_search$depth
  # Search outwards, doubling the distance, until the posterior is negligible on both sides.
  for (power in seq_len(log2(most_atoms[["alone"]]) - 1) - 1) {
    steps <- unique(round(2^(power + seq_len(prior_search$in_doubling) / prior_search$in_doubling)))
    added <- log_posterior(start + c(-steps, steps))
    tried <- c(tried, start + c(-steps, steps))
    logs <- c(logs, added)
    if (max(logs) > -Inf && !any(has_mass(added, logs))) break
  }
  if (max(logs) == -Inf || any(has_mass(added, logs))) return(NULL)
  # Then narrow the range, since a sharp posterior may lie between two of the values tried.
  range <- c(-Inf, Inf)
  repeat {
    inside <- range(tried[has_mass(logs, logs)])
    narrower <- c(max(tried[tried < inside[1]]), min(tried[tried > inside[2]]))
    if (diff(narrower) > diff(range) / 2) return(narrower)
    range <- narrower
    grid <- unique(round(seq(range[1], range[2], length.out = prior_search$in_range)))
    tried <- c(tried, grid)
    logs <- c(logs, log_posterior(grid))
  }
}
