# Importance sampling of base points. The pilot shows which sets of risks carry variance. Half of the base points then
# follow the law, so no weight is above 2. Each of the others picks one such set, and each risk of that set happens
# half the time, in A and in B independently, so that swapping it changes the output.

# Tuning constants of the proposal.
proposing <- list(
  # More sets than this would each get too few points.
  most_sets = 64,
  # A set with less than this share of the variance holds only rounding.
  least_variance = 1e-12,
  # Unforced points reach this quantile of their own residuals at least five times, so only larger residuals count.
  usual_residuals = 0.99
)

#' The proposal, or `NULL` if no risk matters
#'
#' It is a list of the `sets`, as a logical matrix with a column for each risk; the `share` of the base points that each
#' gets; and for each output a list from `unseen_table()`, in `unseen`.
#' @param design A list from `new_index_design()`.
#' @param pilot A list from `weighted_pilot()`.
#' @param polynomials A list from `fit_polynomial()` for each output.
#' @noRd
new_proposal <- function(design, pilot, polynomials) {
  if (is.null(pilot$happens)) return(NULL)
  variances <- lapply(polynomials, variance_by_set, design, pilot)
  all <- sum_by_set(do.call(rbind, lapply(variances, `[[`, "sets")), unlist(lapply(variances, function(own) {
    own$fitted + own$residual
  })))
  kept <- utils::head(order(-all$sums), min(sum(all$sums > proposing$least_variance), proposing$most_sets))
  if (length(kept) == 0) return(NULL)
  # The root of the variance gives a small set enough points to be seen.
  share <- sqrt(all$sums[kept])
  proposal <- list(sets = all$sets[kept, , drop = FALSE], share = share / sum(share) / 2)
  c(proposal, list(unseen = Map(unseen_table, variances, polynomials, list(proposal), list(design))))
}

#' The sums of some values over the rows that have the same set: a list of the distinct `sets` and their `sums`
#' @param sets Logical matrix with a column for each risk.
#' @param values Numeric vector or matrix, with a row for each of its rows.
#' @noRd
sum_by_set <- function(sets, values) {
  keys <- do.call(paste0, as_columns(sets + 0L))
  list(sets = sets[!duplicated(keys), , drop = FALSE], sums = unname(rowsum(values, keys, reorder = FALSE)))
}

#' Split the variance of one output by the set of risks that causes it
#'
#' Gives a list of the `sets` of risks, the variance of the polynomial's terms in just those (`fitted`), and that of the
#' unusually large residuals of the runs in which just those happened (`residual`).
#' @param polynomial A list from `fit_polynomial()`.
#' @inheritParams new_proposal
#' @noRd
variance_by_set <- function(polynomial, design, pilot) {
  # A coordinate has a second place among the inputs of a polynomial, for its second scale.
  risk <- match((polynomial$input - 1) %% length(design$group) + 1, design$risks$coordinates)
  in_term <- matrix(FALSE, length(polynomial$coefficients), ncol(pilot$happens))
  in_term[cbind(polynomial$term, risk)[!is.na(risk), , drop = FALSE]] <- TRUE
  weighted <- polynomial$residuals^2
  usual <- stats::quantile(weighted[pilot$plain] / pilot$weights[pilot$plain], proposing$usual_residuals)
  excess <- pmax(weighted - usual * pilot$weights, 0) / length(weighted)
  sets <- rbind(in_term, pilot$happens)
  variances <- rbind(cbind(polynomial$coefficients^2, numeric(nrow(in_term))), cbind(0, excess))
  kept <- rowSums(sets) > 0 & rowSums(variances) > 0
  found <- sum_by_set(sets[kept, , drop = FALSE], variances[kept, , drop = FALSE])
  list(sets = found$sets, fitted = found$sums[, 1], residual = found$sums[, 2])
}

#' The possible error in an output's indices from sets of risks that the base points have not yet sampled
#'
#' Gives a list of the `chance` that a base point samples a set, rounded down to a power of two. For the sets of each
#' chance, it has the variance that may be missed by the estimator that is `controlled` by the polynomial, and by the
#' `plain` one. It also has the groups that are known to be `acting` on the output.
#' @param variance A list from `variance_by_set()`.
#' @inheritParams variance_by_set
#' @param proposal A list of `sets` and `share`.
#' @noRd
unseen_table <- function(variance, polynomial, proposal, design) {
  risks <- design$risks
  sets <- variance$sets
  # What matters may be just one of a risk's outcomes.
  rates <- t((risks$prob + t(rbind(FALSE, proposal$sets)) * (1 - risks$prob) / 2) / outcome_counts(risks))
  chance <- drop(exp(sets %*% t(log(rates))) %*% c(1 / 2, proposal$share))
  # A term in several risks rests on a few runs, so it is trusted only if the polynomial fits almost exactly.
  overfitted <- variance$fitted * (rowSums(sets) > 1) * min(10 * sqrt(polynomial$left), 1)
  controlled <- variance$residual + sqrt(variance$residual * variance$fitted) + overfitted
  plain <- variance$residual + variance$fitted
  power <- floor(log2(chance))
  sums <- unname(rowsum(cbind(controlled, plain), power, reorder = FALSE))
  acting <- colSums(sets[variance$fitted > proposing$least_variance, , drop = FALSE]) > 0
  list(
    chance = 2^unique(power), controlled = sums[, 1], plain = sums[, 2],
    acting = unique(design$group[risks$coordinates[acting]])
  )
}

#' The variance that may still be missed after `count` base points, for the controlled estimator and the plain one
#'
#' Each set counts with the probability that half of those points have missed it.
#' @param unseen A list from `unseen_table()`, or `NULL`.
#' @param count A number of base points.
#' @noRd
unseen_risks <- function(unseen, count) {
  missed <- exp(-count / 2 * unseen$chance)
  c(sum(missed * unseen$controlled), sum(missed * unseen$plain))
}

#' Base points drawn from the proposal: a list of the points `u` and their `weights`
#' @param u Numeric matrix of base points. If there are risks, an extra first column picks the set.
#' @param risks A list from `new_risks()`, or `NULL`.
#' @param proposal A list from `new_proposal()`, or `NULL`.
#' @noRd
proposed_points <- function(u, risks, proposal) {
  picks <- u[, 1]
  if (!is.null(risks)) u <- u[, -1, drop = FALSE]
  if (is.null(proposal)) return(list(u = u, weights = rep(1, nrow(u))))
  set <- findInterval(picks, cumsum(proposal$share)) + 1
  log_density <- 0
  for (side in 1:2) {
    own <- risks
    own$coordinates <- 2 * risks$coordinates - 2 + side
    for (j in which(colSums(proposal$sets) > 0)) {
      rows <- which(c(proposal$sets[, j], FALSE)[set])
      doubled <- 2 * u[rows, own$coordinates[j]]
      u[rows, own$coordinates[j]] <- ifelse(
        doubled < 1, doubled, into_intervals(pmax(doubled - 1, 0), own$intervals[[j]])
      )
    }
    log_density <- log_density + log((1 + forced_density(u, own)) / 2)
  }
  list(u = u, weights = 1 / (1 / 2 + drop(exp(log_density %*% t(proposal$sets)) %*% proposal$share)))
}
