#' @rdname regions
#' @export
region_polygon <- function(x, y = NULL) {
  check_given(x, "x")
  rings <- if (is.null(y)) read_rings(x) else list(list(x = x, y = y))
  if (length(rings) == 0) fail("{.arg x} holds no polygon.")
  rings <- Map(ring_vertices, rings, if (length(rings) > 1) sprintf(" of ring %d", seq_along(rings)) else "")
  vertices <- do.call(rbind, rings)
  ring <- rep(seq_along(rings), vapply(rings, nrow, 0L))
  # Far from the origin, coordinates are measured from a vertex, so that areas keep their digits.
  extent <- c(diff(range(vertices[, 1])), diff(range(vertices[, 2])))
  origin <- vertices[1, ] * (abs(vertices[1, ]) > 4 * extent)
  local <- cbind(on_one_grid(vertices[, 1] - origin[1]), on_one_grid(vertices[, 2] - origin[2]))
  use_runtime()
  cut <- cpp_cut_polygon(local, ring - 1L)
  if (length(cut$crossing) > 0) fail_crossing(cut$crossing, ring)
  area <- sum(trapezoid_areas(cut$trapezoids))
  if (!area > 16 * .Machine$double.eps * sum(rev(extent) * (extent + abs(origin)))) {
    fail("The polygon has no area.", i = "Its vertices may lie on one line, or a ring may be given twice.")
  }
  if (inherits(x, c("sf", "sfc", "sfg"))) check_no_overlap(x, area)
  new_shape(
    "polygon", vertices = vertices, ring = ring, origin = origin, trapezoids = cut$trapezoids, cuts = cut$cuts,
    inputs = 2, variables = 2, names = c("x", "y"), log_measure = log(area), measure = area
  )
}

#' Round coordinates to the last digit of the largest, so that their differences are exact
#' @param x Numeric vector.
#' @noRd
on_one_grid <- function(x) {
  step <- floor_power(max(abs(x), 1e-100)) * 2^-51
  round(x / step) * step
}

#' The rings of a polygon in any of the forms that the user may give, as a list
#' @param x The value given, or a part of it.
#' @noRd
read_rings <- function(x) {
  if (inherits(x, "sf")) x <- x[[attr(x, "sf_column")]]
  if (inherits(x, "sfc")) check_projected(x)
  if (inherits(x, "sfg") && !inherits(x, c("POLYGON", "MULTIPOLYGON"))) {
    fail("{.arg x} must hold polygons, not a {class(x)[2]}.")
  }
  if (is.matrix(x) || is.data.frame(x) || is.list(x) && all(c("x", "y") %in% names(x))) return(list(x))
  if (!is.list(x) || is.object(x) && !inherits(x, c("sfc", "sfg"))) {
    wanted <- "a table of two columns, a list of those, or an sf polygon"
    fail_argument("x", wanted, x, i = if (is.numeric(x)) "For vectors of coordinates, give {.arg y} too.")
  }
  unlist(lapply(unname(unclass(x)), read_rings), recursive = FALSE)
}

#' Refuse an sf geometry in longitudes and latitudes. Its coordinate system is read without the package sf
#' @param geometry An object of class `sfc`.
#' @noRd
check_projected <- function(geometry) {
  system <- unclass(attr(geometry, "crs"))
  if (any(grepl("^\\s*((BOUNDCRS|COMPOUNDCRS)[^][]*\\[[^][]*(SOURCECRS\\[\\s*)?)?GEO[GD](CRS|CS)", system$wkt))) {
    fail(
      "{.arg x} is in longitudes and latitudes, where a degree is no unit of length.",
      i = "Project it to a system that keeps areas, as in {.code sf::st_transform(x, 6933)}, which is in metres."
    )
  }
}

#' Refuse sf polygons that overlap. Their common part would otherwise be read as a hole
#' @param x An object of the package sf, whose polygons each list an outer ring and then their holes.
#' @param area A number, the area that an odd number of the rings surround.
#' @noRd
check_no_overlap <- function(x, area) {
  ring_area <- function(ring) {
    ring <- ring - rep(ring[1, ], each = nrow(ring))
    abs(sum(ring[-nrow(ring), 1] * ring[-1, 2] - ring[-1, 1] * ring[-nrow(ring), 2])) / 2
  }
  total <- function(part) {
    if (length(part) == 0 || !is.matrix(part[[1]])) return(sum(vapply(part, total, 0)))
    ring_area(part[[1]]) - sum(vapply(part[-1], ring_area, 0))
  }
  if (inherits(x, "sf")) x <- x[[attr(x, "sf_column")]]
  if (abs(total(unclass(x)) / area - 1) > boundary_slack) {
    fail(
      "The polygons of {.arg x} overlap.", i = "Merge them with {.fn sf::st_union}, or integrate over each by itself."
    )
  }
}

