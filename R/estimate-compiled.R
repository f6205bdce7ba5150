# Integrands that run without R. One is a function whose attribute `spec` describes it to the
# compiled code, with no pointer in it, so that it can be stored and sent to workers.

#' Build a compiled integrand
#' @param spec A list that holds `d`, and `name` with its parameters or `code`.
#' @param exact A number, or `NULL`.
#' @noRd
new_integrand <- function(spec, exact = NULL) {
  fun <- function(x) call_integrand(spec, x)
  environment(fun) <- list2env(list(spec = spec), parent = topenv())
  structure(fun, d = spec$d, exact = exact, spec = spec, class = c("quasimc_integrand", "function"))
}

#' Is a function a compiled integrand? Its dimension, or `NULL`
#' @param fun A function.
#' @noRd
is_compiled <- function(fun) inherits(fun, "quasimc_integrand")

integrand_dimension <- function(fun) if (is_compiled(fun)) attr(fun, "d")

#' Call a compiled integrand from R. Stored integrands call this by name
#' @param spec A list, as for `new_integrand()`.
#' @param x The user's argument.
#' @noRd
call_integrand <- function(spec, x) {
  check_given(x, "x")
  if (is.data.frame(x)) x <- as.matrix(x)
  if (is.numeric(x) && is.null(dim(x))) x <- if (spec$d == 1) as.matrix(x) else t(x)
  if (!is.numeric(x) || !is.matrix(x) || ncol(x) != spec$d) {
    fail_argument("x", paste("a numeric matrix of", spec$d, "columns, or one point"), x)
  }
  if (is.null(spec$code) && length(x) > 0 && !isTRUE(min(x) >= 0 && max(x) <= 1)) {
    check_elements(x, x >= 0 & x <= 1, "x", "in the unit cube, where a built-in integrand is defined")
  }
  use_runtime()
  cpp_integrand(loaded_spec(spec), x)
}

#' A spec with the address of its code in this process
#' @inheritParams call_integrand
#' @noRd
loaded_spec <- function(spec) if (is.null(spec$code)) spec else c(spec, address = compile(spec$code))

#' What the fused loop needs, or `NULL` if a stage of the problem needs R
#' @param problem A list from `new_problem()`.
#' @param kernels The value of `domain_kernels()`.
#' @noRd
compiled_route <- function(problem, kernels) {
  if (!is_compiled(problem$callee$fun) || is.null(kernels) || needs_r(problem)) return(NULL)
  law <- problem$law
  spec <- attr(problem$callee$fun, "spec")
  # The general route checks that a built-in stays in the unit cube.
  in_cube <- is.null(law) && all(c(problem$region$lower, problem$region$upper) %in% 0:1)
  if (is.null(spec$code) && !in_cube) return(NULL)
  list(
    spec = loaded_spec(spec), kernels = kernels, gaussian = if (identical(law$kind, "gaussian")) law,
    factor = problem$region$volume %||% 1
  )
}

#' Does a problem have a step that only R takes? Unscrambled variates need its check for infinities
#' @inheritParams compiled_route
#' @noRd
needs_r <- function(problem) {
  checked <- !is.null(problem$law) && (problem$law$labelled || !is_randomised(problem$sampler))
  checked || !is_plain(problem) || !is.null(problem$strata) || problem$sampler$name == "user"
}

#' The values of a block, from the fused loop
#' @param runner An environment from `new_runner()`.
#' @param segments A list from `next_segments()`.
#' @noRd
compiled_values <- function(runner, segments) {
  segments$first <- segments$first + runner$spec$skip
  cpp_fused(runner$compiled, runner$spec, segments, runner$problem$seed)
}

#' @export
print.quasimc_integrand <- function(x, ...) {
  spec <- attr(x, "spec")
  exact <- if (!is.null(attr(x, "exact"))) paste0(", integral ", format(attr(x, "exact"), digits = 10))
  cat("<integrand> ", spec$name %||% "C++", ", d = ", spec$d, exact, "\n", sep = "")
  if (!is.null(spec$code)) writeLines(spec$code)
  invisible(x)
}
