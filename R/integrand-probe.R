# The probe calls a function at a few trial points to find its calling convention: does it take a block, a data frame,
# or one point at a time? A function of one point can return the right length on a block, so values are compared, not
# shapes. What the trial points miss is left to the spot checks in integrand-vectorisation.R.

#' Build an integrand for a function, probe how to call it, and give any usage warnings
#' @inheritParams new_integrand
#' @param x A block of a few points. If `vectorised` is given, it is seldom evaluated.
#' @param vectorised `TRUE`, `FALSE`, or `NA` to find out.
#' @noRd
read_integrand <- function(fun, args, layout, label, x, vectorised = NA) {
  integrand <- new_integrand(fun, args, layout, label)
  integrand$coordinates <- layout$names
  integrand$is_model <- layout$is_model
  integrand <- probe(integrand, x, vectorised, if (!is.null(layout$names)) layout)
  if (!is.null(layout$names)) warn_of_near_names(integrand, layout)
  watch_for_reset(integrand, x)
}

#' Warn if a probed function resets R's generator; gives the integrand
#' @inheritParams probe
#' @noRd
watch_for_reset <- function(integrand, x) {
  if (isTRUE(integrand$draws) || is.null(integrand$draws) && may_reset(integrand)) on_trial(integrand, check_reset, x)
  integrand
}

#' An integrand for a function of one number, such as a density
#' @param fun A function.
#' @param x Numeric vector of a few trial values.
#' @param label String, the function's name in messages.
#' @noRd
scalar_integrand <- function(fun, x, label) {
  probe(list(fun = as_function(fun, label), takes = "", mode = "matrix", label = label), x)
}

#' Find an integrand's calling mode, or set the one that `vectorised` gives
#' @param integrand A list from `new_integrand()`.
#' @inheritParams read_integrand
#' @param layout A list from `new_layout()` if the coordinates have names, and otherwise `NULL`.
#' @noRd
probe <- function(integrand, x, vectorised = NA, layout = NULL) {
  if (is.na(vectorised)) force(x) else if (is.null(layout)) return(trust(integrand, vectorised))
  if (!is.null(layout)) integrand <- on_trial(on_trial(integrand, prefer_names, x, layout), prefer_frame, x, layout)
  if (!is.na(vectorised)) return(on_trial(integrand, trust, vectorised, x, layout))
  if (is_stepper(integrand) && on_trial(integrand, takes_block_plainly, x)) {
    integrand$stepper <- TRUE
    # Each point costs a stepper a whole loop, and its spot checks follow up the trial points that are left out.
    if (NROW(x) > 4) x <- take_rows(x, c(1, 3, 4, if (NCOL(x) == 3) 2))
  }
  plain <- read_plainly(integrand, x)
  if (!is.null(plain)) return(plain)
  integrand <- with_stream(on_trial(integrand, find_mode, x, layout), 0)
  if (!is_pointwise(integrand)) return(integrand)
  warned <- integrand$label == "f" &&
    (on_trial(integrand, warn_of_columns, x) || on_trial(integrand, warn_of_statistics, x))
  if (!warned) give_notice(integrand$notice)
  integrand$notice <- NULL
  integrand
}

#' Does a function give values on a block without drawing random numbers?
#' @inheritParams probe
#' @noRd
takes_block_plainly <- function(integrand, x) {
  with_stream(seed = 0, {
    before <- .GlobalEnv$.Random.seed
    !is.null(strictly(values_of(integrand, x))) && identical(before, .GlobalEnv$.Random.seed)
  })
}

