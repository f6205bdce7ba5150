# Adaptive integrals along lines through the cube, as an independent check of a grid. Near each end the variable of
# integration is the logarithm of the distance, which weakens singular ends and spreads out far peaks.

# How near a line comes to its ends. What lies beyond is extrapolated.
line_gap <- 2^-40

# Clenshaw and Curtis's rule on 17 nodes of (0, 1). `last` gives the four highest Chebyshev
# coefficients, which measure its error more safely than one difference of two rules.
piece_rule <- local({
  angles <- pi * (16:0) / 16
  coefficients <- solve(cos(outer(angles, 0:16)))
  means <- ifelse(0:16 %% 2 == 0, 1 / (1 - (0:16)^2), 0)
  list(nodes = (1 + cos(angles)) / 2, weights = drop(means %*% coefficients), last = coefficients[14:17, ])
})

#' Describe a set of parallel lines, in the list that the other functions in this file take
#' @param evaluator A function from a matrix of points of the cube to a matrix of values.
#' @param through Numeric matrix, a point of each line.
#' @param axis A whole number, the coordinate that varies.
#' @param outputs A number, how many columns the values have.
#' @param pieces A number, into how many a line is cut at first.
#' @param open Logical: is the range infinite? Its ends then get as many pieces again.
#' @param step A number, the spacing of the grid's nodes.
#' @noRd
new_lines <- function(evaluator, through, axis, outputs, pieces, open, step) {
  list(
    evaluator = evaluator, through = through, axis = axis, outputs = outputs, pieces = pieces, step = step,
    margin = if (open) 1 / 16 else min(1 / pieces, 1 / 16), end_pieces = if (open) max(pieces %/% 2, 4) else 3
  )
}

#' The values at places along lines, a block at a time; `NA` where they fail
#' @param lines A list from `new_lines()`.
#' @param line,places Numeric vectors of one length: which line, and where on it.
#' @noRd
line_values <- function(lines, line, places) {
  # A formula tends to fail everywhere within some distance of an end, so points are grouped by that distance.
  part <- sign(places - 0.5) * floor(-log(pmax.int(pmin.int(places, 1 - places), line_gap), 32))
  blocks <- lapply(in_runs(length(places), 2^15), function(rows) {
    u <- lines$through[line[rows], , drop = FALSE]
    u[, lines$axis] <- places[rows]
    spare_values(lines$evaluator, u, lines$outputs, part[rows])
  })
  do.call(rbind, blocks)
}

#' The numbers 1 to `count`, as a list of runs of at most `size`
#' @param count,size Numbers.
#' @noRd
in_runs <- function(count, size) lapply(seq(1, count, by = size), function(first) first:min(first + size - 1, count))

#' Convert the variable of integration `s`, which extends beyond (0, 1), to a position `u` in (0, 1); and the inverse
#' @param s,u Numeric vectors.
#' @param margin A number, the distance from an end within which the two differ.
#' @noRd
to_place <- function(s, margin) {
  near <- margin * exp(pmin.int(s, 1 - s, margin) / margin - 1)
  ifelse(s < margin, near, ifelse(s > 1 - margin, 1 - near, s))
}

from_place <- function(u, margin) {
  near <- margin * (1 + log(pmax.int(pmin.int(u, 1 - u), line_gap) / margin))
  ifelse(u < margin, near, ifelse(u > 1 - margin, 1 - near, u))
}

#' The first pieces of all lines: a matrix of `line`, `from` and `to`
#'
#' Cuts are uneven, so that no oscillation lines up with them. One is at the point that defines the line. A few pieces
#' are only seven grid steps wide, to reveal an oscillation that is finer than the grid.
#' @inheritParams line_values
#' @noRd
first_pieces <- function(lines) {
  margin <- lines$margin
  end <- margin * (1 + log(line_gap / margin) * (0:lines$end_pieces / lines$end_pieces)^2)
  inner <- seq_len(lines$pieces - 1)
  do.call(rbind, lapply(seq_len(nrow(lines$through)), function(line) {
    shift <- 0.6 * ((inner^2 * sqrt(2) + line * sqrt(3)) %% 1 - 0.5)
    own <- from_place(lines$through[line, lines$axis], margin)
    middle <- margin + (1 - 2 * margin) * (inner + shift) / lines$pieces
    short <- middle[inner %% 16 == 2] + 7 * lines$step
    cuts <- sort.int(unique(c(end, 1 - end, own, middle, short[short < 1 - margin])))
    cbind(line = line, from = cuts[-length(cuts)], to = cuts[-1])
  }))
}

