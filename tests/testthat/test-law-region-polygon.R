# The integral of x^a y^b over a ring, by Green's theorem.
ring_moment <- function(ring, a, b) {
  following <- ring[c(2:nrow(ring), 1), ]
  sum(vapply(seq_len(nrow(ring)), function(i) {
    step <- following[i, ] - ring[i, ]
    integrate(function(t) (ring[i, 1] + t * step[1])^(a + 1) * (ring[i, 2] + t * step[2])^b * step[2], 0, 1)$value
  }, 0)) / (a + 1)
}

square <- function(low, high) cbind(c(low, high, high, low), c(low, low, high, high))
notched <- cbind(c(0, 2, 2, 1, 0), c(0, 0, 2, 1, 2))

test_that("monomials over random concave polygons are those of Green's theorem", {
  withr::local_seed(1)
  for (count in c(5, 12, 60)) {
    angle <- 2 * pi * (1:count + runif(count, 0, 0.8)) / count
    ring <- 2 + runif(count, 0.2, 1) * cbind(cos(angle), sin(angle))
    exact <- c(ring_moment(ring, 0, 0), ring_moment(ring, 3, 2))
    expect_solved(
      auto_integrate(function(x, y) cbind(1, x^3 * y^2), region_polygon(ring), rel_tol = 1e-10), exact, 1e-10
    )
    expect_covers(mc_integrate(function(x, y) x^3 * y^2, region_polygon(ring), n = 2^13), exact[2])
    expect_relative(mean(region_polygon(ring))[[2]], ring_moment(ring, 0, 1) / exact[1], 1e-12)
  }
})

test_that("the form of a ring does not matter", {
  withr::local_seed(1)
  forms <- list(
    notched[5:1, ], notched[c(1:5, 1), ], notched[c(1, 1, 2, 3, 3, 3, 4, 5), ], rbind(notched, c(0, 1.5), c(0, 0.5)),
    data.frame(id = 1:5, y = notched[, 2], x = notched[, 1]), list(x = notched[, 1], y = notched[, 2]), list(notched)
  )
  for (form in forms) {
    expect_solved(auto_integrate(function(x, y) x * y, region_polygon(form)), ring_moment(notched, 1, 1))
  }
  expect_solved(auto_integrate(function(x) drop(x %*% c(1, 3)), region_polygon(square(0, 1))), 2)
  far <- region_polygon(5e6 + notched[, 1], 4e6 + notched[, 2])
  expect_relative(auto_integrate(function(x, y) x - 5e6, far)$estimate, 3, 1e-8)
})

test_that("rings make holes, islands and pieces, and may touch", {
  area <- function(...) region_polygon(list(...))$measure
  expect_equal(area(square(0, 10), square(1, 9), square(2, 3), square(20, 22)), 100 - 64 + 1 + 4)
  expect_equal(area(square(0, 1), square(1, 2)), 2)
  expect_equal(area(square(0, 4), cbind(c(0, 2, 2), c(2, 1, 3))), 14)
  tiles <- lapply(0:8, function(i) square(0, 1) + rep(c(i %% 3, i %/% 3), each = 4))
  for (order in list(1:9, 9:1)) expect_equal(region_polygon(tiles[order])$measure, 9)
  expect_equal(c(area(square(0, 3), square(0, 1)), area(square(0, 1), square(0, 3))), c(8, 8))
  frame <- region_polygon(list(square(0, 3), square(1, 2)))
  outside_hole <- function(x, y) ifelse(pmax(abs(x - 1.5), abs(y - 1.5)) < 0.5, NaN, x^2)
  expect_solved(auto_integrate(outside_hole, frame, seed = 1), 27 - 7 / 3)
  counts <- box_counts(draw(frame, 8000, "sobol", seed = 1) / 3, c(3, 3))
  expect_near(counts, 1000 * (1:9 != 5), 15)
  expect_equal(density(frame, rbind(c(0.5, 0.5), c(1.5, 1.5), c(4, 1))), c(1 / 8, 0, 0))
})