#' Probe the common case cheaply: a function that gives the same plain numbers on a block and at single points
#'
#' Gives the integrand, or `NULL` if it needs the full probe.
#' @inheritParams probe
#' @noRd
read_plainly <- function(integrand, x) {
  code <- look_at_code(integrand$fun)
  integrand$alone <- if (code == 2) "row" else "point"
  warned <- FALSE
  # Only code that `needs_reading()` can contain `&&`, which older versions of R must be told to refuse on a vector.
  values <- unless_raised(
    if (code == 0 && needs_reading(integrand$fun, integrand$args)) {
      code <- NA
      with_logic_errors(with_stream(cpp_plain_trial(integrand, x, spot_checks), 0), always = TRUE)
    } else {
      cpp_plain_trial(integrand, x, spot_checks)
    },
    is_harmless = function(warning) warned <<- !is_misuse(warning)
  )
  check_output_count(NCOL(values), integrand)
  # Several outputs of one coordinate may have better names from a plain vector.
  if (is.null(values) || dim(values)[2] > 1 && NCOL(x) == 1) return(NULL)
  # A function of matrices may reach the same values at a bare point, but by way of a warning, which is slow.
  by_row <- warned && is.null(integrand$columns) && NCOL(x) > 1
  if (by_row && agree(values, on_trial(with_mode(integrand, "row"), try_values, x))) integrand$alone <- "row"
  integrand$draws <- FALSE
  integrand$outputs <- dimnames(values)[[2]]
  if (is.na(code) && is.null(integrand$stepper) && read_code(integrand)$doubted) integrand$doubted <- TRUE
  integrand
}

#' Set up an integrand without a probe, when a block of its values has already passed the spot checks
#' @inheritParams probe
#' @param d A number, the dimension.
#' @noRd
as_tried <- function(integrand, d, vectorised) {
  integrand$alone <- if (d > 1 && is.null(integrand$columns)) "row" else "point"
  integrand$draws <- FALSE
  if (is.na(vectorised)) integrand else trust(integrand, TRUE)
}

#' Run `step(integrand, ...)` with restarts handled, for a step that calls the function without `evaluate()`
#' @param integrand A list from `new_integrand()`.
#' @param step A function.
#' @param ... Its other arguments.
#' @noRd
on_trial <- function(integrand, step, ...) {
  with_spot_checks(function() {
    integrand <- corrected(integrand)
    as_user_code(with_logic_errors(step(integrand, ...)))
  })
}

#' Give an integrand the mode that the user chose. The function is tried only if its code asks for a data frame
#' @inheritParams probe
#' @noRd
trust <- function(integrand, vectorised, x = NULL, layout = NULL) {
  integrand <- c(with_mode(integrand, if (vectorised) "matrix" else "point"), trusted = TRUE)
  framed <- with_frame(integrand, layout)
  if (!is.null(framed) && asks_for_frame(integrand) && is.null(try_values(integrand, x))) framed else integrand
}

#' An integrand that gets a data frame in place of a matrix, or `NULL` if it cannot
#' @inheritParams probe
#' @noRd
with_frame <- function(integrand, layout) {
  if (is.null(layout) || !is.null(integrand$columns) || !is.null(integrand$frame)) return(NULL)
  vectors <- as.list(layout$vectors)
  # A vector margin beside its own columns would count twice in a sum, so it comes only if it is asked for.
  if (length(vectors) > 0) vectors <- vectors[names(vectors) %in% code_words(integrand)]
  c(integrand, list(frame = vectors))
}

#' Pass a data frame to a function that calls `predict()`, if that gives other values than a matrix does
#'
#' Some models take a matrix too, but read its columns by position, and skip the terms of their formula.
#' @inheritParams probe
#' @noRd
prefer_frame <- function(integrand, x, layout) {
  framed <- if (is.matrix(x) && look_at_code(integrand$fun) == 0) with_frame(integrand, layout)
  if (is.null(framed) || !any(grepl("\\bpredict\\b", code_text(integrand)))) return(integrand)
  by_name <- try_values(framed, x) %||% trial_reading(framed, x)
  if (is.null(by_name) || agree(by_name, try_values(integrand, x) %||% trial_reading(integrand, x))) {
    integrand
  } else {
    framed
  }
}

#' Find the calling mode by trying each in turn. If the function takes neither a block nor a point, its error is raised
#' @inheritParams probe
#' @noRd
find_mode <- function(integrand, x, layout) {
  found <- read_as_block(integrand, x)
  if (!is.null(found)) return(found)
  forms <- list(integrand, with_frame(integrand, layout))
  if (!is.null(forms[[2]]) && needs_frame(integrand, forms[[2]], x)) forms <- rev(forms)
  for (form in Filter(Negate(is.null), forms)) {
    found <- (if (!is.null(form$frame)) read_as_block(form, x)) %||% read_as_points(form, x)
    if (!is.null(found)) return(found)
  }
  if (integrand$label == "f") warn_of_columns(with_mode(integrand, "row"), x)
  evaluate(trust(forms[[1]], TRUE), x)
  c(forms[[1]], alone = "point")
}

