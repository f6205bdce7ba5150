# Integrals over shapes, against SimplicialCubature, SphericalCubature and polyCub.

# Each integrand is a function of one linear form, so that both forms of it cost little: one for a matrix of points, and
# one for a single point.
ridge_profiles <- list(exp, function(t) cos(2 * t), function(t) (1 + t)^4)

# `region()` makes the region, and `peer(profile, weights)` gives the peer's value.
versus_on_region <- function(work, d, region, name, peer) {
  weights <- seq_len(d) / sqrt(sum(seq_len(d)^2))
  times <- vapply(ridge_profiles, function(profile) {
    ours <- function(tolerance) auto_integrate(function(x) profile(drop(x %*% weights)), region(), rel_tol = tolerance)
    reference <- suppressWarnings(ours(1e-10))$estimate
    allowed <- max(abs(peer(profile, weights) / reference - 1), 1e-8)
    stopifnot(allowed < 1e-3)
    for (tolerance in 10^-(3:9)) if (abs(ours(tolerance)$estimate / reference - 1) <= allowed) break
    median_times(function() ours(tolerance), function() peer(profile, weights))
  }, c(0, 0))
  versus(work, sum(times[1, ]), name, sum(times[2, ]), 1)
}

star_polygon <- function(count) {
  angle <- 2 * pi * seq_len(count) / count
  radius <- 0.8 + 0.2 * sin(5 * angle)
  list(x = radius * cos(angle), y = radius * sin(angle))
}

bench_regions <- function() {
  at_point <- function(profile, weights) function(x) profile(sum(x * weights))
  simplices <- lapply(c(2, 3, 5, 7, 10), function(d) {
    versus_on_region(paste("Simplex, d =", d), d, function() region_simplex(d), "SimplicialCubature", function(...) {
      SimplicialCubature::adaptIntegrateSimplex(at_point(...), cbind(0, diag(d)), tol = 1e-6, maxEvals = 1e6)$integral
    })
  })
  spheres <- lapply(3:4, function(d) {
    sphere <- function() region_sphere(numeric(d))
    versus_on_region(paste("Sphere, d =", d), d, sphere, "SphericalCubature", function(...) {
      SphericalCubature::adaptIntegrateSpherePolar(at_point(...), d)$value
    })
  })
  balls <- lapply(2:3, function(d) {
    versus_on_region(paste("Ball, d =", d), d, function() region_ball(numeric(d)), "SphericalCubature", function(...) {
      SphericalCubature::adaptIntegrateBallPolar(at_point(...), d)$integral
    })
  })
  polygons <- lapply(c(7, 60, 1000), function(count) {
    ring <- star_polygon(count)
    polygon <- function() region_polygon(ring)
    versus_on_region(paste("Polygon,", count, "vertices"), 2, polygon, "polyCub", function(f, w) {
      polyCub::polyCub.SV(list(ring), function(x) f(drop(x %*% w)))
    })
  })
  do.call(rbind, c(simplices, spheres, balls, polygons))
}

bench_hard_regions <- function() {
  peak <- function(x) exp(-rowSums((rbind(x) - 0.3)^2) / 2e-4) / (2e-4 * pi)
  pole <- function(x) rowSums(rbind(x)^2)^-0.5
  cap <- function(x) exp(1000 * (drop(rbind(x) %*% c(0.48, 0.6, 0.64)) - 1))
  triangle <- function(f) SimplicialCubature::adaptIntegrateSimplex(function(x) f(c(x)), cbind(0, diag(2)))$integral
  ring <- list(x = c(0, 1, 1, 0), y = c(0, 0, 1, 1))
  square <- function(f) polyCub::polyCub.SV(list(ring), f)
  sphere <- function(f) SphericalCubature::integrateSphereStroud11(function(x) f(c(x)), 3)
  row <- function(work, f, region, exact, name, peer) {
    errors <- sprintf("%.0e", abs(c(auto_integrate(f, region)$estimate, peer(f)) / exact - 1))
    data.frame(Work = work, quasimc = errors[1], Peer = name, `Its error` = errors[2], check.names = FALSE)
  }
  rbind(
    row("A peak on a triangle", peak, region_simplex(2), 1, "`adaptIntegrateSimplex`", triangle),
    row("1/r on a triangle", pole, region_simplex(2), sqrt(2) * asinh(1), "`adaptIntegrateSimplex`", triangle),
    row("A peak on a square", peak, region_polygon(ring), 1, "`polyCub.SV`", square),
    row("1/r on a square", pole, region_polygon(ring), 2 * asinh(1), "`polyCub.SV`", square),
    row("A peak on a sphere", cap, region_sphere(numeric(3)), 2 * pi / 1000, "`integrateSphereStroud11`", sphere)
  )
}
