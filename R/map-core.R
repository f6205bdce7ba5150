# A map takes points of the unit cube to where a function is called, and weighs them. It is a plain
# list, whose `kind` names an entry of the table below.

#' The table of kinds of map
#'
#' Each entry is a list of:
#' * `kernels(map)`: a compiled first step for each coordinate, or `NULL`;
#' * `finish(map, u, kernels, interior)`: the rest of the map, as `map_points()` gives it.
#' @param map A list from `new_map()`.
#' @noRd
map_kind <- function(map) {
  switch(map$kind,
    region = list(kernels = region_kernels, finish = region_points),
    law = list(kernels = law_kernels, finish = law_points),
    proposal = list(kernels = law_kernels, finish = proposal_points)
  )
}

#' Build a map
#' @param kind String, its entry in the table.
#' @param inputs A number, the dimension of the cube.
#' @param layout A list from `new_layout()`, that of the points which it gives.
#' @param ... The fields of that kind.
#' @noRd
new_map <- function(kind, inputs, layout, ...) list(kind = kind, inputs = inputs, layout = layout, ...)

#' The compiled first step of a map, which a sampler can take as it makes its points; or `NULL`
#' @inheritParams map_kind
#' @noRd
map_kernels <- function(map) map_kind(map)$kernels(map)

#' Map points of the cube
#'
#' Gives a list of `x` and, where needed, `log_weight`, `sign` (a factor outside the logarithm) and
#' `rows` (the points kept, if the others have no weight).
#' @inheritParams map_kind
#' @param u Numeric matrix.
#' @param kernels The value of `map_kernels()`.
#' @param begun Logical: has `u` been through the kernels already?
#' @param interior Logical: are the points known to lie inside the cube, and not on its edge?
#' @noRd
map_points <- function(map, u, kernels = map_kernels(map), begun = FALSE, interior = TRUE) {
  if (!begun && !is.null(kernels)) u <- apply_kernels(kernels, u)
  map_kind(map)$finish(map, u, kernels, interior)
}

#' The map onto a law
#' @param law A `quasimc_law`.
#' @noRd
map_to_law <- function(law) new_map("law", law$inputs, law_layout(law), law = law)

law_kernels <- function(map) law_do(map$law, "kernels")

law_points <- function(map, u, kernels, interior) list(x = check_variates(law_map(map$law, u, kernels), interior))

#' The map whose measure is integrated against: a map itself, unless it samples another in its place
#' @inheritParams map_kind
#' @noRd
target_of <- function(map) map$target %||% map

#' A few points where a function may be called
#' @inheritParams map_points
#' @noRd
trial_points <- function(map, kernels = map_kernels(map)) {
  mapped <- map_points(map, probe_points(map$inputs), kernels)
  if (is.null(mapped$rows)) return(mapped$x)
  # A proposal can put few of its points where the integrand is defined.
  x <- map_points(map, points_random(4096, map$inputs, seed = 1), kernels)$x
  if (NROW(x) == 0) fail("{.arg proposal} puts none of 4096 trial points where the integral lies.")
  take_rows(x, rep_len(seq_len(NROW(x)), nrow(probe_points(NCOL(x)))))
}
