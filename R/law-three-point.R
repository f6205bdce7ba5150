#' Make a law from a smallest, a most likely and a largest value
#'
#' @description
#' These are the two usual ways to turn an expert's three numbers into a law. The density of `law_triangular()` is a
#' triangle. That of `law_pert()` is a smooth hump, which gives the two ends less weight.
#'
#' ```r
#' quantile(law_pert(8, 10, 20), c(0.5, 0.9))
#' ```
#'
#' @details
#' The mean of the triangular law is `(min + mode + max) / 3`. The PERT law is a beta law on the range, with the mean
#' `(min + shape * mode + max) / (shape + 2)`.
#'
#' Vectors give several independent variables, which take their names. If `min` equals `max`, the variable is a
#' constant.
#'
#' @param min,mode,max Numeric vectors, in that order of size.
#' @param shape Numeric vector, zero or more: the weight of the mode. Zero gives the uniform law.
#' @inherit law return
#' @references Vose (2008). Risk analysis: a quantitative guide.
#' @family laws
#' @examples
#' summary(law_triangular(2, 4, 9))
#' quantile(law_pert(8, 10, 20), c(0.5, 0.9))
#' law_pert(min = c(build = 8, test = 2), mode = c(10, 4), max = c(20, 9))
#' @export
law_triangular <- function(min, mode, max) {
  for_each_margin(read_three_points(min, mode, max), function(min, mode, max) {
    certain_law(min, mode, max) %||% new_law("triangular", parameters = list(min = min, mode = mode, max = max))
  })
}

#' @rdname law_triangular
#' @export
law_pert <- function(min, mode, max, shape = 4) {
  parameters <- read_three_points(min, mode, max)
  parameters$shape <- check_elements(check_numbers(shape, "shape"), shape >= 0, "shape", "zero or more")
  for_each_margin(parameters, function(min, mode, max, shape) {
    certain_law(min, mode, max) %||% new_law(
      "pert",
      parameters = list(min = min, mode = mode, max = max, shape = shape),
      shapes = 1 + shape * (c(mode - min, max - mode) / (max - min))
    )
  })
}

#' Check `min`, `mode` and `max`, and give them as doubles in a list
#' @inheritParams law_triangular
#' @noRd
read_three_points <- function(min, mode, max) {
  points <- list(min = check_numbers(min, "min"), mode = check_numbers(mode, "mode"), max = check_numbers(max, "max"))
  lapply(points, `+`, 0)
}

#' Refuse three numbers out of order; gives the law of one value if they are equal, and otherwise `NULL`
#' @param min,mode,max Numbers.
#' @noRd
certain_law <- function(min, mode, max) {
  if (min > mode || mode > max) {
    fail("{.arg min}, {.arg mode} and {.arg max} must come in that order of size, not as {min}, {mode} and {max}.")
  }
  if (max - min == Inf) fail("The range from {.arg min} to {.arg max} exceeds the largest number that R can hold.")
  if (min == max) law_discrete(min)
}

triangular_kind <- function() {
  kernels <- function(law) list(list(kind = "triangular", parameters = unlist(law$parameters)))
  # The upper tail is computed as the lower tail of the law's mirror image.
  from_end <- function(law, upper) if (upper) -rev(unlist(law$parameters)) else unlist(law$parameters)
  below <- function(ends, x) {
    x <- pmin(pmax(x, ends[[1]]), ends[[3]])
    rising <- (pmin(x, ends[[2]]) - ends[[1]]) / (ends[[3]] - ends[[1]]) * side_share(x, ends[[1]], ends[[2]])
    past <- pmax(x - ends[[2]], 0) / (ends[[3]] - ends[[1]]) * (1 + side_share(x, ends[[3]], ends[[2]]))
    ifelse(x == ends[[3]], 1, pmin(rising + past, 1))
  }
  list(
    label = function(law) format_call("triangular", law$parameters), kernels = kernels,
    quantile = function(law, p) cpp_quantiles(kernels(law), p),
    tail_quantile = function(law, log_p, upper) {
      (1 - 2 * upper) * cpp_quantiles(list(list(kind = "triangular", parameters = from_end(law, upper))), exp(log_p))
    },
    cdf = function(law, x) below(law$parameters, x),
    tail_cdf = function(law, x, upper) log(below(from_end(law, upper), if (upper) -x else x)),
    log_density = function(law, x) {
      ends <- law$parameters
      height <- pmin(side_share(x, ends$min, ends$mode), side_share(x, ends$max, ends$mode))
      log(2 * height * (x >= ends$min & x <= ends$max) / (ends$max - ends$min))
    },
    moments = function(law) {
      sides <- diff(unlist(law$parameters, use.names = FALSE))
      list(mean = law$parameters$mode + (sides[2] - sides[1]) / 3, variance = (sum(sides^2) + prod(sides)) / 18)
    }
  )
}

#' How far each value has come from an end towards the mode, from 0 to 1
#' @param x Numeric vector.
#' @param end,mode Numbers.
#' @noRd
side_share <- function(x, end, mode) if (end == mode) rep(1, length(x)) else pmin(pmax((x - end) / (mode - end), 0), 1)

pert_kind <- function() {
  width <- function(law) law$parameters$max - law$parameters$min
  share <- function(law, x) (x - law$parameters$min) / width(law)
  beta <- function(fun, law, x, ...) in_pieces(x, function(x) fun(x, law$shapes[1], law$shapes[2], ...))
  value <- function(law, ...) pmin(law$parameters$min + width(law) * beta(stats::qbeta, law, ...), law$parameters$max)
  list(
    label = function(law) format_call("pert", law$parameters[c(TRUE, TRUE, TRUE, law$parameters$shape != 4)]),
    kernels = table_kernel, prepare = tabulate_law,
    quantile = function(law, p) with_table(law, p, function(p) value(law, p)),
    tail_quantile = function(law, log_p, upper) value(law, log_p, lower.tail = !upper, log.p = TRUE),
    cdf = function(law, x) beta(stats::pbeta, law, share(law, x)),
    tail_cdf = function(law, x, upper) beta(stats::pbeta, law, share(law, x), lower.tail = !upper, log.p = TRUE),
    log_density = function(law, x) beta(stats::dbeta, law, share(law, x), log = TRUE) - log(width(law)),
    moments = function(law) {
      total <- sum(law$shapes)
      list(
        mean = law$parameters$min + width(law) * law$shapes[1] / total,
        variance = width(law)^2 * prod(law$shapes / total) / (total + 1)
      )
    }
  )
}
