# What the automatic estimators share: their checks, and the job that they drive.

#' The domain of a law, with its quantiles tabulated where that should save time
#' @param law A `quasimc_law`.
#' @param engine The user's argument, a string unless it is invalid.
#' @inheritParams prepared_within
#' @noRd
prepared_domain <- function(law, engine, max_time) {
  law_domain(if (law$inputs > 1 || identical(engine, "sample")) prepared_within(law, max_time) else law)
}

#' Integrate in Cartesian coordinates with the driver's loop in R, reusing any answers from the shortcut
#' @param call A list from `new_plain_call()`.
#' @inheritParams drive
#' @noRd
integrate_plain_call <- function(call, known, started = now()) {
  # If the shortcut got answers, the function gives one value for each point, and `new_region()` need not test that.
  vectorised <- if (length(known) > 0) TRUE else call$options$vectorised
  region <- check_measure(
    integration_domain(call$lower, call$upper, call$d, "cartesian", call$f, call$args, vectorised)
  )
  options <- c(call$options, list(seed = call$seed))
  estimate_automatically(call$f, call$args, region, options, started = started, known = known, nested = call$nested)
}

#' The `work` of an estimate. An estimate from the shortcut has no job or state, so they are rebuilt here
#' @param x An `mc_estimate`.
#' @noRd
work_of <- function(x) {
  work <- x$work
  if (is.null(work[["call"]])) return(work)
  work$call$options$max_time <- Inf
  whole <- integrate_plain_call(work$call, work$known)$work
  whole$progress$elapsed <- x$elapsed
  whole
}

#' Check the options that the automatic estimators share, and drive their job
#' @inheritParams estimate
#' @param transform A list, as in R/integrand-transform.R; or `NULL`.
#' @inheritParams drive
#' @inheritParams new_auto_plan
#' @noRd
estimate_automatically <- function(f, args, domain, options, transform = NULL, started = now(), known = NULL,
                                   nested = is_nested()) {
  force(started)
  goal <- new_goal(options)
  engine <- options$engine
  if (!identical(engine, "auto")) check_engine(engine, domain$inputs)
  # An inner integral that took seeds from R's generator would look random to the outer one.
  seed <- resolve_seed(options$seed, !nested)
  if (domain$inputs > 256) sampler_spec(sampler("sobol"), domain$inputs, 0)
  integral <- new_integral(f, args, domain, options$vectorised, length(known) > 0)
  if (is_empty(domain)) return(empty_estimate(integral, goal, seed, transform))
  look_at <- if (!is.null(options$look_at)) check_look_at(options$look_at, domain, free_arguments(f, args))
  engine <- possible_engine(engine, list(integral$integrand, transform$weight), domain)
  if (engine != "sample") {
    integral$integrand$deterministic <- TRUE
    if (!is.null(transform$weight)) transform$weight$deterministic <- TRUE
  }
  integral$integrand$transform <- transform
  job <- new_job("auto", integral, new_auto_plan(engine, seed, nested, look_at))
  with_stream(drive(job, goal, started = started, known = known), seed)
}

#' The probability of a box under a Gaussian or a Student law, or `NULL` if the event is not one
#' @inheritParams estimate
#' @param law A `quasimc_law`.
#' @param event A list of `lower` and `upper`.
#' @noRd
estimate_box <- function(f, law, event, options) {
  started <- now()
  # A lone argument with the name of a variable may be meant for that one alone, which the general route looks into.
  is_whole <- is_identity(f) && (law$variables == 1 || !names(formals(f)) %in% law$names)
  if (!is_whole || !is_string(options$engine) || !options$engine %in% c("auto", "learn")) return(NULL)
  goal <- new_goal(options)
  check_vectorised(options$vectorised)
  use_runtime()
  box <- gaussian_box(law, event)
  if (is.null(box)) return(NULL)
  seed <- resolve_seed(options$seed, !is_nested())
  if (length(box) == 0) return(zero_estimate(new_step(0, 0), goal, seed))
  drive(new_job("box", NULL, list(box = box, seed = seed)), goal, started = started)
}

#' Does a function's code just return its one argument, as `function(x) x` does?
#' @param f A function, or any other form of integrand.
#' @noRd
is_identity <- function(f) {
  if (!is.function(f) || length(formals(f)) != 1) return(FALSE)
  code <- body(f)
  while (is.call(code) && length(code) == 2 && deparse1(code[[1]]) %in% c("{", "(", "return")) code <- code[[2]]
  identical(code, as.name(names(formals(f))))
}

most_for_learning <- 1024

#' The user's engine, or `"sample"` where nothing else can serve
#' @param engine String.
#' @param integrands A list of lists from `new_integrand()`, in which `NULL` is skipped.
#' @param domain A list from `new_domain()`.
#' @noRd
possible_engine <- function(engine, integrands, domain) {
  if (engine == "sample" || domain$inputs > most_for_learning) return("sample")
  for (own in integrands) {
    if (!is.null(own) && uses_generator(own, domain)) return(engine_for_noise(own, engine))
  }
  engine
}

#' Check the choice of an engine
#' @param engine The user's value, of any type.
#' @param d A number, the dimension of the cube.
#' @noRd
check_engine <- function(engine, d) {
  limits <- c(auto = Inf, rule = 15, sparse = 100, sample = Inf, learn = most_for_learning)
  limit <- limits[[check_choice(engine, "engine", names(limits))]]
  if (d > limit) {
    fail(
      "The engine {.val {engine}} takes up to {limit} dimensions, not {d}.",
      i = "Leave {.arg engine} out, to have one chosen."
    )
  }
}

#' Check `look_at`; gives a matrix with a row for each point
#' @param x The user's value, of any type.
#' @param domain A list from `new_domain()`.
#' @param takes Character vector, the arguments of `f` that get coordinates.
#' @noRd
check_look_at <- function(x, domain, takes) {
  d <- domain$layout$d
  x <- check_numbers(frame_to_matrix(x), "look_at")
  if (!is.matrix(x)) x <- if (d == 1) matrix(x) else t(x)
  if (ncol(x) != d || nrow(x) > 1000) {
    fail_argument("look_at", sprintf("a point of %.0f coordinates, or a matrix of up to 1,000 such rows", d), x)
  }
  names <- domain$layout$names %||% takes
  if (d > 1 && !is.null(colnames(x)) && length(names) == d) {
    if (!setequal(colnames(x), names)) {
      fail("The names of {.arg look_at} must be {.val {names}}, not {.val {colnames(x)}}.")
    }
    x <- x[, names, drop = FALSE]
  }
  unname(x + 0)
}

#' The estimate for a region with equal bounds
#' @param integral A list from `new_integral()`.
#' @param goal A list from `new_goal()`.
#' @param seed A number.
#' @inheritParams estimate_automatically
#' @noRd
empty_estimate <- function(integral, goal, seed, transform) {
  step <- empty_step(integral)
  if (!is.null(transform)) step$estimate[] <- -Inf
  zero_estimate(step, goal, seed, integral$integrand)
}

#' The estimate of an integral or a probability that is exactly 0
#' @param step A list from `new_step()`.
#' @inheritParams empty_estimate
#' @inheritParams new_estimate
#' @noRd
zero_estimate <- function(step, goal, seed, reading = NULL) {
  step[c("error", "std_error")] <- list(numeric(length(step$estimate)), NA_real_ * step$estimate)
  path <- new_path("rule", "equal bounds", 0, step$estimate[1], 0, "converged")
  about <- new_about(path$method, seed, fields = list(engine = "rule", path = path))
  new_estimate(list(step), goal$level, TRUE, about, 0, reading)
}
