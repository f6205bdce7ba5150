#' Make a law of correlated normal variables, or of a Brownian path
#'
#' @description
#' `law_mvnorm()` is the multivariate normal law with a given mean and covariance matrix. `law_brownian()` is the law of
#' a standard Brownian motion at given times.
#'
#' ```r
#' draw(law_mvnorm(c(x = 0, y = 1), matrix(c(1, 0.8, 0.8, 1), 2)), 3)
#' draw(law_brownian(1:4 / 4), 3)
#' ```
#'
#' @details
#' Both are drawn as \eqn{\mu + A z}{mean + A z}, where \eqn{z} holds independent standard normal variables and
#' \eqn{A A^T = \Sigma}{A A' = sigma}. Every such matrix \eqn{A}, called a root, gives the same law. But Sobol' points
#' are best in their first coordinates. So a root that puts most of the variance there gives a far smaller error. That
#' is `"pca"`, the principal components, or `"bridge"` for a path. See `vignette("asian-option")`.
#'
#' [mc_multilevel()] refines the times of a Brownian motion until the bias of its steps is small.
#'
#' The principal components do not depend on R's linear algebra library, apart from rounding. The first large element of
#' each is positive. If several have the same variance, each in turn takes all the remaining variance of one variable.
#' That is the variable with the most left, or the last of them in a tie.
#'
#' @param mean Numeric vector, or one number for every variable. Its names, or those of `sigma`,
#'   name the variables. If both have names, `sigma` is put in the order of `mean`.
#' @param sigma Numeric covariance matrix or data frame, of at most 4096 variables. It may be singular.
#' @param root String: `"cholesky"`, or `"pca"` for the principal components, largest first. Cholesky's root takes the
#'   variables in their order, unless `sigma` is so nearly singular that rounding would spoil that. It then always takes
#'   next the variable that the earlier ones explain least.
#' @param times Numeric vector of increasing times, from 0 on. The path starts at 0 at time 0.
#' @param construction String: `"pca"`; `"bridge"`, which draws the last time first and then keeps
#'   halving; or `"walk"`, which adds increments in order.
#' @inherit law return
#' @family laws
#' @examples
#' pair <- law_mvnorm(c(x = 0, y = 1), matrix(c(1, 0.8, 0.8, 1), 2))
#' cov(draw(pair, 1024, "sobol", seed = 1))
#'
#' paths <- draw(law_brownian(1:100 / 100), 5, seed = 1)
#' matplot(t(paths), type = "l", lty = 1)
#' @export
law_mvnorm <- function(mean, sigma, root = "cholesky") normal_law(mean, sigma, root, c("mean", "sigma"))

#' Check the arguments of a multivariate normal law, and build it
#' @inheritParams law_mvnorm
#' @param args Character vector, the user's names for `mean` and `sigma`.
#' @noRd
normal_law <- function(mean, sigma, root, args) {
  check_numbers(mean, args[1])
  sigma <- check_covariance(sigma, args[2])
  root <- check_choice(root, "root", c("cholesky", "pca"))
  d <- nrow(sigma)
  if (!length(mean) %in% c(1, d)) fail("{.arg {args[1]}} has {length(mean)} values, and {.arg {args[2]}} {d} rows.")
  names <- if (length(mean) == d) names(mean)
  both_named <- !is.null(names) && !is.null(colnames(sigma)) && !is_made_up(colnames(sigma))
  if (both_named && count_shared(variable_names(sigma, names), names) == 0) {
    fail(
      "{.arg {args[1]}} and {.arg {args[2]}} name their variables differently.",
      x = "They have {.val {names}}, against {.val {colnames(sigma)}}.",
      i = "Use the same names in any order, or match by position with {.code unname({args[2]})}."
    )
  }
  sigma <- matrix_by_name(sigma, names, args[2], paste0("those of `", args[1], "`"))
  rows <- if (!any(is_blank(rownames(sigma))) && !anyDuplicated(rownames(sigma))) rownames(sigma)
  factor <- covariance_root(sigma)
  if (root == "pca") factor <- principal_root(factor)
  gaussian_law(rep_len(mean, d), factor, "mvnorm", root, names %||% colnames(sigma) %||% rows)
}

