#' Make a law of correlated Student variables
#'
#' @description
#' `law_mvt()` is the multivariate Student law, or t law. It is like the multivariate normal law, but its tails are
#' heavier, and its variables tend to be extreme at the same time.
#'
#' ```r
#' returns <- law_mvt(c(a = 0, b = 0), matrix(c(1, 0.5, 0.5, 1), 2), df = 4)
#' auto_probability(identity, returns, upper = -5) # both are below -5
#' ```
#'
#' @details
#' It is the law of \eqn{\mu + Z / \sqrt{W / \nu}}{location + Z / sqrt(W / df)}. Here \eqn{Z} is normal with mean 0 and
#' the covariance matrix `scale`, and \eqn{W} is chi-squared with \eqn{\nu}{df} degrees of freedom. So `scale` is not
#' the covariance matrix. That is `scale * df / (df - 2)`, if `df` is over 2. The location shifts the whole law, which
#' is not the non-central law that `mvtnorm::pmvt()` has by default.
#'
#' [auto_probability()] has a quick method for the probability of a box, which keeps its relative accuracy far out in
#' the tails.
#'
#' @param location Numeric vector, or one number for every variable. Its names, or those of `scale`, name the variables.
#' @param scale Numeric matrix or data frame, which could be a covariance matrix. It may be singular.
#' @param df Positive number, the degrees of freedom. `Inf` gives the normal law.
#' @inherit law return
#' @family laws
#' @examples
#' five <- law_mvt(0, (1 + diag(5)) / 2, df = 3)
#' plot(five)
#' auto_probability(identity, five, lower = 100)
#' @export
law_mvt <- function(location, scale, df) {
  normal <- normal_law(location, scale, "cholesky", c("location", "scale"))
  df <- check_positive(df, "df", finite = FALSE)
  if (df == Inf) return(normal)
  # The first coordinate of the cube is the best, and the common factor matters most.
  new_law(
    "student",
    mean = normal$mean, factors = normal$factors, df = df, chi = own_family("chisq", list(df = df)),
    inputs = normal$inputs + 1, variables = normal$variables, names = normal$names
  )
}

student_kind <- function() {
  spread <- function(law) row_norms(t(law$factors))
  list(
    label = function(law) paste0("mvt(", counted(law$variables, "variable"), ", df = ", format(law$df), ")"),
    finish = function(law, u, mapped) {
      z <- apply_kernels(normal_kernels(law$inputs - 1), u[, -1, drop = FALSE])
      cpp_affine(law, z / sqrt(law_map(law$chi, u[, 1, drop = FALSE])[, 1] / law$df), law$names)
    },
    prepare = function(law) replace(law, "chi", list(law_prepare(law$chi))),
    quantile = function(law, p) {
      q <- outer(stats::qt(p, law$df), spread(law)) + rep(law$mean, each = length(p))
      if (law$variables == 1) q[, 1] else q
    },
    cdf = function(law, x) if (law$variables == 1) stats::pt((x - law$mean) / spread(law), law$df),
    log_density = function(law, x) {
      if (law$inputs <= law$variables || all(law$factors == 0)) return(NULL)
      form <- quadratic_form(law$factors, as.matrix(x) - rep(law$mean, each = NROW(x)))
      log_student_density(form$value, law$variables, law$df) - form$log_root
    },
    moments = function(law) {
      list(mean = law$mean * if (law$df > 1) 1 else NaN, variance = spread(law)^2 * law$df / max(law$df - 2, 0))
    }
  )
}

#' The log density of the standard Student law
#' @param squares Numeric vector, the squared length of each point.
#' @param d,df Numbers, the dimension and the degrees of freedom.
#' @noRd
log_student_density <- function(squares, d, df) {
  lgamma(d / 2) - lbeta(df / 2, d / 2) - d / 2 * log(df * pi) - (df + d) / 2 * log1p(squares / df)
}
