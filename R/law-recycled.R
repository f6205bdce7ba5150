# A law whose parameters are vectors: independent margins, one for each element.

#' Which parameters hold a value for each margin? None, if the family takes them whole
#' @param law A law of kind "family", not yet checked.
#' @noRd
recycled_parameters <- function(law) {
  long <- vapply(law$parameters, function(x) is.numeric(x) && length(x) > 1 && length(dim(x)) < 2, NA)
  if (any(long) && (is.null(law$functions) || recycles(law, long))) which(long)
}

#' Should vector parameters of a user's family be split into margins? Yes if it recycles them, or needs single numbers
#' @inheritParams recycled_parameters
#' @param long Logical vector: is each parameter a vector?
#' @noRd
recycles <- function(law, long) {
  q <- function(p, parameters) attempt(do.call(law$functions$q, c(list(p), parameters)))
  whole <- q(0.5, law$parameters)
  if (length(whole) > 1) return(TRUE)
  count <- max(lengths(law$parameters[long]))
  apart <- function(p) unlist(lapply(seq_len(count), function(i) q(p, pick_parameters(law$parameters, long, i))))
  if (is.null(whole)) return(sum(is.finite(apart(0.5))) == count)
  # ifelse() gives one value for one probability, however long the parameters are.
  any(vapply(c(0.1, 0.9), function(p) {
    together <- as.vector(q(rep(p, count), law$parameters))
    length(unique(together)) > 1 && isTRUE(all.equal(together, unname(apart(p))))
  }, NA))
}

#' The parameters of one margin
#' @param parameters A named list.
#' @param long Logical or integer vector, those that are recycled.
#' @param i A number, the margin.
#' @noRd
pick_parameters <- function(parameters, long, i) {
  parameters[long] <- lapply(parameters[long], function(x) x[[(i - 1) %% length(x) + 1]])
  parameters
}

# The most margins that vector parameters may make. No estimator takes more dimensions.
most_margins <- 1e6

#' For each row of some columns, the index of the first row that equals it
#' @param columns A list of vectors of one length.
#' @noRd
first_alike <- function(columns) {
  Reduce(function(first, column) {
    pairs <- first * (length(first) + 1) + match(column, column)
    match(pairs, pairs)
  }, columns, numeric(length(columns[[1]])))
}

#' A law for each element of some parameters: the one law, or their joint law
#' @param parameters A named list.
#' @param build A function of single values of those, that gives a law.
#' @param long An index of the parameters that are recycled.
#' @noRd
for_each_margin <- function(parameters, build, long = seq_along(parameters)) {
  sizes <- lengths(parameters[long])
  count <- max(sizes)
  if (count == 1) return(do.call(build, lapply(parameters, as.double)))
  longest <- names(sizes)[sizes == count]
  if (count > most_margins) {
    fail("{.arg {longest[1]}} has {format_count(count)} values, but the limit is {format_count(most_margins)} margins.")
  }
  for (name in names(sizes)[count %% sizes != 0]) {
    fail("{.arg {name}} has {sizes[[name]]} values, which cannot be recycled to the {count} of {.arg {longest[1]}}.")
  }
  naming <- Find(function(name) !is.null(names(parameters[[name]])), longest)
  names <- if (!is.null(naming)) names(parameters[[naming]])
  parameters[longest] <- Map(function(x, name) {
    x[order_by_name(names(x), names, count, name, paste0("those of `", naming, "`"))]
  }, parameters[longest], longest)
  # Margins with the same parameters are one law, which is built and checked once.
  first <- first_alike(lapply(parameters[long], rep_len, count))
  distinct <- unique(first)
  margins <- lapply(distinct, function(i) do.call(build, pick_parameters(parameters, long, i), TRUE))
  margins <- margins[match(first, distinct)]
  names(margins) <- names
  independent_law(margins)
}
