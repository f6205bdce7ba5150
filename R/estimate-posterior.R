# Draws from the density behind an automatic estimate, by importance resampling. The points come from a learnt proposal:
# the estimate's own, or one that is learnt now. They are weighted, and then resampled to equal weights.

# Tuning constants of the resampling.
resampling <- list(
  # Points are added until their effective number is this many times the draws. Few draws then repeat, and a quantile's
  # variance is at most a quarter above that from independent draws.
  effective_per_draw = 4, least_effective = 4096,
  # They stop at this many times the effective number that is wanted.
  most_per_effective = 64,
  # A proposal that is learnt now needs only to be good, and is not asked for digits.
  tolerance = 0.005, most_for_learning = 2^21,
  # Above this shape of their tail, weights are unreliable (Vehtari and others 2024, "Pareto smoothed importance
  # sampling"). That matters only if the largest is worth more than a few draws.
  pareto_limit = 0.7, few_draws = 2,
  # The sample and the estimate must agree on the whole mass to within this share, beyond their errors.
  mass_slack = 0.02
)

#' Draw from the density behind an estimate; gives a block of points
#' @param fit An `mc_estimate`.
#' @param n A number of draws.
#' @param seed A number.
#' @noRd
posterior_draws <- function(fit, n, seed) {
  work <- posterior_work(fit)
  job <- work$job
  if (is.null(learnt_proposal(work$progress$state))) work <- learn_for_draws(work, seed)
  proposal <- learnt_proposal(work$progress$state)
  if (is.null(proposal)) fail_nothing_to_draw()
  wanted <- max(resampling$effective_per_draw * n, resampling$least_effective)
  check_size(2 * wanted, job$integral$domain$inputs)
  sample <- with_spot_checks(
    function() weighted_sample(job$integral, proposal, wanted, seed), work$progress$corrections
  )
  if (!any(sample$logs > -Inf)) fail_nothing_to_draw()
  weights <- from_logs(sample$logs)
  warn_of_weights(weights, n, log_mean(sample$logs), fit$log_normaliser %||% fit)
  rows <- resampled_rows(weights, n, seed)
  x <- from_normal_scale(proposal$scale, sample$y[rows, , drop = FALSE])$x
  with_spot_checks(function() space_points(job$integral$domain, proposal$scale$space, x)$x)
}

#' The `work` of an estimate that stands for a density; any other is refused
#' @inheritParams posterior_draws
#' @noRd
posterior_work <- function(fit) {
  work <- fit$work
  kind <- work$job$integral$integrand$transform$kind
  if (!isTRUE(kind %in% c("log", "posterior"))) {
    fail(
      "This estimate describes no density to draw from.",
      i = "Make it with {.code auto_expect(f, prior, log_weight = )}, or with {.code auto_integrate(f, log_f = TRUE)}."
    )
  }
  if (kind == "log" && length(fit$estimate) > 1) {
    fail("To draw from it, {.arg f} must have one output, not {length(fit$estimate)}.")
  }
  if (identical(last_step(fit)$outcome, "diverges")) {
    fail("The integral diverges, so its integrand is no density.", i = "The posterior may need a proper prior.")
  }
  work
}

#' The learnt proposal in a state of the engine "auto", or `NULL`
#' @param state A list from `new_selection()`.
#' @noRd
learnt_proposal <- function(state) state$candidates$learn$state$sampler$plan$proposal

#' Learn a proposal for an estimate's density; gives the `work` of that run
#'
#' It starts from the places that the estimate has found. Its own warnings are dropped, since the weights are checked.
#' @param work A list from `posterior_work()`.
#' @inheritParams posterior_draws
#' @noRd
learn_for_draws <- function(work, seed) {
  job <- work$job
  job$plan[c("engine", "seed")] <- list("learn", seed)
  # Of a posterior, only the weight matters.
  job$integral$integrand$transform$kind <- "log"
  goal <- new_goal(list(
    rel_tol = resampling$tolerance, level = 0.95, max_n = resampling$most_for_learning, max_time = Inf, parallel = FALSE
  ))
  quietly <- function(code) suppressWarnings(suppressMessages(code, "quasimc_message"), "quasimc_warning")
  quietly(with_stream(drive(job, goal), seed))$work
}

#' Refuse a density that no point has found
#' @noRd
fail_nothing_to_draw <- function() {
  fail("No point has found any mass to draw from.", i = "Make the estimate again, with a place for {.arg look_at}.")
}

#' Points of a proposal, doubled until they have enough effective ones: a list of the points `y` and their `logs`
#' @param integral A list from `new_integral()`.
#' @param proposal A list from `learnt_proposal()`.
#' @param wanted A number of effective points.
#' @inheritParams posterior_draws
#' @noRd
weighted_sample <- function(integral, proposal, wanted, seed) {
  d <- proposal$scale$space$d
  clock <- cpp_environment(list(started = now()))
  on.exit(close_progress(clock))
  blocks <- list()
  count <- 0
  target <- floor_power(2 * wanted)
  repeat {
    while (count < target) {
      segment <- list(replicate = 0, first = count, count = min(block_rows(d) / 8, target - count), size = target)
      points <- cpp_learnt_points(proposal$map, segment_points(sobol_spec(), segment, d, -seed - 1))
      logs <- log_density_at(integral, normal_request(proposal$scale, points$y)) - points$log_density
      blocks <- c(blocks, list(list(y = points$y, logs = logs)))
      count <- count + segment$count
      show_progress(clock, count, NA, "evaluations")
    }
    logs <- unlist(lapply(blocks, `[[`, "logs"))
    is_enough <- any(logs > -Inf) && effective_count(from_logs(logs)) >= wanted
    if (is_enough || 2 * count > resampling$most_per_effective * wanted) break
    target <- 2 * count
  }
  list(y = bind_blocks(lapply(blocks, `[[`, "y")), logs = logs)
}

