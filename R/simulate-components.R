#' Split a simulation's variance into set and sequence effects
#'
#' @description
#' A random sample varies in two ways: in the set of its values, and in their order, or sequence. `error_components()`
#' measures how much of a simulation's variance comes from each. Descriptive sampling removes the set effect, and little
#' of the rest.
#'
#' ```r
#' error_components(function(x) max(cumsum(x)), list(x = law("norm")), n = 50)
#' ```
#'
#' @details
#' The function draws `sets` sorted random samples and `orders` random permutations, and runs the model on every
#' combination. A two-way analysis of variance then splits the variance of one run into the set effect, the sequence
#' effect and their interaction. Random numbers that the model draws by itself count as interaction.
#'
#' The results are estimates. With 30 sets, the error of the set effect is about a quarter of its size. They have no
#' bias, except that a negative one is raised to zero.
#'
#' @inheritParams mc_simulate
#' @param sets,orders Whole numbers, at least 2.
#' @return A data frame of class `quasimc_components`, with a row for each `output` and the
#'   variances `set`, `sequence`, `interaction` and `total`. It has a [plot()][plots].
#' @references Saliby (1990). Descriptive sampling: a better approach to Monte Carlo simulation.
#' @family simulation
#' @examples
#' model <- function(x) c(mean = mean(x), rises = mean(diff(x) > 0), longest = max(diff(x)))
#' error_components(model, list(x = law("exp")), n = 50, seed = 1)
#' @export
error_components <- function(model, inputs, n, sets = 30, orders = 30, seed = NULL) {
  simulation <- new_simulation(model, inputs, n, seed)
  sets <- check_whole(sets, "sets", 2, 2^12)
  orders <- check_whole(orders, "orders", 2, 2^12)
  check_size(simulation$n, orders * length(simulation$inputs))
  use_runtime()
  permutations <- lapply(simulation$keys, function(key) {
    lapply(key + seq_len(orders), function(replicate) {
      as.integer(random_orders(simulation$n, replicate, simulation$seed))
    })
  })
  shared <- list2env(list(simulation = simulation, permutations = permutations))
  rows <- with_spot_checks(function() do.call(rbind, map_items(seq_len(sets), cross_set, shared, "sets")))
  parts <- apply(rows, 2, function(y) variance_components(matrix(y, orders)))
  table <- data.frame(output = output_names(colnames(rows), ncol(rows)) %||% "f", t(parts), row.names = NULL)
  structure(table, class = c("quasimc_components", "data.frame"))
}

#' The outputs for one set of values in every order, a row for each
#' @param shared An environment that holds the `simulation` and, for each input, a list of `permutations`.
#'   It keeps the `first` outputs.
#' @param i A number, the set.
#' @noRd
cross_set <- function(shared, i) {
  simulation <- shared$simulation
  permutations <- shared$permutations
  sorted <- Map(function(law, key) {
    x <- draw_samples(law, simulation$n, key + i, new_sampler("random"), simulation$seed)[[1]]
    take_rows(x, order(as_columns(x)[[1]], method = "radix"))
  }, simulation$inputs, simulation$keys)
  do.call(rbind, lapply(seq_along(permutations[[1]]), function(j) {
    what <- sprintf("The run of `model` on set %d in order %d", i, j)
    values <- share_out(Map(function(x, orders) take_rows(x, orders[[j]]), sorted, permutations), simulation$shares)
    value <- run_model(simulation$model, values, what, simulation$seed, i * 2^13 + j)
    shared$first <- shared$first %||% value
    same_outputs(value, shared$first, simulation$model, what)
  }))
}

#' The components of a two-way layout with random effects and one value in each cell
#' @param y Numeric matrix, orders by sets.
#' @noRd
variance_components <- function(y) {
  y <- y - mean(y)
  interaction <- sum((y - outer(rowMeans(y), colMeans(y), `+`))^2) / prod(dim(y) - 1)
  parts <- c(
    set = max(stats::var(colMeans(y)) - interaction / nrow(y), 0),
    sequence = max(stats::var(rowMeans(y)) - interaction / ncol(y), 0),
    interaction = interaction
  )
  parts[parts < 1e-20 * sum(parts)] <- 0
  c(parts, total = sum(parts))
}

effect_names <- c("set", "sequence", "interaction")

#' @export
print.quasimc_components <- function(x, ...) {
  if (!all(c("output", effect_names, "total") %in% names(x))) return(NextMethod())
  cat("<error components> the variance of one run with random inputs\n")
  cells <- lapply(x[effect_names], function(part) {
    with_decimal_mark(sprintf("%.3g (%.0f%%)", part, 100 * finite_or_zero(part / x$total)))
  })
  print(data.frame(cells, total = signif(x$total, 3), row.names = make.unique(x$output)))
  invisible(x)
}
