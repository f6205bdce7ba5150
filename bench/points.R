# Points, variates and discrepancies against their peers.

bench_points <- function(n = 2^20, d = 32) {
  normals <- do.call(law_joint, rep(list(law("norm")), d))
  t <- median_times(
    owen = function() points_sobol(n, d), lms = function() points_sobol(n, d, "lms"),
    shift = function() points_sobol(n, d, "shift"), qrng = function() qrng::sobol(n, d, "digital.shift"),
    spacefillr = function() spacefillr::generate_sobol_owen_set(n, d),
    plain = function() points_halton(n, d, scramble = FALSE), halton = function() points_halton(n, d),
    randtoolbox = function() randtoolbox::halton(n, d), ghalton = function() qrng::ghalton(n, d),
    lhs = function() points_lhs(n, d), descriptive = function() points_descriptive(n, d),
    peer_lhs = function() lhs::randomLHS(n, d),
    normal = function() draw(normals, n, "sobol"), qnorm = function() qnorm(qrng::sobol(n, d, "digital.shift")),
    faure = function() points_faure(2^12, 8), dice = function() DiceDesign::runif.faure(2^12, 8),
    small = function() points_sobol(2^13, d), small_qrng = function() qrng::sobol(2^13, d, "digital.shift")
  )
  sobol <- max(t[c("owen", "lms", "shift")])
  halton <- max(t[c("plain", "halton")])
  latin <- max(t[c("lhs", "descriptive")])
  rbind(
    versus("Sobol', the slowest scramble", sobol, "`qrng::sobol`", t[["qrng"]], 15),
    versus("Sobol', the slowest scramble", sobol, "SciPy", scipy("sobol"), 2.5),
    versus("Sobol', Owen's scramble", t[["owen"]], "spacefillr", t[["spacefillr"]], 100),
    versus("Sobol' at 2^13 x 32", t[["small"]], "`qrng::sobol`", t[["small_qrng"]], 8),
    versus("Halton, the slower of plain and scrambled", halton, "`randtoolbox::halton`", t[["randtoolbox"]], 10),
    versus("Halton, the slower of plain and scrambled", halton, "`qrng::ghalton`", t[["ghalton"]], 20),
    versus("The slower of Latin and descriptive", latin, "`lhs::randomLHS`", t[["peer_lhs"]], 25),
    versus("The slower of Latin and descriptive", latin, "SciPy", scipy("lhs"), 4),
    versus("Normal variates from Sobol' points", t[["normal"]], "`qnorm(qrng::sobol())`", t[["qnorm"]], 8),
    versus("Faure at 2^12 x 8", t[["faure"]], "`DiceDesign::runif.faure`", t[["dice"]], 100)
  )
}

bench_laws <- function() {
  density <- function(x) exp(-x^2 / 2) * (1 + sin(3 * x)^2)
  sigma <- 0.5^abs(outer(1:32, 1:32, `-`))
  stream <- descriptive_stream(law("exp"))
  t <- median_times(
    gamma = function() draw(law("gamma", 2.5), 1e6), qgamma = function() qgamma(runif(1e6), 2.5),
    custom = function() draw(law_custom(density = density), 1e6),
    pinv = function() Runuran::ur(suppressWarnings(Runuran::pinv.new(density, lb = -Inf, ub = Inf)), 1e6),
    gaussian = function() draw(law_mvnorm(0, sigma), 2^18), mvtnorm = function() mvtnorm::rmvnorm(2^18, sigma = sigma),
    stream = function() for (i in 1:1e5) stream(), rexp = function() for (i in 1:1e5) rexp(1)
  )
  rbind(
    versus("1e6 gamma(2.5) variates, with set-up", t[["gamma"]], "`qgamma(runif())`", t[["qgamma"]], 20),
    versus("A custom density: set-up and 1e6 draws", t[["custom"]], "Runuran's `pinv.new`, `ur`", t[["pinv"]], 1),
    versus("2^18 Gaussian vectors, d = 32", t[["gaussian"]], "`mvtnorm::rmvnorm`", t[["mvtnorm"]], 3),
    versus("1e5 calls of a descriptive stream", t[["stream"]], "`rexp(1)`", t[["rexp"]], 1)
  )
}

bench_discrepancy <- function() {
  x <- points_sobol(8192, 8, seed = 1)
  kinds <- c(centered = "CD", wraparound = "WD", mixture = "MD", l2star = "L2-star")
  do.call(rbind, lapply(names(kinds), function(type) {
    versus(paste(type, "at 8192 x 8"), median_times(function() discrepancy(x, type)), "SciPy", scipy(kinds[[type]]), 15)
  }))
}
