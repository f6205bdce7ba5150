# An event that is a box under a Gaussian law. Its mathematics is in src/learn/gaussian_box.h.

#' The box of a Gaussian law that an event is, as `cpp_gaussian_box()` gives it; an empty list if it has no width;
#' or `NULL` if it is none
#' @inheritParams new_view
#' @noRd
gaussian_box <- function(integral) {
  law <- integral$domain$law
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
  bounds <- event_bounds(integral$integrand$transform, law$variables, law$names)
  bounded <- which(is.finite(bounds$lower) | is.finite(bounds$upper))
  if (length(bounded) == 0) return(NULL)
  if (any(bounds$lower == bounds$upper & diag(sigma) > 0)) return(list())
  box <- cpp_gaussian_box(sigma[bounded, bounded], (bounds$lower - mean)[bounded], (bounds$upper - mean)[bounded])
  if (length(box$lower) > 0) box
}
