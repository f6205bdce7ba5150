cube_scale <- function(d) new_normal_scale(region_of(0, 1, d, "cartesian"))

some_map <- function(scale) {
  components <- list(
    list(share = 0.7, mean = c(0.5, -1), root = c(0.4, 0, 0.3, 0.2)),
    list(share = 0.3, mean = c(-1, 1), root = numeric())
  )
  v <- seq(-5, 5, by = 0.25)
  bends <- list(list(way = c(1, 0), centre = 0.2, shift = c(0, 0.3)))
  new_learnt(scale, components, cbind(sinh(v / 2), v + sin(v) / 2), rare = TRUE, bends)
}

test_that("a map's density is that of its points, and integrates to 1", {
  map <- some_map(cube_scale(2))
  expect_identical(sum(vapply(c(map$components, map$defensive), `[[`, 0, "share")), 1)
  points <- pilot_points(map, 2, 2^15, 1, 0)
  expect_near(cpp_learnt_density(map, points$y), points$log_density, 1e-9)
  # Weighted back to a normal law, the points have its moments.
  weights <- exp(rowSums(dnorm(points$y, log = TRUE)) - points$log_density)
  expect_near(colMeans(weights * cbind(1, points$y, points$y^2)), c(1, 0, 0, 1, 1), 0.02)
  expect_lte(max(weights), 32)
  density <- function(x) exp(cpp_learnt_density(map, x))
  expect_near(auto_integrate(density, -Inf, Inf, d = 2, engine = "rule", rel_tol = 1e-3, seed = 1)$estimate, 1, 1e-3)
})

test_that("the map of an axis has no steps in its density", {
  map <- new_learnt(cube_scale(1), standard_component(1), cbind(sinh(seq(-5, 5, by = 0.25))))
  logs <- cpp_learnt_density(map, matrix(seq(-3, 3, by = 1e-4)))
  expect_lt(max(abs(diff(logs))), 1e-3)
})

test_that("the fits recover a product, a mixture and a bend from weighted points", {
  y <- 2 * qnorm(points_sobol(2^13, 2, seed = 1))
  weights_for <- function(heights) from_logs(heights - rowSums(dnorm(y, 0, 2, log = TRUE)))
  heights <- dlogis(y[, 1], 1, 0.5, log = TRUE) + dnorm(y[, 2], -1, 0.7, log = TRUE)
  quantiles <- cbind(qlogis(pnorm(-2:2), 1, 0.5), -1 + 0.7 * (-2:2))
  expect_near(cpp_fit_factors(y, weights_for(heights), heights)[seq(13, 29, 4), ], quantiles, 0.02)
  expect_near(cpp_fit_margins(y, weights_for(heights), NULL, 0.003)[seq(13, 29, 4), ], quantiles, 0.12)
  expect_null(cpp_fit_factors(y, weights_for(heights), heights + 3 * y[, 1] * y[, 2]))

  two <- log(0.3 * dnorm(y[, 1], -2, 0.5) + 0.7 * dnorm(y[, 1], 1, 0.5)) + dnorm(y[, 2], log = TRUE)
  one <- cpp_fit_mixture(y, weights_for(two), NULL, standard_component(2), 0, 1)
  found <- vapply(
    cpp_fit_mixture(y, weights_for(two), NULL, one, 1, 30), function(own) c(own$mean[1], own$share), c(0, 0)
  )
  expect_near(found[, order(found[1, ])], cbind(c(-2, 0.3), c(1, 0.7)), 0.03)

  along <- (y[, 1] + y[, 2]) / sqrt(2)
  banana <- dnorm(along, log = TRUE) + dnorm((y[, 1] - y[, 2]) / sqrt(2), along^2 / 4, 0.4, log = TRUE)
  bend <- cpp_fit_bends(y, weights_for(banana), 0.02)$bends[[1]]
  expect_near(outer(bend$way^2, bend$shift), outer(c(0.5, 0.5), c(1, -1) / sqrt(32)), 0.01)
  expect_length(cpp_fit_bends(y, weights_for(rowSums(dnorm(y, log = TRUE))), 0.02)$bends, 0)
})

test_that("tempering leaves the effective number that is asked for", {
  logs <- -1e4 * ppoints(1000)
  expect_relative(effective_count(tempered(logs, 100)), 100, 0.1)
  expect_identical(tempered(logs / 1e4, 100), from_logs(logs / 1e4))
})

test_that("the search finds each mode with its curvature and its mass", {
  precision <- solve(matrix(c(1, 0.9, 0.9, 1), 2) / 400)
  bump <- function(y, centre) -mahalanobis(y, centre, precision, inverted = TRUE) / 2
  heights <- function(y) pmax(bump(y, c(1, 1)), bump(y, c(-1, 0.5)) - 2)
  y <- qnorm(points_sobol(256, 2, seed = 1))
  found <- new_mode_search(y, heights(y), 1e4)
  while (nrow(found$y) > 0) found <- continue_mode_search(found, heights(found$y))
  heaviest <- order(-found$log_masses)
  expect_near(vapply(found$components[heaviest], `[[`, c(0, 0), "mean"), cbind(c(1, 1), c(-1, 0.5)), 5e-3)
  expect_near(found$log_masses[heaviest], log(2 * pi) - log(det(precision)) / 2 - c(0, 2), 0.02)
})
