#' @rdname regions
#' @export
region_simplex <- function(vertices) {
  check_given(vertices, "vertices")
  if (is.data.frame(vertices)) vertices <- as.matrix(vertices)
  if (!is.matrix(vertices)) {
    if (!is_number(vertices)) fail_argument("vertices", "a matrix with a row for each vertex, or a dimension", vertices)
    vertices <- rbind(0, diag(check_whole(vertices, "vertices", 1, 4096)))
  }
  check_numbers(vertices, "vertices")
  d <- ncol(vertices)
  m <- nrow(vertices) - 1
  if (m < 1 || m > d) {
    fail(
      paste(
        "A simplex in {d} dimension{?s} has at most {d + 1} vertices and at least",
        "2, and {.arg vertices} has {m + 1} row{?s}."
      ),
      i = if (d >= 2 && m > 0) "Each row must be a vertex. Use {.fn t} if they are columns, or {.fn region_polygon}."
    )
  }
  check_order(d, "vertices")
  names <- colnames(vertices)
  vertices <- unname(vertices) + 0
  heights <- simplex_heights(vertices)
  measure <- prod(heights / seq_len(m))
  new_shape(
    "simplex", vertices = vertices, inputs = m, variables = d, names = names,
    log_measure = sum(log(heights)) - lfactorial(m), measure = measure
  )
}

#' The edges from the first vertex to the others, as columns
#' @param vertices Numeric matrix.
#' @noRd
simplex_edges <- function(vertices) t(vertices[-1, , drop = FALSE]) - vertices[1, ]

#' The distance of each vertex from the face of those before it. A flat simplex is refused
#'
#' Flatness is judged with each coordinate in its own unit, and allows for the rounding of large coordinates.
#' @inheritParams simplex_edges
#' @noRd
simplex_heights <- function(vertices) {
  edges <- simplex_edges(vertices)
  units <- pmax(apply(abs(edges), 1, max), .Machine$double.xmin)
  heights_of <- function(edges) abs(diag(qr(edges, tol = 0)$qr, names = FALSE))[seq_len(ncol(edges))]
  rounding <- .Machine$double.eps * max(1, (abs(vertices[1, ]) / units)[rowSums(edges != 0) > 0])
  flat <- which(!heights_of(edges / units) > 64 * sqrt(length(edges)) * rounding)
  if (length(flat) > 0) {
    fail(
      "The simplex is flat, so it has no volume.",
      x = "Row {flat[1] + 1} of {.arg vertices} lies at the point, on the line or in the plane of the rows before it.",
      i = "For a simplex of fewer dimensions, leave that row out."
    )
  }
  heights_of(edges)
}

simplex_kind <- function() {
  list(
    label = function(region) {
      paste0(
        "simplex(", counted(region$inputs + 1, "vertex", "vertices"), " in ", counted(region$variables, "dimension"),
        ")"
      )
    },
    finish = function(region, u, mapped) simplex_points(region, u),
    locate = locate_in_simplex, log_density = uniform_log_density,
    quantile = function(region, p) {
      if (region$variables == 1) stats::qunif(p, min(region$vertices), max(region$vertices))
    },
    cdf = interval_cdf,
    moments = function(region) {
      count <- nrow(region$vertices)
      mean <- colMeans(region$vertices)
      list(mean = mean, variance = rowSums((t(region$vertices) - mean)^2) / (count * (count + 1)))
    },
    powers = function(region) rev(seq_len(region$inputs)),
    rule = function(region) list(kind = "simplex", shape = c(t(region$vertices)))
  )
}

#' Map points of the cube into a simplex. Each coordinate says how much of the weight is left for the later vertices
#' @param region A simplex.
#' @param u Numeric matrix.
#' @noRd
simplex_points <- function(region, u) {
  m <- region$inputs
  shares <- matrix(0, nrow(u), m + 1)
  left <- 1
  for (k in seq_len(m)) {
    # An interval rises with its input, as a quantile function does.
    kept <- if (region$variables == 1 && diff(region$vertices[, 1]) < 0) 1 - u[, k] else u[, k]^(1 / (m + 1 - k))
    shares[, k] <- left * (1 - kept)
    left <- left * kept
  }
  shares[, m + 1] <- left
  multiply(shares, region$vertices)
}

#' The inverse of `simplex_points()`
#' @inheritParams simplex_points
#' @param x Numeric matrix of points.
#' @noRd
locate_in_simplex <- function(region, x) {
  m <- region$inputs
  edges <- simplex_edges(region$vertices)
  offsets <- finite_or_zero(t(x) - region$vertices[1, ])
  shares <- qr.coef(qr(edges, tol = 0), offsets)
  off_surface <- colSums(abs(edges %*% shares - offsets)) > boundary_slack * sum(abs(edges))
  outside <- colSums(rbind(shares, 1 - colSums(shares)) < -boundary_slack) > 0 | off_surface | !is.finite(rowSums(x))
  left <- cbind(1, t(pmax(shares, 0)) %*% lower.tri(diag(m), diag = TRUE))
  kept <- pmin(finite_or_zero(left[, -1, drop = FALSE] / left[, -(m + 1), drop = FALSE]), 1)
  u <- if (region$variables == 1 && edges < 0) 1 - kept else kept^rep(m:1, each = nrow(x))
  u[outside, ] <- NA
  u
}