#' @rdname law_mvnorm
#' @export
law_brownian <- function(times, construction = "pca") {
  times <- as.double(check_numbers(times, "times"))
  check_elements(times, times >= 0 & c(TRUE, diff(times) > 0), "times", "increasing, from 0 on")
  check_order(length(times), "times")
  construction <- check_choice(construction, "construction", c("pca", "bridge", "walk"))
  steps <- diff(c(0, times))
  moving <- steps > 0 | length(times) == 1
  walk <- function() outer(seq_along(times), which(moving), function(i, j) (i >= j) * sqrt(steps[j]))
  even <- all(abs(steps[moving] - max(steps)) <= 1e-11 * max(steps))
  factor <- switch(construction,
    walk = walk(),
    pca = if (even) even_principal_root(cumsum(moving), mean(steps[moving])) else principal_root(walk()),
    bridge = if (length(times) == 1) walk() else bridge_root(times)
  )
  law <- gaussian_law(0 * times, factor, "brownian", construction, NULL)
  law$times <- times
  law
}

#' Refuse a matrix whose decomposition would take too long
#' @param d A number, its order.
#' @param arg String, the argument's name.
#' @noRd
check_order <- function(d, arg) {
  if (d > 4096) fail("{.arg {arg}} describes {d} variables, and the limit is 4,096.")
}

#' Check a covariance matrix; gives it exactly symmetric
#' @param x The value given.
#' @param arg String, the argument's name.
#' @noRd
check_covariance <- function(x, arg) {
  check_given(x, arg)
  x <- check_numbers(frame_to_matrix(x), arg)
  if (length(x) == 1) x <- as.matrix(x)
  if (!is.matrix(x) || nrow(x) != ncol(x)) fail_argument(arg, "a square matrix", x)
  check_order(nrow(x), arg)
  check_dimnames(x, arg)
  sd <- sqrt(abs(diag(x)))
  cell <- which(abs(x - t(x)) > 1e-10 * outer(sd, sd), arr.ind = TRUE)
  if (nrow(cell) > 0) {
    fail(
      "{.arg {arg}} must be symmetric.",
      x = "At [{toString(cell[1, ])}] it is {x[cell][1]}, and across the diagonal {t(x)[cell][1]}."
    )
  }
  x <- x / 2 + t(x) / 2
  # The root has full rank if no eigenvalue is below -1e-10.
  if (ncol(cpp_cholesky(standardise(x) + diag(1e-10, nrow(x)))) < nrow(x) || any(diag(x) < 0)) {
    fail(
      "{.arg {arg}} must be positive semi-definite.",
      x = "It has the negative eigenvalue {signif(min(cpp_eigen(x, x[1, , drop = FALSE])$values), 3)}."
    )
  }
  x
}

#' Check a correlation matrix, or one correlation for every pair; gives the matrix
#' @param cor The value given.
#' @param d A number, the order that it must have, or `NULL` for any.
#' @param what String, what there are `d` of.
#' @param names Character vector of their names, in whose order the matrix is put, or `NULL`.
#' @param arg String, the argument's name.
#' @noRd
full_correlation <- function(cor, d = NULL, what = NULL, names = NULL, arg = "cor") {
  check_given(cor, arg)
  cor <- frame_to_matrix(cor)
  check_elements(check_numbers(cor, arg), abs(cor) <= 1 + 1e-10, arg, "between -1 and 1")
  if (length(cor) == 1 && !is.matrix(cor)) cor <- cor + diag(1 - cor, d %||% 2)
  cor <- check_covariance(cor, arg)
  some <- named_places(cor, names)
  if (nrow(cor) != (d %||% nrow(cor)) && is.null(some)) {
    fail(
      "{.arg {arg}} has {nrow(cor)} rows, for {d} {what}.",
      i = if (nrow(cor) < length(names)) "To correlate only some, give its rows their names, from {.val {names}}."
    )
  }
  check_elements(cor, row(cor) != col(cor) | abs(cor - 1) < 1e-10, arg, "1 on the diagonal")
  if (is.null(some)) return(matrix_by_name(cor, names, arg, paste("those of the", what)))
  whole <- diag(d)
  whole[some, some] <- matrix_by_name(cor, names[some], arg, paste("those of the", what))
  whole
}

#' A covariance matrix with each variable scaled to variance 1, or left if it has none
#' @param sigma Numeric matrix.
#' @noRd
standardise <- function(sigma) {
  sd <- sqrt(abs(diag(sigma)))
  sd[sd == 0] <- 1
  sigma / sd / rep(sd, each = length(sd))
}

#' Cholesky's root, with one column for each degree of freedom
#' @param sigma Numeric matrix.
#' @noRd
covariance_root <- function(sigma) {
  cor <- standardise(sigma)
  root <- cpp_cholesky(cor)
  if (length(root) == 0) root <- cpp_pivoted_cholesky(cor)
  root * sqrt(abs(diag(sigma)))
}