#' Is a data frame to be tried before a bare point?
#'
#' `with()` and its like can misread a bare point. But the code may apply them to something else, and
#' arithmetic on a data frame drops what a constant recycles to, so a point that gives more outputs wins.
#' @inheritParams probe
#' @param framed The value of `with_frame()`.
#' @noRd
needs_frame <- function(integrand, framed, x) {
  if (!asks_for_frame(integrand)) return(FALSE)
  points <- try_values(with_mode(integrand, "point"), x)
  rows <- if (!is.null(points)) try_values(with_mode(framed, "row"), x)
  if (is.null(rows)) return(TRUE)
  # Where they agree, a data frame is worth its cost only for whole blocks.
  if (agree(points, rows)) agree(points, try_values(framed, x)) else ncol(points) <= ncol(rows)
}

#' Set up an integrand for one-point calls; `NULL` if the function fails on those
#' @inheritParams probe
#' @noRd
read_as_points <- function(integrand, x) {
  for (mode in c("point", "row")) {
    for (i in 1:3) {
      values <- try_values(with_mode(integrand, mode), take_rows(x, i))
      if (!is.null(values)) return(with_outputs(with_mode(integrand, mode), values))
    }
  }
}

#' Take the names of an integrand's outputs from some of its values, unless it has names already
#' @param integrand A list from `new_integrand()`.
#' @param values Numeric matrix.
#' @noRd
with_outputs <- function(integrand, values) {
  check_output_count(NCOL(values) / if (is.null(integrand$complex)) 1 else 2, integrand)
  integrand$outputs <- integrand$outputs %||% outputs_named(integrand, dimnames(values)[[2]])
  integrand
}

#' Probe a function on a block and compare with single points; gives the integrand, or `NULL` if it takes no block
#' @inheritParams probe
#' @noRd
read_as_block <- function(integrand, x) {
  block <- try_block(integrand, x)
  if (is.null(block)) return(NULL)
  values <- block$values
  integrand <- with_outputs(block$integrand, values)
  points <- try_values(with_mode(integrand, "point"), x)
  integrand$alone <- if (isTRUE(integrand$draws) && !identical(dim(points), dim(values))) "row" else "point"
  mode <- if (isTRUE(integrand$draws)) drawing_mode(integrand, x)
  if (!is.null(mode)) {
    integrand$mode <- mode
  } else if (!agree(values, points)) {
    integrand <- weigh_readings(integrand, x, values, points)
  }
  if (!is_pointwise(integrand) && is.null(integrand$stepper) && may_pool_points(integrand)) integrand$doubted <- TRUE
  integrand
}

#' Choose between a block and single points, where bare points do not give the block's values
#'
#' A function of matrices may have no meaning at a bare point, and none at one row, where R drops a dimension.
#' @inheritParams probe
#' @param values,points Numeric matrices, the values in a block and at bare points; the second may be `NULL`.
#' @noRd
weigh_readings <- function(integrand, x, values, points) {
  alone <- function(mode) try_alone(integrand, x, seq_len(NROW(x)), mode)
  alike <- function(other) identical(dim(other), dim(values))
  if (all(is.na(points))) points <- NULL
  rows <- if (is.null(points) || NCOL(x) > 1) alone("row")
  if (agree(values, rows)) {
    if (alike(points)) warn_of_two_readings(integrand, x, values, points)
    return(replace(integrand, "alone", "row"))
  }
  if (!alike(points) && !alike(rows) && !is_recycled(values, points) && agree(values, alone("pair"))) {
    if (!is.null(points) && NCOL(x) == 1) warn_of_two_readings(integrand, x, values, points)
    return(replace(integrand, "alone", "pair"))
  }
  integrand$alone <- c(if (!is.null(points)) "point", if (!is.null(rows)) "row", "pair")[1]
  read_singly(integrand, x, values, points %||% rows %||% alone("pair"))
}

