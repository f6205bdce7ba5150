#' The table of point families
#'
#' Each entry returns a list of:
#' * `options`: a function that checks the family's options and returns them as a list;
#' * `spec`: a function of `(options, d, n)` that describes the family to the compiled code;
#' * `in_r` (optional): a function like `segment_points()`, which makes the points if that description has no `kind`;
#' * `extensible`: are the first `n` points the same for any larger `n`?
#' * `suit` (optional): a function of `(n, options, d)`, the largest good size up to `n`;
#' * `net` (optional): `TRUE` if those sizes are even only where `skip` is a multiple of them;
#' * `sizes` (optional): a function of `d`, the only sizes that a user may ask for;
#' * `whole` (optional): `TRUE` if a propagation should be one design, not replicates;
#' * `ordered` (optional): `TRUE` if the first rows of a design do not cover the cube;
#' * `one_size` (optional): `TRUE` if the options suit one `n` alone;
#' * `shuffled` (optional): `TRUE` if the rows are in random order already;
#' * `midpoints` (optional): `TRUE` if values are the middles of strata, which biases a mean;
#' * `bias` (optional): words for what an interval then leaves out.
#' @noRd
point_families <- function() {
  list(
    random = random_family,
    van_der_corput = van_der_corput_family,
    halton = halton_family,
    hammersley = hammersley_family,
    faure = faure_family,
    sobol = sobol_family,
    lattice = lattice_family,
    lhs = lhs_family,
    descriptive = descriptive_family,
    refined = refined_family,
    kronecker = kronecker_family,
    orthogonal = orthogonal_family,
    optimised = optimised_family
  )
}

#' Choose a kind of points, with its options
#'
#' @description
#' A sampler is a kind of points with its options, but with no size or seed. Give one as the `method` of any function in
#' the package.
#'
#' ```r
#' mc_integrate(exp, n = 1000, method = sampler("halton", scramble = FALSE, skip = 1))
#' ```
#'
#' @details
#' If you need no options, the name alone is enough, as in `method = "halton"`. The names are `"random"`, `"sobol"`,
#' `"halton"`, `"van_der_corput"`, `"hammersley"`, `"faure"`, `"lattice"`, `"kronecker"`, `"lhs"`, `"descriptive"`,
#' `"refined"`, `"orthogonal"` and `"optimised"`.
#'
#' A `method` may also be your own `function(n, d)`, which returns an `n` by `d` matrix of values from 0 to 1. It is
#' called once for each replicate, with R's generator set from `seed`. If it gives the same points twice, it counts as
#' unscrambled, and an estimate has no error bar.
#'
#' @param name String: the suffix of a `points_*()` function, such as `"sobol"`, or `"optimised"` for
#'   [design_lhs()].
#' @param ... Named options of that function, other than `n`, `d` and `seed`.
#' @return An object of class `quasimc_sampler`.
#' @family points
#' @examples
#' textbook <- sampler("halton", scramble = FALSE, skip = 1)
#' textbook
#' mc_integrate(function(x, y) x * y, n = 1000, method = textbook)
#' @export
sampler <- function(name, ...) {
  name <- check_choice(name, "name", names(point_families()))
  options <- list(...)
  known <- names(formals(named_family(name)$options))
  given <- names_or(options)
  for (option in given[!given %in% known | duplicated(given)]) {
    offer <- if (length(known) > 0) toString(known) else "none"
    fail_unused(option, known, i = paste0("The options of \"", name, "\" are: ", offer, "."))
  }
  new_sampler(name, ...)
}

# Each family, with its default sampler, is built at its first use: a small call asks a dozen times.
built_families <- new.env()

#' An entry of `point_families()`, with its sampler for no options as `default`
#' @param name String.
#' @noRd
named_family <- function(name) {
  if (is.null(built_families[[name]])) {
    built_families[[name]] <- c(point_families()[[name]](), list(default = new_sampler(name)))
  }
  built_families[[name]]
}

