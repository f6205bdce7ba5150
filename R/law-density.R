# From a density to its distribution function: find the mass, then integrate it on panels.

#' Build the law from a density
#' @param integrand A list from `scalar_integrand()`.
#' @param bounds Numeric vector of two.
#' @noRd
law_from_density <- function(integrand, bounds) {
  density <- function(x) scan_values(integrand, x)
  law <- invert_density(density, bounds)
  check_not_counts(density, round(law_quantile(law, 0.5)) + -1:1, bounds)
  law$density <- integrand
  law
}

#' Refuse a probability mass function. R's own are positive within 1e-7 of each whole number, which a scan can hit
#' @param density A function of a numeric vector.
#' @param k Numeric vector of whole numbers.
#' @param bounds Numeric vector of two.
#' @noRd
check_not_counts <- function(density, k, bounds) {
  k <- k[k >= bounds[1] & k <= bounds[2]]
  beside <- c(k - 1e-4, k + 1e-4)
  beside <- beside[beside > bounds[1] & beside < bounds[2]]
  if (length(k) > 1 && isTRUE(sum(density(k) > 0) > 1 && all(density(beside) == 0))) {
    fail("{.arg density} is positive only at whole numbers, so it is not a density.", i = "Use {.fn law_discrete}.")
  }
}

#' Build a law by integrating and inverting a density. The density is not stored in it
#' @param density A function of a numeric vector.
#' @param bounds Numeric vector of two.
#' @noRd
invert_density <- function(density, bounds) {
  checked <- function(x) check_density(density(x), x)
  scan <- scan_density(checked, bounds, 2^10, 20) %||% scan_density(checked, bounds, 2^16, 30) %||%
    fail(
      "{.arg density} is zero at every point tried.",
      i = "Give {.arg lower} and {.arg upper} close to the range where it is positive."
    )
  usable <- function(x) finite_or_zero(checked(x))
  caps <- anchor_caps(usable, bounds)
  breaks <- density_breaks(usable, scan, caps)
  panels <- cbind(cpp_panels(usable, breaks$from, breaks$to, 0), caps)
  panels <- check_panels(panels[, order(panels[1, ]), drop = FALSE])
  x <- unique(as.vector(panels[1:2, ]))
  cdf <- function(x) cpp_panel_cdf(panels, x)
  law <- inverse_law(cdf, x, cummax(cdf(x)), bounds)
  law[c("panels", "total", "discrete")] <- list(panels, sum(panels[3, ]), FALSE)
  law
}

#' Refuse a negative density
#' @param f Numeric vector of values.
#' @param x Numeric vector, where they were taken.
#' @noRd
check_density <- function(f, x) {
  if (!any(f < 0, na.rm = TRUE)) return(f)
  negative <- which(f < -1e-14 * max(f[is.finite(f)], 0))
  if (length(negative) == 0) return(pmax(f, 0))
  negative <- negative[which.min(abs(log(abs(x[negative]))))]
  fail(
    "{.arg density} must not be negative, and is {signif(f[negative], 4)} at {signif(x[negative], 7)}.",
    i = "If the formula holds only on an interval, give {.arg lower} and {.arg upper}."
  )
}

#' The density on a grid, with the mass between neighbours; `NULL` if it finds none
#' @param density A function of a numeric vector.
#' @param bounds Numeric vector of two.
#' @param fine A number, the grid points in each doubling of the distance from an anchor.
#' @param reach A number. That holds at distances from 2^-4 to 2^reach. Elsewhere there are two in each doubling.
#' @noRd
scan_density <- function(density, bounds, fine, reach) {
  octaves <- function(count, powers) as.vector(outer(2^(seq_len(count) / count), 2^powers))
  offsets <- c(octaves(2, -1000:-5), octaves(fine, -4:(reach - 1)), octaves(2, reach:1000))
  x <- anchored_grid(bounds, offsets)
  if (is.finite(diff(bounds))) {
    x <- sort(unique(c(x, bounds[1] + diff(bounds) * seq_len(4 * fine - 1) / (4 * fine))))
  }
  raw <- density(x)
  f <- finite_or_zero(raw)
  count <- length(x)
  mass <- pmax(f[-1], f[-count]) * diff(x)
  if (any(raw == Inf & abs(x) > 1e100, na.rm = TRUE) || !is.finite(sum(mass))) fail_diverges(", or overflows")
  if (sum(mass) == 0 && !anyNA(raw)) return(NULL)
  check_scan(x, raw, mass, bounds)
  if (sum(mass) > 0) list(x = x, f = f, mass = mass, anchors = anchors(bounds))
}

#' Refuse a density whose integral is infinite
#' @param where String or `NULL`.
#' @noRd
fail_diverges <- function(where = NULL) {
  fail(
    "{.arg density} does not have a finite integral{paste0('', where)}.",
    i = "If the formula holds only on an interval, give {.arg lower} and {.arg upper}."
  )
}

#' Refuse mass that runs to infinity, or into a stretch where the density is not a number
#' @param x,raw,mass Numeric vectors: the grid, the density on it, and the mass between neighbours.
#' @param bounds Numeric vector of two.
#' @noRd
check_scan <- function(x, raw, mass, bounds) {
  if (all(is.na(raw))) fail_value("density", NaN, x[which.min(abs(abs(x) - 1))])
  notable <- mass > 1e-12 * sum(mass)
  count <- length(x)
  # A heavy tail can underflow to zero while its mass has not begun to fall.
  far <- abs(x[-1]) > 1e100 & is.infinite(ifelse(x[-1] < 0, bounds[1], bounds[2]))
  if (any(notable & far)) fail_diverges(", or its tails are too heavy to tabulate")
  lost <- !is.finite(raw)
  if (!any(lost)) return(invisible())
  stretch <- lost & (c(FALSE, lost[-count]) | c(lost[-1], FALSE))
  i <- which(stretch & (c(FALSE, notable) | c(notable, FALSE)))[1]
  if (is.na(i)) return(invisible())
  if (is.na(raw[i])) fail_value("density", raw[i], x[i]) else fail_diverges(paste(", or overflows at", signif(x[i], 4)))
}