#' Switch an integrand to one-point calls, with a `notice` for the user if the block's values had looked plausible
#' @inheritParams weigh_readings
#' @param singly Numeric matrix, the values alone; or `NULL`.
#' @noRd
read_singly <- function(integrand, x, values, singly) {
  # Different values prove nothing about a function that draws random numbers, so they cause no notice.
  if (identical(dim(singly), dim(values)) && !isTRUE(integrand$draws) || integrand$alone != "point") {
    i <- if (is.null(singly)) 1 else cpp_first_different(values, seq_len(NROW(x)), singly)
    integrand$notice <- blocks_notice(integrand, x, describe_difference(x, values, i, singly[i, ]))
  }
  if (is.null(integrand$positional)) integrand$outputs <- NULL
  with_outputs(with_mode(integrand, integrand$alone), singly)
}

#' Do a block's values come from R recycling the several outputs that each point has alone?
#' @inheritParams weigh_readings
#' @noRd
is_recycled <- function(values, points) {
  if (is.null(points) || ncol(values) > 1) return(FALSE)
  rows <- seq_len(nrow(points))
  agree(values, matrix(points[cbind(rows, (rows - 1) %% ncol(points) + 1)]))
}

#' Evaluate a block on trial, always from the same state of R's generator; `NULL` on any failure
#' @param integrand A list from `new_integrand()`.
#' @param x A block of points.
#' @noRd
try_values <- function(integrand, x) attempt(with_stream(values_of(integrand, x), 0))

#' Evaluate some rows one at a time on trial, always from the same state of R's generator; `NULL` on any failure
#' @inheritParams try_values
#' @param ... The rows, and any mode, as for `values_alone()`.
#' @noRd
try_alone <- function(integrand, x, ...) {
  attempt(with_stream(values_alone(integrand, integrand_inputs(integrand, x), ...), 0))
}

#' Try the whole block; gives the integrand that worked and its values, or `NULL`
#'
#' A single coordinate is passed as a plain vector if a matrix fails, or if it loses the outputs' names, as in
#' `cbind(a = x, b = x^2)`.
#' @inheritParams try_values
#' @noRd
try_block <- function(integrand, x) {
  before <- .GlobalEnv$.Random.seed
  values <- strictly(values_of(integrand, x))
  if (!is.null(values)) integrand$draws <- !identical(before, .GlobalEnv$.Random.seed)
  if (is.matrix(x) && ncol(x) == 1 && is.null(integrand$frame) && !identical(ncol(values), 1L)) {
    plain <- strictly(with_stream(values_of(with_mode(integrand, "vector"), x), 0))
    if (is.null(values) || agree(values, plain)) {
      integrand$mode <- "vector"
      values <- plain
    }
  }
  if (!is.null(values)) list(integrand = integrand, values = values)
}

# Before 4.2, R silently uses the first element of a vector in `&&`, unless an environment variable forbids it. Before
# 4.3, R CMD check sets that variable so that R aborts.
ignores_long_logic <- getRversion() < "4.2.0"
can_abort_on_logic <- getRversion() < "4.3.0"

#' Run code in which `&&` on a block is a plain error, where R would otherwise abort
#' @param code An expression.
#' @param always Logical: make it an error also where R would silently use the first element?
#' @noRd
with_logic_errors <- function(code, always = FALSE) {
  name <- "_R_CHECK_LENGTH_1_LOGIC2_"
  before <- if (can_abort_on_logic) Sys.getenv(name) else ""
  set <- function(value) do.call(Sys.setenv, stats::setNames(list(value), name))
  if (always && ignores_long_logic || nzchar(before) && grepl("abort", before, fixed = TRUE)) {
    set("true")
    on.exit(if (nzchar(before)) set(before) else Sys.unsetenv(name))
  }
  code
}

#' The value of `code`, or `NULL` if it fails or misuses a block; other warnings are dropped
#' @param code An expression.
#' @noRd
strictly <- function(code) unless_raised(with_logic_errors(code, always = TRUE), Negate(is_misuse))

#' Check `vectorised`
#' @param vectorised The value given.
#' @noRd
check_vectorised <- function(vectorised) {
  if (!is.logical(vectorised) || length(vectorised) != 1) {
    fail_argument("vectorised", "TRUE, FALSE or NA", vectorised)
  }
  vectorised
}
