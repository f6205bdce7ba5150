# A domain maps points of the unit cube to the points where a function is called, and gives them weights. It is a plain
# list, whose `kind` names an entry of the table below.

#' The functions that implement a kind of domain
#'
#' Each entry is a list of:
#' * `kernels(domain)`: a compiled first step for each coordinate, or `NULL`;
#' * `finish(domain, u, kernels, interior)`: the rest of the map, as `map_points()` gives it.
#' @param domain A list from `new_domain()`.
#' @noRd
domain_kind <- function(domain) {
  switch(domain$kind,
    region = list(kernels = region_kernels, finish = region_points),
    shape = list(kernels = function(domain) NULL, finish = shape_points),
    law = list(kernels = law_kernels, finish = law_points),
    proposal = list(kernels = law_kernels, finish = proposal_points)
  )
}

#' Build a domain
#' @param kind String, its entry in the table.
#' @param inputs A number, the dimension of the cube.
#' @param layout A list from `new_layout()`, that of the points which it gives.
#' @param ... The fields of that kind.
#' @noRd
new_domain <- function(kind, inputs, layout, ...) list(kind = kind, inputs = inputs, layout = layout, ...)

#' The compiled first step of a domain's map, which a sampler can apply as it makes its points; or `NULL`
#' @inheritParams domain_kind
#' @noRd
domain_kernels <- function(domain) domain_kind(domain)$kernels(domain)

#' Map points of the cube
#'
#' Gives a list of `x` and, where needed, `log_weight`, `sign` (a factor outside the logarithm) and
#' `rows` (the points kept, if the others have no weight).
#' @inheritParams domain_kind
#' @param u Numeric matrix.
#' @param kernels The value of `domain_kernels()`.
#' @param begun Logical: have the kernels been applied to `u` already?
#' @param interior Logical: are the points known to lie inside the cube, and not on its edge?
#' @noRd
map_points <- function(domain, u, kernels = domain_kernels(domain), begun = FALSE, interior = TRUE) {
  if (!begun && !is.null(kernels)) u <- apply_kernels(kernels, u)
  domain_kind(domain)$finish(domain, u, kernels, interior)
}

#' The domain of a law
#' @param law A `quasimc_law`.
#' @noRd
law_domain <- function(law) new_domain("law", law$inputs, law_layout(law), law = law)

#' The compiled first step of the map to a law, or `NULL`
#' @inheritParams domain_kind
#' @noRd
law_kernels <- function(domain) law_do(domain$law, "kernels")

#' Finish the map to a law, after any kernels
#' @inheritParams map_points
#' @noRd
law_points <- function(domain, u, kernels, interior) list(x = check_variates(law_map(domain$law, u, kernels), interior))

#' The domain that is integrated over: the target of a proposal, or else the domain itself
#' @inheritParams domain_kind
#' @noRd
target_of <- function(domain) domain$target %||% domain

#' A few points where a function may be called
#' @inheritParams map_points
#' @noRd
trial_points <- function(domain, kernels = domain_kernels(domain)) {
  mapped <- map_points(domain, probe_points(domain$inputs), kernels)
  if (is.null(mapped$rows)) return(mapped$x)
  # A proposal can put few of its points where the integrand is defined.
  x <- map_points(domain, points_random(4096, domain$inputs, seed = 1), kernels)$x
  if (NROW(x) == 0) fail("{.arg proposal} puts none of 4096 trial points where the integral lies.")
  take_rows(x, rep_len(seq_len(NROW(x)), nrow(probe_points(NCOL(x)))))
}