#' Integrate pieces: a list of matrices with a row for each, `pieces`, `value`, `magnitude` and `error`
#' @inheritParams line_values
#' @param pieces Numeric matrix, as from `first_pieces()`.
#' @noRd
integrate_pieces <- function(lines, pieces) {
  width <- rep(pieces[, "to"] - pieces[, "from"], each = 17)
  u <- to_place(rep(pieces[, "from"], each = 17) + width * piece_rule$nodes, lines$margin)
  values <- line_values(lines, rep(pieces[, "line"], each = 17), u)
  values <- matrix(values * (width * pmin.int(u, 1 - u, lines$margin) / lines$margin), 17)
  by_piece <- function(x) matrix(x, nrow(pieces))
  list(
    pieces = pieces, value = by_piece(piece_rule$weights %*% values),
    magnitude = by_piece(piece_rule$weights %*% abs(values)),
    error = by_piece(colSums(abs(piece_rule$last %*% values)) / 2)
  )
}

#' The pieces to bisect next, worst first: those whose error is near the largest on their line, and above rounding
#' @param sums A list from `integrate_pieces()`.
#' @noRd
worst_pieces <- function(sums) {
  line <- sums$pieces[, "line"]
  shares <- sums$error / rowsum(sums$magnitude, line, na.rm = TRUE)[line, , drop = FALSE]
  shares[is.na(shares)] <- 0
  share <- shares[cbind(seq_along(line), max.col(shares, "first"))]
  share[sums$pieces[, "to"] - sums$pieces[, "from"] < 1e-13] <- 0
  wanted <- which(share > pmax.int(stats::ave(share, line, FUN = max) / 30, 1e-14))
  wanted[order(share[wanted], decreasing = TRUE)]
}

#' Halve pieces until they are all exact, or `budget` more evaluations are spent
#' @inheritParams line_values
#' @param budget A number.
#' @noRd
refine_lines <- function(lines, budget) {
  sums <- integrate_pieces(lines, first_pieces(lines))
  for (round in 1:48) {
    worst <- utils::head(worst_pieces(sums), ceiling(budget / 34 / 2))
    if (budget <= 0 || length(worst) == 0) break
    left <- right <- sums$pieces[worst, , drop = FALSE]
    left[, "to"] <- right[, "from"] <- (left[, "from"] + left[, "to"]) / 2
    halves <- integrate_pieces(lines, rbind(left, right))
    sums <- Map(function(old, new) rbind(old[-worst, , drop = FALSE], new), sums, halves)
    budget <- budget - 34 * length(worst)
  }
  sums
}

#' The integral of each line beyond `line_gap`, at one end; infinite if it diverges
#'
#' The values are extrapolated as a power law if they have followed one so far, and otherwise as a constant.
#' @inheritParams line_values
#' @param end 0 or 1.
#' @noRd
beyond_gap <- function(lines, end) {
  count <- nrow(lines$through)
  values <- line_values(lines, rep(seq_len(count), 3), rep(abs(end - line_gap * 32^(0:2)), each = count))
  at <- function(depth) values[depth * count + seq_len(count), , drop = FALSE]
  power <- log(abs(at(0) / at(1)), 32)
  steady <- abs(power - log(abs(at(1) / at(2)), 32)) < 0.02
  power[!steady %in% TRUE] <- 0
  rest <- at(0) * line_gap / ifelse(power < 0.9999, 1 - power, 0)
  replace(rest, is.na(rest), 0)
}

#' The integrals along lines: a list of matrices with a row for each line and a column for each output
#'
#' They are the `value`, its `error`, the integral of the `magnitude`, and the part of the error that is
#' `unresolved` even on the scale of the grid. `rough` tells which lines had to be cut finer than that.
#' @inheritParams refine_lines
#' @noRd
integrate_lines <- function(lines, budget) {
  sums <- refine_lines(lines, budget)
  line <- sums$pieces[, "line"]
  total <- function(x) unname(rowsum(x, line, na.rm = TRUE))
  width <- to_place(sums$pieces[, "to"], lines$margin) - to_place(sums$pieces[, "from"], lines$margin)
  inner <- abs(sums$pieces[, "from"] + sums$pieces[, "to"] - 1) < 1 - 2 * lines$margin
  magnitude <- total(sums$magnitude)
  # The errors of pieces have either sign. They are scaled so that their squares cannot overflow.
  shares <- (sums$error / magnitude[line, , drop = FALSE])^2
  density <- function(among) total(sums$error * among) / drop(total(width * among))
  # If short pieces are no better resolved than long ones, neither is the grid.
  finer <- (density(inner & width < 8 * lines$step) > density(inner) / 10) %in% TRUE
  unresolved <- ifelse(finer, total(shares * inner), total(shares * (inner & width < 4 * lines$step)))
  failed <- total(is.na(sums$value) * width)
  rest <- beyond_gap(lines, 0) + beyond_gap(lines, 1)
  list(
    value = total(sums$value) + replace(rest, is.nan(rest), Inf), magnitude = magnitude,
    error = ifelse(failed > 0.25, Inf, magnitude * (sqrt(total(shares)) + 4 * failed)),
    unresolved = magnitude * sqrt(ifelse(unresolved > 1e-22, unresolved, 0)),
    rough = drop(total(as.double(inner & width < min(lines$step, 1 / 128) / 2))) > 2
  )
}
