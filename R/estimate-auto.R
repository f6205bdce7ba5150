#' An integral, by a method chosen for it
#' @export
auto_integrate <- function(f, lower = 0, upper = 1, ..., d = NULL, coordinates = "cartesian", abs_tol = NULL,
                           rel_tol = NULL, look_at = NULL, engine = "auto", level = 0.95, max_n = 2^24,
                           max_time = Inf, vectorised = NA, parallel = FALSE, seed = NULL) {
  f <- as_function(f, "f")
  args <- integrand_arguments(f, list(...))
  region <- new_region(lower, upper, d, coordinates, f, args)
  estimate_unaided(f, args, region, mget(auto_options))
}

#' An expectation, by a method chosen for it
#' @export
auto_expect <- function(f, law, ..., abs_tol = NULL, rel_tol = NULL, look_at = NULL, engine = "auto", level = 0.95,
                        max_n = 2^24, max_time = Inf, vectorised = NA, parallel = FALSE, seed = NULL) {
  check_given(f, "f")
  law <- as_law(law)
  f <- as_function(f, "f", law_layout(law))
  args <- integrand_arguments(f, list(...))
  if (law$inputs > 1 || identical(engine, "sample")) law <- law_prepare(law)
  estimate_unaided(f, args, map_to_law(law), mget(auto_options))
}

auto_options <- setdiff(names(formals(auto_expect)), c("f", "law", "..."))

#' The body of both
#' @inheritParams estimate
#' @noRd
estimate_unaided <- function(f, args, map, options) {
  started <- now()
  goal <- new_goal(options)
  engine <- options$engine
  if (!identical(engine, "auto")) check_engine(engine, map$inputs)
  # An inner integral that took seeds from R's generator would look random to the outer one.
  nested <- is_nested()
  seed <- resolve_seed(options$seed, !nested)
  if (map$inputs > 256) sampler_spec(sampler("sobol"), map$inputs, 0)
  integral <- new_integral(f, args, map, options$vectorised)
  if (is_empty(map)) return(empty_estimate(integral, goal, seed))
  look_at <- if (!is.null(options$look_at)) check_look_at(options$look_at, map, free_arguments(f, args))
  plain <- identical(integral$callee$draws, FALSE)
  if (map$inputs > most_for_rules && engine == "auto" || !plain && is_random(integral, engine)) engine <- "sample"
  job <- new_job("auto", integral, list(engine = engine, seed = seed, look_at = look_at, nested = nested))
  if (plain) drive(job, goal, started = started) else with_stream(drive(job, goal, started = started), seed)
}

#' Check the choice of an engine
#' @param engine The value given.
#' @param d A number, the dimension of the cube.
#' @noRd
check_engine <- function(engine, d) {
  limit <- c(rule = 15, sparse = 100)[check_choice(engine, "engine", c("auto", "rule", "sparse", "sample"))]
  if (isTRUE(d > limit)) {
    fail(
      "The engine {.val {engine}} takes up to {limit} dimensions, not {d}.",
      i = "Leave {.arg engine} out, to have one chosen."
    )
  }
}

#' Does an integrand draw random numbers? No rule can serve it then
#' @param integral A list from `new_integral()`.
#' @param engine String, the user's choice.
#' @noRd
is_random <- function(integral, engine) {
  callee <- integral$callee
  if (engine == "sample" || is_compiled(callee$fun)) return(FALSE)
  draws <- callee$draws %||% with_stream(seed = 0, {
    before <- .GlobalEnv$.Random.seed
    attempt(suppressMessages(evaluate(callee, take_rows(trial_points(integral$map), c(1, 3, 4)), NA)))
    !identical(before, .GlobalEnv$.Random.seed)
  })
  if (draws && engine != "auto") {
    fail("{.arg f} draws random numbers, so the engine {.val {engine}} cannot serve it.", i = "Leave {.arg engine} out.")
  }
  draws
}

#' Check `look_at`; gives a matrix with a row for each point
#' @param x The value given.
#' @param map A list from `new_map()`.
#' @param takes Character vector, the arguments of `f` that get coordinates.
#' @noRd
check_look_at <- function(x, map, takes) {
  d <- map$layout$d
  x <- check_numbers(frame_to_matrix(x), "look_at")
  if (!is.matrix(x)) x <- if (d == 1) matrix(x) else t(x)
  if (ncol(x) != d || nrow(x) > 1000) {
    fail_argument("look_at", sprintf("a point of %.0f coordinates, or a matrix with a row for each of up to 1,000", d), x)
  }
  names <- map$layout$names %||% takes
  if (d > 1 && !is.null(colnames(x)) && length(names) == d) {
    if (!setequal(colnames(x), names)) fail("The names of {.arg look_at} must be {.val {names}}, not {.val {colnames(x)}}.")
    x <- x[, names, drop = FALSE]
  }
  unname(x + 0)
}

#' The estimate for a region with equal bounds
#' @inheritParams is_random
#' @param goal A list from `new_goal()`.
#' @param seed A number.
#' @noRd
empty_estimate <- function(integral, goal, seed) {
  step <- empty_step(integral)
  step[c("error", "std_error")] <- list(step$estimate, NA * step$estimate)
  path <- data.frame(engine = "rule", method = "equal bounds", n_eval = 0, estimate = 0, error = 0, outcome = "converged")
  about <- new_about(path$method, seed, fields = list(engine = "rule", path = path))
  new_estimate(list(step), goal$level, TRUE, about, 0, integral$callee)
}
