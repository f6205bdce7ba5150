# The probability of a box under a Gaussian law. The variables are drawn one by one within their bounds, so every point
# hits the event, and only its weight is needed. The mathematics is in src/learn/gaussian_box.h.

#' Build the method for the probability of a Gaussian box
#' @noRd
gaussian_method <- function() {
  new_sampling_method(
    "learn", "sobol through a tilted Gaussian",
    function(problem) list(method = "gaussian", learnt = TRUE, inputs = length(problem$box$lower), box = problem$box),
    applies = function(problem) !is.null(problem$box), forecast = function(candidate, problem) 0,
    place = function(proposal, u) new_request(u, NULL, "weight", weight = cpp_gaussian_weights(proposal$box, u))
  )
}

#' Express an event as a box under a Gaussian law
#'
#' Gives a list from `cpp_gaussian_box()`, an empty list if the box has no width, or `NULL` if the event is no such box.
#' @param law A `quasimc_law`.
#' @inheritParams event_bounds
#' @noRd
gaussian_box <- function(law, event) {
  parts <- lapply(law_parts(law), function(margin) {
    kernel <- if (margin$kind == "family") family_kernel(margin)[[1]]
    if (!identical(kernel$kind, "norm")) return(margin)
    list(mean = kernel$parameters[[1]], factors = kernel$parameters[[2]])
  })
  is_normal <- vapply(parts, function(part) identical(part$kind %||% "gaussian", "gaussian"), NA)
  if (!all(is_normal) || law$variables > 1024) return(NULL)
  mean <- unlist(lapply(parts, `[[`, "mean"), use.names = FALSE)
  sigma <- matrix(0, law$variables, law$variables)
  last <- 0
  for (part in parts) {
    own <- last + seq_along(part$mean)
    sigma[own, own] <- crossprod(part$factors)
    last <- max(own)
  }
  bounds <- event_bounds(event, law$variables, law$names)
  bounded <- which(is.finite(bounds$lower) | is.finite(bounds$upper))
  if (length(bounded) == 0) return(NULL)
  if (any(bounds$lower == bounds$upper & diag(sigma) > 0)) return(list())
  box <- cpp_gaussian_box(sigma[bounded, bounded], (bounds$lower - mean)[bounded], (bounds$upper - mean)[bounded])
  if (length(box$lower) > 0) box
}