#' The principal axes, longest first, each scaled by its standard deviation
#' @param factor Numeric matrix, any root of the covariance. Working from it keeps variables whose
#'   scale is far below that of the others.
#' @noRd
principal_root <- function(factor) {
  axes <- cpp_eigen(inner_products(factor / max(abs(range(factor)), .Machine$double.xmin)), factor)
  root <- axes$product
  # Within these gaps, rounding decides the directions.
  apart <- -diff(axes$values) > 1e-8 * abs(axes$values[-1]) + 1e-14 * axes$values[1]
  for (tied in split(seq_along(axes$values), cumsum(c(TRUE, apart)))) {
    if (length(tied) > 1) root[, tied] <- cpp_settle_axes(root[, tied, drop = FALSE])
  }
  # Each sign is left to chance, so make the first large element positive. An exact tenth is large.
  for (j in seq_len(ncol(root))) {
    axis <- root[, j]
    if (axis[which.max(abs(axis) >= 0.09999999 * max(abs(axis)))] < 0) root[, j] <- -axis
  }
  root
}

#' The principal axes of a Brownian path with equal steps, which are sine waves
#' @param place Numeric vector, the number of steps up to each time.
#' @param step A number, their length.
#' @noRd
even_principal_root <- function(place, step) {
  period <- 2 * max(place) + 1
  frequency <- (2 * seq_len(max(place)) - 1) / period
  column <- function(frequency) sinpi(place * frequency) * (sqrt(step / period) / sinpi(frequency / 2))
  matrix(vapply(frequency, column, as.double(place)), length(place))
}

#' The root of the Brownian bridge: each column is a tent between two times already drawn
#' @param times Numeric vector.
#' @noRd
bridge_root <- function(times) {
  knots <- unique(c(0, times))
  last <- length(knots)
  columns <- list(times / sqrt(knots[last]))
  gaps <- list(c(1, last))
  while (length(gaps <- Filter(function(gap) diff(gap) > 1, gaps)) > 0) {
    triples <- lapply(gaps, function(gap) c(gap[1], sum(gap) %/% 2, gap[2]))
    columns <- c(columns, lapply(triples, function(triple) {
      t <- knots[triple]
      tent <- pmax(pmin((times - t[1]) / (t[2] - t[1]), (t[3] - times) / (t[3] - t[2])), 0)
      tent * sqrt(prod(diff(t)) / (t[3] - t[1]))
    }))
    gaps <- unlist(lapply(triples, function(triple) list(triple[1:2], triple[2:3])), FALSE)
  }
  do.call(cbind, columns)
}

#' Build a Gaussian law
#' @param mean Numeric vector.
#' @param root Numeric matrix with a row for each variable.
#' @param name,how Strings, for printing.
#' @param names Character vector or `NULL`.
#' @noRd
gaussian_law <- function(mean, root, name, how, names) {
  new_law(
    "gaussian",
    mean = as.double(mean), factors = unname(t(root)), name = name, how = how,
    inputs = ncol(root), variables = nrow(root), names = names
  )
}

#' The compiled normal quantile, for each of `d` columns
#' @param d A number.
#' @noRd
normal_kernels <- function(d) rep(list(list(kind = "norm", parameters = c(0, 1))), d)

gaussian_kind <- function() {
  sd <- function(law) row_norms(t(law$factors))
  list(
    label = function(law) {
      sprintf("%s(%d %s, %s)", law$name, law$variables, ngettext(law$variables, "variable", "variables"), law$how)
    },
    kernels = function(law) normal_kernels(law$inputs),
    finish = function(law, z, mapped) cpp_affine(law, z, law$names),
    quantile = function(law, p) {
      q <- outer(stats::qnorm(p), sd(law)) + rep(law$mean, each = length(p))
      if (law$variables == 1) q[, 1] else q
    },
    cdf = function(law, x) if (law$variables == 1) stats::pnorm(x, law$mean, sd(law)),
    log_density = function(law, x) {
      if (law$inputs < law$variables || all(law$factors == 0)) return(NULL)
      form <- quadratic_form(law$factors, as.matrix(x) - rep(law$mean, each = NROW(x)))
      -(form$value + law$variables * log(2 * pi)) / 2 - form$log_root
    },
    moments = function(law) list(mean = law$mean, variance = sd(law)^2)
  )
}

#' The squared Mahalanobis length of each row, and the log determinant of the root
#' @param factors Numeric square matrix, the transposed root.
#' @param x Numeric matrix with a row for each point.
#' @noRd
quadratic_form <- function(factors, x) {
  use_runtime()
  sd <- row_norms(t(factors))
  z <- cpp_divide(x / rep(sd, each = nrow(x)), factors / rep(sd, each = nrow(factors)))
  value <- rowSums(z$quotient^2)
  # If the quotient overflows, infinities of both signs can add up to NaN.
  value[is.nan(value) & rowSums(is.na(x)) == 0] <- Inf
  list(value = value, log_root = z$log_determinant + sum(log(sd)))
}
