#' Make points of the Sobol' sequence
#'
#' @description
#' The Sobol' sequence is a low-discrepancy sequence: its points fill the unit cube more uniformly than random ones. It
#' is the package's default for integration. It is best when `n` is a power of two.
#'
#' ```r
#' points_sobol(8, d = 2)
#' points_sobol(8, d = 2, scramble = FALSE) # as in a textbook
#' ```
#'
#' Most users need only `n`, `d` and `seed`. `vignette("low-discrepancy")` shows how the points are built, and explains
#' scrambling, direction numbers and the Gray code.
#'
#' @details
#' Scrambling makes each point uniform, and keeps the points as well spread as they were. There are three kinds:
#' * `"owen"` is nested scrambling. For a smooth integrand, the variance of the average falls as \eqn{n^{-3}}{n^-3}. Its
#'   errors are close to normal, which a confidence interval needs.
#' * `"lms"` multiplies the digits by a random triangular matrix, and adds a random shift. It has the same variance. But
#'   its errors are mostly tiny and now and then large, so an interval from a few replicates is too short.
#' * `"shift"` only adds a random shift to the digits. Its variance falls as \eqn{n^{-2}}{n^-2}.
#'
#' The points come in Gray-code order. If you use `skip`, make it a multiple of `n`. Scrambled points lose much of their
#' accuracy with `skip = 1`, so that gets a warning.
#'
#' @inheritSection points_random Seeds and growth
#' @inheritParams points_random
#' @param d Whole number of coordinates: at most 21,201, or 1,111 with the 2003 directions.
#' @param scramble Logical: randomise the points? `FALSE` gives the textbook sequence, which starts at the origin.
#'   Printed tables start at `skip = 1`. You can also name a kind of scrambling: see the details. `TRUE` is `"owen"`.
#' @param directions String, the table of direction numbers: `"joe-kuo-2008"`, as in SciPy, or `"joe-kuo-2003"`, as in
#'   randtoolbox.
#' @param order Whole number from 1 to 4. Above 1, each coordinate takes its digits in turn from `order` Sobol'
#'   coordinates (Dick 2011), so the largest `d` is that many times smaller. For a very smooth integrand in one or two
#'   dimensions, the variance then falls as about \eqn{n^{-2 \, \mathrm{order} - 1}}{n^-(2 order + 1)}. For any other,
#'   order 1 is better.
#' @inherit points_random return
#' @references Joe and Kuo (2008). Constructing Sobol sequences with better two-dimensional
#'   projections.
#'
#'   Dick (2011). Higher order scrambled digital nets achieve the optimal rate of the root mean
#'   square error for smooth integrands.
#'
#'   Owen (2022). On dropping the first Sobol' point.
#'
#'   Owen (1997). Scrambled net variance for integrals of smooth functions.
#' @family points
#' @examples
#' 16 * points_sobol(8, 3, scramble = FALSE, skip = 1)
#' colMeans(points_sobol(1024, 3, seed = 1))
#' @export
points_sobol <- function(n, d = 1, scramble = TRUE, skip = 0, seed = NULL,
                         directions = "joe-kuo-2008", order = 1) {
  sample_points(new_sampler("sobol", scramble, skip, directions, order), n, d, seed)
}

sobol_family <- function() {
  scrambles <- c("shift", "lms", "owen")
  list(
    options = function(scramble = TRUE, skip = 0, directions = "joe-kuo-2008", order = 1) {
      if (!is_flag(scramble) && !(is_string(scramble) && scramble %in% scrambles)) {
        fail_argument("scramble", "TRUE, FALSE, \"owen\", \"lms\" or \"shift\"", scramble)
      }
      list(
        scramble = if (isTRUE(scramble)) "owen" else as.vector(scramble), skip = check_skip(skip),
        directions = check_choice(directions, "directions", names(sobol_directions)),
        order = check_whole(order, "order", 1, 4)
      )
    },
    spec = function(options, d, n) {
      set <- sobol_set(options$directions)
      order <- options$order
      limit <- length(set$polynomial) %/% order
      check_dimension(d, limit, paste("Sobol' points of order", order, "with", options$directions))
      kind <- if (order == 1) "sobol" else "interlaced"
      c(set, kind = kind, scramble = match(options$scramble, scrambles, 0L), order = order)
    },
    extensible = TRUE, net = TRUE,
    suit = function(n, options, d) floor_power(n)
  )
}

# The sets that have been unpacked. They are stored as bytes, which keeps the installed package small.
sobol_sets <- new.env()

#' A set of direction numbers: a list of each coordinate's `polynomial`, and a column of its `initial` numbers
#' @param name String.
#' @noRd
sobol_set <- function(name) {
  if (is.null(sobol_sets[[name]])) {
    stored <- sobol_directions[[name]]
    layer <- function(k) as.integer(stored$bytes[, , k])
    initial <- matrix(layer(1) + 256L * layer(2) + 65536L * layer(3), ncol = nrow(stored$bytes), byrow = TRUE)
    sobol_sets[[name]] <- list(polynomial = stored$polynomial, initial = initial)
  }
  sobol_sets[[name]]
}
