# Which variables of a law are independent, as its structure shows.

#' Which variables depend on which coordinates of the cube: a logical matrix of variables by coordinates
#' @param law A law or a conditional margin.
#' @noRd
inputs_used <- function(law) {
  if (law$kind == "gaussian") return(t(law$factors != 0))
  if (law$kind != "joint") return(matrix(TRUE, law$variables, law$inputs))
  used <- diag(1, law$variables, law$inputs) == 1
  if (!is.null(law$copula)) {
    used[tied_margins(law), tied_inputs(law)] <- copula_inputs(law$copula)
    return(used)
  }
  used[] <- FALSE
  rows <- margin_columns(law, "variables")
  columns <- margin_columns(law, "inputs")
  for (j in seq_along(law$margins)) {
    margin <- law$margins[[j]]
    used[rows[[j]], columns[[j]]] <- inputs_used(margin)
    earlier <- if (is_conditional(margin)) match(margin$takes, law$names)
    used[rows[[j]], colSums(used[earlier, , drop = FALSE]) > 0] <- TRUE
  }
  used
}

#' Which margins of a copula depend on which of its coordinates, in a matrix like that of `inputs_used()`
#' @param copula A `quasimc_copula` fitted to its margins.
#' @noRd
copula_inputs <- function(copula) {
  d <- copula$d
  if (isTRUE(copula$independent)) return(diag(d) == 1)
  if (is.null(copula$normal) || copula$extra > 0) return(matrix(TRUE, d, d + copula$extra))
  cbind(inputs_used(copula$normal), matrix(FALSE, d, d - copula$normal$inputs))
}

#' For each coordinate of the cube, the law of the one variable that it alone determines; or `NULL`
#' @inheritParams inputs_used
#' @noRd
input_laws <- function(law) {
  if (law$kind == "joint") {
    laws <- do.call(c, lapply(unname(law$margins), input_laws))
    if (!is.null(law$copula)) laws[tied_inputs(law)] <- list(NULL)
    return(laws)
  }
  if (is_conditional(law) || law$inputs > 1 || law$variables > 1) vector("list", law$inputs) else list(law)
}