test_that("a polygon may have 100,000 vertices", {
  skip_on_cran()
  withr::local_seed(1)
  n <- 1e5
  angle <- 2 * pi * (1:n) / n
  disc <- region_polygon(cos(angle), sin(angle))
  expect_relative(auto_integrate(function(x, y) exp(-x^2 - y^2), disc)$estimate, pi * (1 - exp(-1)), 1e-3)
  radius <- runif(n, 0.5, 1)
  star <- region_polygon(radius * cos(angle), radius * sin(angle))
  expect_relative(star$measure, sum(radius * radius[c(2:n, 1)]) * sin(2 * pi / n) / 2, 1e-10)
})

test_that("peaks, poles and jumps on a polygon are right", {
  skip_on_cran()
  withr::local_seed(1)
  unit <- region_polygon(square(0, 1))
  peak <- function(width) function(x, y) 1 + dnorm(x, 0.3, width) * dnorm(y, 0.5, width)
  expect_solved(auto_integrate(peak(0.01), region_polygon(notched)), 4, 1e-3)
  expect_solved(auto_integrate(peak(1e-5), region_polygon(notched), look_at = c(0.3, 0.5)), 4, 1e-3)
  expect_solved(auto_integrate(function(x, y) 1 / sqrt((1 - x)^2 + (1 - y)^2), unit, rel_tol = 1e-8), 2 * asinh(1))
  expect_solved(auto_integrate(function(x, y) x^2 + y^2 < 1, unit), pi / 4, 1e-3)
  expect_solved(auto_integrate(function(x, y) x < 0.503, unit), 0.503, 1e-3)
  expect_warning(fit <- auto_integrate(function(x, y) 1 / (x^2 + y^2), unit), class = "quasimc_warning")
  expect_false(fit$converged)
})

test_that("edges that cross and other bad polygons are refused with their cause", {
  expect_refused(region_polygon(c(0, 1, 0, 1), c(0, 1, 1, 0)), "edge from vertex 1 crosses the edge from vertex 3")
  expect_refused(region_polygon(list(square(0, 2), square(1, 3))), "cross")
  expect_refused(region_polygon(1:3, 1:3), "no area")
  expect_refused(region_polygon(1:2, 1:2), "at least 3")
  expect_refused(region_polygon(1:3, 1:4), "3 values")
  expect_refused(region_polygon(c(0, NA, 1), 1:3), "Vertex 2")
  # Of random rings, exactly those in which no two edges cross are accepted, and they have the shoelace area.
  withr::local_seed(1)
  side <- function(p, q, r) sign((q[1] - p[1]) * (r[2] - p[2]) - (q[2] - p[2]) * (r[1] - p[1]))
  for (case in 1:100) {
    ring <- matrix(runif(10), 5)[c(1:5, 1), ]
    splits <- function(i, j) {
      side(ring[i, ], ring[i + 1, ], ring[j, ]) * side(ring[i, ], ring[i + 1, ], ring[j + 1, ]) < 0
    }
    if (any(mapply(function(i, j) splits(i, j) && splits(j, i), c(1, 1, 2, 2, 3), c(3, 4, 4, 5, 5)))) {
      expect_refused(region_polygon(ring), "cross")
    } else {
      expect_relative(
        region_polygon(ring)$measure, abs(sum(ring[-6, 1] * ring[-1, 2] - ring[-1, 1] * ring[-6, 2])) / 2, 1e-10
      )
    }
  }
})

test_that("a polygon of sf is read, unless it is in longitudes and latitudes", {
  skip_if_not_installed("sf")
  counties <- sf::st_read(system.file("shape/nc.shp", package = "sf"), quiet = TRUE)
  expect_refused(region_polygon(counties[4, ]), "st_transform")
  projected <- sf::st_transform(counties, 32119)
  for (own in list(projected[4, ], sf::st_geometry(projected)[56], sf::st_geometry(projected)[[1]], projected)) {
    expect_relative(region_polygon(own)$measure, sum(as.double(sf::st_area(own))), 1e-10)
  }
  expect_refused(region_polygon(projected[c(1, 1, 50), ]), "overlap")
  expect_refused(region_polygon(sf::st_point(1:2)), "POINT")
})