#' Build a sampler whose name is known to be right
#' @param .name String.
#' @param ... Its options.
#' @noRd
new_sampler <- function(.name, ...) {
  options <- point_families()[[.name]]()$options(...)
  new_object(list(name = .name, options = options), "quasimc_sampler")
}

#' Read a `method` argument
#' @param method A sampler, a string or a function.
#' @param arg String, the argument's name.
#' @noRd
as_sampler <- function(method, arg = "method") {
  if (inherits(method, "quasimc_sampler")) return(check_format(method, arg))
  if (is.function(method)) return(user_sampler(method, arg))
  if (!is_string(method)) fail_argument(arg, "a sampler, its name or a function(n, d)", method)
  built <- if (nzchar(method)) built_families[[method]]
  if (is.null(built) && method %in% c("left", "right", "midpoint", "trapezoid", "simpson")) {
    fail("{.val {method}} is a rule, and not a kind of points.", i = "Use {.code quadrature(f, rule = \"{method}\")}.")
  }
  (built %||% named_family(check_choice(method, arg, names(point_families()))))$default
}

#' A sampler's entry in `point_families()`, and two properties that are often asked of it
#' @param sampler A `quasimc_sampler`.
#' @noRd
sampler_family <- function(sampler) {
  # Dropping the class saves `$` from looking for a method, which is slow.
  sampler <- unclass(sampler)
  if (sampler$name == "user") return(list(extensible = FALSE, ordered = TRUE, in_r = user_points))
  if (!is.null(sampler$options$generator)) return(lattice_rule_family())
  built <- built_families[[sampler$name]]
  if (is.null(built)) named_family(sampler$name) else built
}

is_randomised <- function(sampler) !identical(unclass(sampler)$options$scramble, FALSE)

has_midpoints <- function(sampler) isTRUE(sampler_family(sampler)$midpoints)

#' Check `skip`
#' @param skip The value given.
#' @noRd
check_skip <- function(skip) check_whole(skip, "skip", 0, 2^52)

#' Describe a sampler to the compiled code, after checking its limits
#' @param sampler A `quasimc_sampler`.
#' @param d,n Numbers: the dimension, and the most points of one replicate.
#' @noRd
sampler_spec <- function(sampler, d, n) {
  sampler <- unclass(sampler)
  if (sampler$name == "user") return(list(in_r = user_points, fun = sampler$options$fun))
  skip <- sampler$options$skip %||% 0
  if (skip + n > 2^52) {
    fail("{.arg skip} + {.arg n} must be at most the limit of 2^52, not {describe(skip + n)}.")
  }
  family <- sampler_family(sampler)
  spec <- c(family$spec(sampler$options, d, n), skip = skip, slices = sampler$slices, in_r = family$in_r)
  spec$breaks <- sampler$breaks
  spec
}

#' Refuse more dimensions than a family has
#' @param d,limit Numbers.
#' @param family String that names the family.
#' @noRd
check_dimension <- function(d, limit, family) {
  if (d > limit) {
    fail(
      "{.arg d} must be at most {format_count(limit)} for {family}, not {format_count(d)}.",
      i = "Random points and Latin hypercubes have no such limit."
    )
  }
}

#' Refuse a size that a family does not have, and offer the nearest
#' @inheritParams sampler_spec
#' @noRd
check_sampler_size <- function(sampler, n, d) {
  sizes <- sampler_family(sampler)$sizes
  if (is.null(sizes) || n %in% sizes(d)) return(invisible())
  sampler_spec(sampler, d, 0)
  sizes <- setdiff(sizes(d), 0:1)
  nearest <- c(utils::tail(sizes[sizes < n], 1), utils::head(sizes[sizes > n], 1))
  fail(
    "There is no design {.val {format(sampler)}} of {format_count(n)} points in {d} dimension{?s}.",
    i = paste0("Try n = ", paste(format_count(nearest), collapse = " or "), ".")
  )
}