#' The vertices of one ring, as a matrix of two columns
#' @param ring A matrix, a data frame or a list.
#' @param which String that says in messages which ring it is.
#' @noRd
ring_vertices <- function(ring, which) {
  columns <- if (is.matrix(ring)) as_columns(ring) else as.list(ring)
  if (all(c("x", "y") %in% names(columns))) columns <- columns[c("x", "y")]
  if (length(columns) != 2 || !all(vapply(columns, is.numeric, NA))) {
    fail(
      "The vertices{which} must be two numeric columns, or have the numeric columns {.field x} and {.field y}.",
      i = "Each row must be a vertex. For an sf polygon with heights, drop them with {.fn sf::st_zm}."
    )
  }
  counts <- lengths(columns)
  if (counts[1] != counts[2]) fail("There are {counts[1]} values of {.arg x}{which}, and {counts[2]} of {.arg y}.")
  if (counts[1] < 3) fail("A polygon needs at least 3 vertices, and the number{which} is {counts[1]}.")
  vertices <- cbind(as.double(columns[[1]]), as.double(columns[[2]]))
  for (i in which(!rowSums(abs(vertices)) < 1e100 | is.na(rowSums(vertices)))) {
    fail(
      "Vertex {i}{which} is {format_point(vertices[i, ])}, and its coordinates must be finite and under 1e100.",
      i = if (anyNA(vertices[i, ])) "For several rings, give a list of them."
    )
  }
  vertices
}

#' Refuse a polygon whose edges cross
#' @param vertices Numeric vector, the first vertices of two edges, numbered through all the rings.
#' @param ring Integer vector, the ring of each vertex.
#' @noRd
fail_crossing <- function(vertices, ring) {
  vertices <- sort(vertices)
  edges <- paste0( # nolint: object_usage_linter.
    "vertex ", format_count(vertices - match(ring[vertices], ring) + 1),
    if (max(ring) > 1) paste(" of ring", ring[vertices])
  )
  fail(
    "The edges of the polygon cross, so its inside is not defined.",
    x = paste(
      "The edge from {edges[1]} crosses the edge from {edges[2]}, or they",
      "lie on two sides of a crossing at a vertex."
    ),
    i = "Give the vertices in their order round the polygon. For an sf object, try {.fn sf::st_make_valid}."
  )
}

#' The areas of some trapezoids
#' @param trapezoids Numeric matrix with a column for each, as in src/shapes/trapezoid.h.
#' @noRd
trapezoid_areas <- function(trapezoids) {
  (trapezoids[2, ] - trapezoids[1, ]) * colMeans(trapezoids[5:6, , drop = FALSE] - trapezoids[3:4, , drop = FALSE])
}

polygon_kind <- function() {
  origins <- function(region, x) rep(region$origin, each = nrow(x))
  list(
    label = function(region) {
      rings <- max(region$ring)
      paste0(
        "polygon(", counted(length(region$ring), "vertex", "vertices"), if (rings > 1) paste(" in", rings, "rings"), ")"
      )
    },
    finish = function(region, u, mapped) cpp_place_in_polygon(region, u) + origins(region, u),
    locate = function(region, x) pmin(pmax(cpp_locate_in_polygon(region, x - origins(region, x)), 0), 1),
    log_density = uniform_log_density, moments = polygon_moments, powers = function(region) NULL,
    rule = function(region) list(kind = "polygon", shape = c(region$origin, region$trapezoids))
  )
}

#' The means and variances of a polygon's coordinates, by Gauss's two nodes on each axis of each trapezoid
#' @param region A polygon.
#' @noRd
polygon_moments <- function(region) {
  own <- region$trapezoids
  nodes <- (1 + c(-1, 1) / sqrt(3)) / 2
  along <- function(rows) own[rows[1], ] + outer(own[rows[2], ] - own[rows[1], ], nodes)
  height <- c(along(5:6) - along(3:4))
  x <- cbind(c(along(1:2)), c(c(along(3:4)) + outer(height, nodes)))
  weights <- rep((own[2, ] - own[1, ]) * height, 2) / (4 * region$measure)
  mean <- colSums(weights * x)
  list(mean = region$origin + mean, variance = colSums(weights * (x - rep(mean, each = nrow(x)))^2))
}
