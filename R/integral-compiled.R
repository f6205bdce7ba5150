# Integrands that run without R. One is a function whose attribute `spec` describes it to the
# compiled code, with no pointer in it, so that it can be stored and sent to workers.

#' Build a compiled integrand
#' @param spec A list that holds `d`, and `name` with its parameters or `code`.
#' @param exact A number, or `NULL`.
#' @noRd
new_compiled <- function(spec, exact = NULL) {
  fun <- function(x) call_integrand(spec, x)
  environment(fun) <- list2env(list(spec = spec), parent = topenv())
  structure(fun, d = spec$d, exact = exact, spec = spec, class = c("quasimc_integrand", "function"))
}

#' Call a compiled integrand from R. Stored integrands call this by name
#' @param spec A list, as for `new_compiled()`.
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

#' Add to a spec the address of its compiled code in this process
#' @inheritParams call_integrand
#' @noRd
loaded_spec <- function(spec) if (is.null(spec$code)) spec else c(spec, address = compile(spec$code))

#' Can the compiled code take an integral from the cube to its values, with no step in R?
#' @param integral A list from `new_integral()`.
#' @noRd
is_fused <- function(integral) {
  domain <- integral$domain
  if (!is_compiled(integral$integrand$fun) || domain$kind == "proposal" || is.null(domain_kernels(domain))) {
    return(FALSE)
  }
  if (!is.null(integral$integrand$transform)) return(FALSE)
  # A built-in that might leave the unit cube takes the general route, which checks its points.
  in_cube <- domain$kind == "region" && all(c(domain$lower, domain$upper) %in% 0:1)
  !isTRUE(domain[["law"]]$labelled) && (in_cube || !is.null(attr(integral$integrand$fun, "spec")$code))
}

#' The arguments of the fused loop, which runs points, quantiles and integrand in compiled code
#' @inheritParams is_fused
#' @noRd
fused_route <- function(integral) {
  domain <- integral$domain
  list(
    spec = loaded_spec(attr(integral$integrand$fun, "spec")), kernels = domain_kernels(domain),
    gaussian = if (identical(domain[["law"]]$kind, "gaussian")) domain$law, factor = domain$volume %||% 1
  )
}

#' @export
print.quasimc_integrand <- function(x, ...) {
  spec <- attr(x, "spec")
  exact <- if (!is.null(attr(x, "exact"))) paste0(", integral ", format(attr(x, "exact"), digits = 10))
  cat("<integrand> ", spec$name %||% "C++", ", d = ", spec$d, exact, "\n", sep = "")
  if (!is.null(spec$code)) writeLines(spec$code)
  invisible(x)
}
