# The column `.plan` of a design from `mc_design()`. It holds all that the analysis needs to know, as short pieces of
# text such as "3:runs=512", which no spreadsheet or rounding changes. The pieces are dealt to the rows in turn, again
# and again, so no cell is empty, and rows that were numbered anew are noticed.
#
# Designs are stored by users. So a plan of format 1 must keep its meaning, and with it the layout of its runs.

plan_format <- 1

#' Write a plan as the cells of a column
#' @param plan A named list of vectors.
#' @param n A number of rows.
#' @noRd
write_plan <- function(plan, n) {
  plan <- c(list(runs = n, format = plan_format), plan)
  values <- unlist(lapply(plan, function(x) if (is.numeric(x)) sprintf("%.16g", x) else as.character(x)))
  deal_pieces(paste0(seq_along(values), ":", rep(names(plan), lengths(plan)), "=", encode_text(values)), n)
}

#' Deal the pieces of a plan to `n` rows. If there are more pieces than rows, a row gets several
#' @param pieces Character vector.
#' @inheritParams write_plan
#' @noRd
deal_pieces <- function(pieces, n) {
  rows <- split(pieces, (seq_along(pieces) - 1) %% n)
  rep_len(vapply(rows, paste, "", collapse = " ", USE.NAMES = FALSE), n)
}

#' Text in letters, digits and a few signs alone, as in a web address; and back again
#' @param text Character vector.
#' @noRd
encode_text <- function(text) {
  vapply(enc2utf8(as.character(text)), utils::URLencode, "", reserved = TRUE, repeated = TRUE, USE.NAMES = FALSE)
}

decode_text <- function(text) {
  text <- vapply(text, utils::URLdecode, "", USE.NAMES = FALSE)
  Encoding(text) <- "UTF-8"
  text
}

#' Read the plan of a design: a named list of character vectors
#' @param cells Character vector, the column `.plan`.
#' @param run Numeric vector, the distinct whole numbers of the column `run`.
#' @noRd
read_plan <- function(cells, run) {
  pattern <- "^([0-9]+):([a-z]+)=([^ ]*)$"
  pieces <- unique(unlist(strsplit(unique(cells), " ", fixed = TRUE)))
  if (!all(grepl(pattern, pieces))) fail_changed_plan(which(!grepl("^[0-9]+:[a-z]+=", cells))[1])
  pieces <- pieces[order(as.double(sub(pattern, "\\1", pieces)))]
  keys <- sub(pattern, "\\2", pieces)
  plan <- split(decode_text(sub(pattern, "\\3", pieces)), keys)
  n <- attempt(as.double(plan[["runs"]]))
  if (length(n) > 1) fail_changed_plan(NA)
  absent <- setdiff(seq_len(max(n, run, 1)), run)
  if (length(absent) > 0 || length(n) == 0) {
    fail(
      "{.arg design} lacks some of its rows, such as run {c(absent, 1)[1]}.",
      i = "Give the whole design. If only some results have arrived, set {.code on_error = \"record\"}."
    )
  }
  if (isTRUE(attempt(as.double(plan$format[1])) > plan_format)) {
    fail("{.arg design} was made by a later release.", i = "Update quasimc to read it.")
  }
  expected <- deal_pieces(pieces, n)[run]
  if (!identical(cells, expected)) fail_changed_plan(which(is.na(expected) | cells != expected)[1])
  plan
}

#' Refuse a design whose plan has changed
#' @param row A number, the first row that shows it; or `NA`.
#' @noRd
fail_changed_plan <- function(row) {
  fail(
    paste0(
      "The columns {.field run} and {.field .plan} of {.arg design} are not as {.fn mc_design} made them",
      if (!is.na(row)) ", in row {row}", "."
    ),
    i = "Perhaps the runs were numbered anew, a column was sorted by itself, or two designs were joined.",
    i = "With its {.arg seed}, {.fn mc_design} makes the design again."
  )
}

#' A scale from `plain_scale()` as text, and the law that stands in for its input
#'
#' A control variate is unbiased in any scale, so six digits of a discrete law's probabilities are enough.
#' @param scale A string or a list.
#' @param text String.
#' @noRd
write_scale <- function(scale) {
  if (is.list(scale)) paste(sprintf("%.6g", scale$prob[scale$prob > 1e-6]), collapse = "_") else scale
}

read_scale <- function(text) {
  if (text == "normal") return(NULL)
  if (text == "uniform") return(law("unif"))
  prob <- as.double(strsplit(text, "_", fixed = TRUE)[[1]])
  discrete_law(as.double(seq_along(prob)), prob / sum(prob), "")
}

#' The steps of a screening as the cells of a column, such as "rate=-0.52"; and back again
#' @param steps A data frame from `plan_screening()`.
#' @param names Character vector, those of the groups.
#' @param cells Character vector.
#' @noRd
write_steps <- function(steps, names) {
  ifelse(steps$group == 0, "start", sprintf("%s=%.15g", c("", encode_text(names))[steps$group + 1], steps$size))
}

read_steps <- function(cells, names) {
  starts <- cells %in% "start"
  group <- ifelse(starts, 0, match(sub("=.*", "", cells), encode_text(names)))
  size <- ifelse(starts, 0, suppressWarnings(as.double(sub(".*=", "", cells))))
  wrong <- which(is.na(group + size) | starts != (seq_along(cells) %% (length(names) + 1) == 1))
  if (length(wrong) > 0) {
    fail("The column {.field .step} of {.arg design} is not as {.fn mc_design} made it, in run {wrong[1]}.")
  }
  data.frame(group = group, size = size)
}