#' The log density at the points of a request. As in the estimate, a value that is not finite counts as no mass
#' @inheritParams weighted_sample
#' @param request A list from `normal_request()`.
#' @noRd
log_density_at <- function(integral, request) {
  check_by_block()
  logs <- withCallingHandlers(space_logs(integral, request, NA), warning = repeated_warning_filter())$log[, 1]
  replace(logs, !is.finite(logs), -Inf)
}

#' Choose rows in proportion to their weights, by systematic resampling in a random order, and shuffle them
#' @param weights Numeric vector that sums to 1.
#' @inheritParams posterior_draws
#' @noRd
resampled_rows <- function(weights, n, seed) {
  shuffled <- order(points_random(length(weights), seed = seed))
  noise <- points_random(n + 1, 2, seed = seed)[, 2]
  ends <- cumsum(weights[shuffled])
  places <- (seq_len(n) - noise[1]) / n * ends[length(ends)]
  shuffled[findInterval(places, ends, left.open = TRUE) + 1][order(noise[-1])]
}

#' Warn if the weights are too uneven for the draws, or if their sum is not the mass that the estimate has found
#' @inheritParams resampled_rows
#' @param log_mass A number, the logarithm of the mean weight before it was normalised.
#' @param mass An `mc_estimate` of the same.
#' @noRd
warn_of_weights <- function(weights, n, log_mass, mass) {
  effective <- effective_count(weights)
  shape <- pareto_shape(weights)
  is_heavy <- shape > resampling$pareto_limit && max(weights) * max(n, 1000) > resampling$few_draws
  allowed <- resampling$mass_slack + 4 / sqrt(effective) + 2 * diff(mass$conf_int)
  differs <- isTRUE(abs(log_mass - mass$estimate) > allowed)
  if (effective >= max(n, 100) && !is_heavy && !differs && !isFALSE(mass$converged)) return(invisible())
  found <- format_share(exp(log_mass - mass$estimate)) # nolint: object_usage_linter.
  caution(
    "These draws may not represent the density.",
    x = if (isFALSE(mass$converged)) "The estimate that they come from did not meet its tolerance.",
    x = if (differs) "Their points hold {found} of the mass that the estimate found.",
    i = paste(
      "The effective sample size of their weights is {format_count(effective)}, for {format_count(n)} draws. The shape",
      "of the weights' Pareto tail is {round(shape, 2)}, and should be under {resampling$pareto_limit}."
    ),
    i = "Change the variables so that the density is rounder, or give its peaks in {.arg look_at}.",
    class = "quasimc_poor_weights", data = list(ess = effective, pareto_k = shape)
  )
}

#' The shape of the generalised Pareto law that fits the largest weights
#'
#' This is the estimate of Zhang and Stephens (2009), "A new and efficient estimation method for the generalized Pareto
#' distribution": a mean over a grid of scales, each weighted by its likelihood.
#' @inheritParams resampled_rows
#' @noRd
pareto_shape <- function(weights) {
  count <- ceiling(min(length(weights) / 5, 3 * sqrt(length(weights))))
  top <- rev(-sort(-weights, partial = seq_len(count + 1))[seq_len(count + 1)])
  excess <- top[-1] - top[1]
  quartile <- excess[floor(count / 4 + 0.5)]
  if (quartile <= 1e-12 * top[count + 1]) return(if (top[count + 1] > 2 * top[1]) Inf else 0)
  size <- 30 + floor(sqrt(count))
  rates <- 1 / excess[count] + (1 - sqrt(size / (seq_len(size) - 0.5))) / (3 * quartile)
  shapes <- colMeans(log1p(-outer(excess, rates)))
  likelihood <- count * (log(-rates / shapes) - shapes - 1)
  mean(log1p(-sum(from_logs(replace(likelihood, is.na(likelihood), -Inf)) * rates) * excess))
}

#' Names for the columns of draws: those of the law, of the bounds, or of the arguments that get one variable each
#' @param integral A list from `new_integral()`.
#' @noRd
draw_names <- function(integral) {
  layout <- integral$domain$layout
  integrand <- integral$integrand$transform$weight %||% integral$integrand
  takes <- if (layout$d == 1 || is.numeric(integrand$columns)) integrand$takes
  for (names in list(layout$names, integral$domain[["variables"]], takes)) {
    if (length(names) == layout$d && !any(is_blank(names) | startsWith(names, ".")) && !anyDuplicated(names)) {
      return(names)
    }
  }
  if (layout$d == 1) "x" else paste0("x", seq_len(layout$d))
}