#' Warn of a `skip` that spoils a scrambled net, as Owen (2022) shows in "On dropping the first Sobol' point"
#'
#' There is no warning if the size is not that of a net, which has little to lose, or if `skip` is a multiple of a
#' sixteenth of the size, which continues an earlier sample. With 16 points or fewer, no difference shows.
#' @inheritParams sampler_spec
#' @noRd
warn_of_skip <- function(sampler, n, d) {
  skip <- unclass(sampler)$options$skip %||% 0
  if (skip == 0 || n < 32 || !is_randomised(sampler)) return(invisible())
  family <- sampler_family(sampler)
  if (!isTRUE(family$net) || family$suit(n, sampler$options, d) != n) return(invisible())
  if (skip %% max(family$suit(n / 16, sampler$options, d), 2) == 0) return(invisible())
  caution_usage(
    "With {.code skip = {format(skip, scientific = FALSE)}}, these scrambled points are no longer spread uniformly.",
    x = "The error of a smooth integral can grow many times over.",
    i = "Leave {.arg skip} out, since they do not start at the origin, or make it a multiple of their number.",
    i = "If they are to be joined to the points before them, nothing is lost."
  )
}

#' Generate the points of some segments of replicates, stacked in one matrix
#' @param spec A list from `sampler_spec()`.
#' @param segments A list of the numeric vectors `replicate`, `first`, `count` and `size`.
#' @param d,seed Numbers.
#' @param kernels A list of compiled quantile functions, one for each column, or `NULL`.
#' @noRd
segment_points <- function(spec, segments, d, seed, kernels = NULL) {
  if (is.null(spec$kind)) return(spec$in_r(spec, segments, d, seed, kernels))
  segments$first <- segments$first + spec$skip
  cpp_points(spec, segments, d, seed, as.list(kernels))
}

#' Whole replicates, as segments
#' @param n A number, the size of each.
#' @param replicate Numeric vector of their numbers, from 0.
#' @noRd
whole_segments <- function(n, replicate = 0) {
  each <- rep(n, length(replicate))
  list(replicate = replicate, first = 0 * each, count = each, size = each)
}

#' The shared implementation of every `points_*()` function
#' @param sampler A `quasimc_sampler`.
#' @param n,d,seed The user's arguments, not yet checked.
#' @param kernels A list of compiled quantile functions, one for each column, or `NULL`.
#' @noRd
sample_points <- function(sampler, n, d, seed, kernels = NULL) {
  n <- check_whole(n, "n")
  d <- check_whole(d, "d", 1)
  check_size(n, d)
  check_sampler_size(sampler, n, d)
  spec <- sampler_spec(sampler, d, n)
  warn_of_skip(sampler, n, d)
  use_runtime()
  segment_points(spec, whole_segments(n), d, resolve_seed(seed, is_randomised(sampler)), kernels)
}

#' @export
format.quasimc_sampler <- function(x, ...) {
  x <- unclass(x)
  if (x$name == "user") return("your function")
  usual <- named_family(x$name)$default$options
  if (identical(x$options, usual)) return(x$name)
  changed <- Filter(function(key) !identical(x$options[[key]], usual[[key]]), names(x$options))
  format_call(x$name, x$options[changed], bare = TRUE)
}

#' @export
print.quasimc_sampler <- function(x, ...) {
  kind <- if (is_randomised(x)) "randomised" else "not randomised"
  cat("<sampler> ", format(x), ", ", kind, "\n", sep = "")
  invisible(x)
}

#' A name with its arguments, as text
#' @param name String.
#' @param arguments A named list.
#' @param bare Logical: leave out empty brackets?
#' @noRd
format_call <- function(name, arguments, bare = FALSE) {
  if (bare && length(arguments) == 0) return(name)
  shown <- vapply(arguments, function(value) {
    if (is.atomic(value) && length(value) %in% 2:6) return(paste0("c", format_point(value)))
    if (is_number(value)) format(value, digits = 7) else describe(value)
  }, "")
  paste0(name, "(", toString(sprintf("%s = %s", names(arguments), shown)), ")")
}
