# The contract that every family keeps.
sequences <- list(
  random = points_random,
  van_der_corput = function(n, d, ...) points_van_der_corput(n, base = 6, ...),
  halton = points_halton,
  large_base = function(n, d, ...) points_halton(n, d, bases = c(4099, 2, 10007, 3, 5)[seq_len(d)], ...),
  faure = function(n, d, ...) points_faure(n, d, base = 5, ...),
  kronecker = points_kronecker,
  sobol = points_sobol,
  lms = function(n, d, ...) points_sobol(n, d, "lms", ...),
  shift = function(n, d, ...) points_sobol(n, d, "shift", ...),
  order_3 = function(n, d, ...) points_sobol(n, d, order = 3, ...)
)
families <- c(sequences, list(
  hammersley = points_hammersley, lattice = points_lattice, lhs = points_lhs,
  tent = function(n, d, ...) points_lattice(n, d, tent = TRUE, ...),
  descriptive = points_descriptive, refined = points_refined, orthogonal = points_orthogonal
))

for (name in names(families)) {
  points <- families[[name]]
  columns <- function(d) if (name == "van_der_corput") 1L else d
  sizes <- if (name == "orthogonal") c(4L, 256L, 22201L) else c(2L, 257L, 20011L)

  test_that(paste(name, "gives a plain matrix strictly inside the cube, at every size"), {
    for (n in c(0L, 1L, sizes[1:2])) {
      for (d in c(1L, 3L)) {
        x <- points(n, d, seed = 1)
        expect_identical(attributes(x), list(dim = c(n, columns(d))))
        expect_true(is.double(x) && all(x > 0 & x < 1))
      }
    }
  })

  test_that(paste(name, "follows its seed, or else R's generator"), {
    withr::local_seed(1)
    before <- .Random.seed
    expect_identical(points(64, 2, seed = 7), points(64, 2, seed = 7))
    expect_false(identical(points(64, 2, seed = 7), points(64, 2, seed = 7 + 2^32)))
    expect_identical(.Random.seed, before)
    pair <- list(points(64, 2), points(64, 2))
    expect_false(identical(pair[[1]], pair[[2]]))
    set.seed(1)
    expect_identical(list(points(64, 2), points(64, 2)), pair)
  })

  test_that(paste(name, "is the same on every path and thread count, and as d grows"), {
    x <- points(sizes[3], 5, seed = 3)
    expect_same_on_paths(points(sizes[3], 5, seed = 3))
    expect_identical(points(sizes[3], 2, seed = 3), x[, seq_len(columns(2)), drop = FALSE])
  })

  test_that(paste(name, "refuses a bad size, and names the argument"), {
    for (bad in list(-1, 2.5, NA, "3", 1:2, NULL, Inf)) {
      expect_refused(points(bad, 2), "`n`")
      if (name != "van_der_corput") expect_refused(points(4, bad), "`d`")
    }
    expect_refused(points(2^31, 1000), "limit")
    expect_refused(points(4, 2, seed = 0.5), "`seed`")
  })

  if (!name %in% c("descriptive", "refined")) {
    test_that(paste("each point of", name, "is uniform, with independent coordinates"), {
      x <- t(vapply(1:1000, function(seed) points(4, 2, seed = seed)[3, ], numeric(columns(2))))
      x <- matrix(x, 1000)
      if (name == "hammersley") x[, 1] <- 4 * x[, 1] - 2
      expect_gt(chisq.test(box_counts(x, rep(5, ncol(x))))$p.value, 1e-4)
    })
  }
}

for (name in names(sequences)) {
  points <- sequences[[name]]
  test_that(paste("skip and a larger n continue one sequence of", name), {
    x <- points(12000, 3, seed = 5)
    for (skip in c(0, 1, 255, 256, 4100, 11990)) {
      expect_identical(points(10, 3, skip = skip, seed = 5), x[skip + 1:10, , drop = FALSE])
    }
    for (far in c(2^32 - 3, 2^52 - 8)) {
      y <- points(8, 3, skip = far, seed = 5)
      expect_identical(points(3, 3, skip = far + 5, seed = 5), y[6:8, , drop = FALSE])
      expect_true(all(y > 0 & y < 1) && !anyDuplicated(y))
    }
    expect_refused(points(4, 1, skip = 2^60), "2\\^52")
    expect_refused(points(4, 1, skip = 2^52 - 1), "2\\^52")
  })
}

test_that("a forked child gives the same points after threads ran in its parent", {
  skip_on_os("windows")
  work <- function(...) {
    list(points_sobol(2^15, 8, seed = 1), mc_integrate(integrand("sine", 4), n = 2^17, seed = 1)$trace)
  }
  here <- work()
  expect_identical(parallel::mclapply(1:2, work, mc.cores = 2), list(here, here))
})

test_that("a sampler gives the points of its function, and checks its options", {
  unit <- law_joint(law("unif"), law("unif"))
  method <- sampler("halton", scramble = FALSE, skip = 1)
  expect_identical(unname(draw(unit, 9, method)), points_halton(9, 2, scramble = FALSE, skip = 1))
  expect_identical(unname(draw(unit, 8, "lattice", seed = 2)), points_lattice(8, 2, seed = 2, tent = TRUE))
  expect_output(print(method), "halton(scramble = FALSE, skip = 1), not randomised", fixed = TRUE)
  expect_refused(sampler("sobel"), "sobol")
  expect_refused(sampler("sobol", scrambel = FALSE), "scramble")
  expect_refused(sampler("lhs", skip = 1), "skip")
  expect_refused(sampler("sobol", scramble = "yes"), "owen")
})