#' Panels for the slivers next to the anchors, where a density may be infinite
#'
#' Doubles are too coarse there for quadrature, so the density is taken to follow a power law.
#' @param density A function of a numeric vector.
#' @param bounds Numeric vector of two.
#' @noRd
anchor_caps <- function(density, bounds) {
  ends <- anchors(bounds)
  at <- c(ends[-length(ends)], ends[-1])
  side <- rep(c(1, -1), each = length(ends) - 1)[is.finite(at)]
  room <- rep(diff(ends), 2)[is.finite(at)]
  at <- at[is.finite(at)]
  width <- pmin(pmax(2^floor(log2(abs(at)) - 40), 2^-999), room / 64)
  width <- abs((at + side * width) - at)
  near <- density(at + side * width)
  further <- density(at + 16 * side * width)
  power <- ifelse(near > 0 & further > 0, 1 + log(further / near, 16), 1)
  if (any(power < 0.005)) fail_diverges(paste(" near", at[power < 0.005][1]))
  do.call(cbind, Map(power_panels, at, side * width, near * width / power, power))
}

#' Straight panels whose masses follow a power of the distance from an anchor
#' @param at,reach,mass,power Numbers: the anchor, the signed width, and the mass within it.
#' @noRd
power_panels <- function(at, reach, mass, power) {
  x <- sort(unique(at + reach * c(0, if (at != 0 && power < 0.99) 2^seq(-13, 0, 1 / 8), 1)))
  part <- mass * abs(diff(((x - at) / reach)^power))
  panels <- matrix(0, 22, length(part))
  panels[c(1:3, 5:6), ] <- rbind(x[-length(x)], x[-1], part, part / 2, part / 2)
  panels
}

#' The starting panels: the scan's grid thinned out, with a break at each mode, and without the panels that have no mass
#' @param density A function of a numeric vector.
#' @param scan A list from `scan_density()`.
#' @param caps Numeric matrix from `anchor_caps()`.
#' @noRd
density_breaks <- function(density, scan, caps) {
  x <- scan$x
  f <- scan$f
  inner <- seq_along(x)[-c(1, length(x))]
  modes <- inner[f[inner] > f[inner - 1] * (1 + 1e-9) & f[inner] >= f[inner + 1]]
  modes <- utils::head(modes[order(-scan$mass[modes])], 5000)
  sharp <- utils::head(modes[pmin(f[modes - 1], f[modes + 1]) < f[modes] / 2], 1000)
  summits <- climb(density, x[sharp - 1], x[sharp + 1])
  distance <- do.call(pmin, lapply(scan$anchors, function(anchor) abs(x - anchor)))
  coarse <- c(TRUE, diff(floor(log2(distance + 2^-1074))) != 0)
  coarse[c(seq(1, length(x), 128), length(x), modes)] <- TRUE
  breaks <- sort(unique(c(x[coarse], summits, caps[1:2, ])))
  notable <- which(scan$mass > 1e-24 * sum(scan$mass))
  near <- c(x[notable], x[c(sharp - 1, sharp)], summits)
  i <- unique(c(findInterval(near, breaks), findInterval(x[notable + 1], breaks, left.open = TRUE)))
  i <- c(i, findInterval(summits, breaks) - 1)
  i <- unique(i[i >= 1 & i < length(breaks)])
  capped <- findInterval(breaks[i], sort(caps[1:2, ])) %% 2 == 1
  list(from = breaks[i[!capped]], to = breaks[i[!capped] + 1])
}

#' Locate the maximum of a function in each interval, by repeated grid search
#' @param fun A function of a numeric vector.
#' @param from,to Numeric vectors.
#' @noRd
climb <- function(fun, from, to) {
  for (step in seq_len(if (length(from) > 0) 8 else 0)) {
    width <- (to - from) / 16
    x <- from + outer(width, 1:15)
    best <- x[cbind(seq_along(from), max.col(matrix(fun(as.vector(x)), ncol = 15), "first"))]
    from <- best - width
    to <- best + width
  }
  (from + to) / 2
}

#' Refuse panels that did not converge
#' @param panels Numeric matrix in the layout of src/laws/panels.h.
#' @noRd
check_panels <- function(panels) {
  total <- sum(panels[3, ])
  if (!is.finite(total) || total <= 0) fail_diverges()
  pole <- which(panels[2, ] - panels[1, ] < 2^-48 * abs(panels[1, ]) & panels[3, ] > 1e-4 * total)
  if (length(pole) > 0 && diff(range(panels[1:2, ])) > 2^-30 * abs(panels[1, pole[1]])) {
    fail_diverges(paste(" near", signif(panels[1, pole[1]], 7)))
  }
  if (sum(panels[4, ]) > 1e-8 * total) {
    fail(
      "{.arg density} is too rough, or oscillates too long, to integrate to ten digits.",
      i = "Give narrower bounds, or its {.arg cdf}."
    )
  }
  panels
}
