#' Make a law from one of R's families
#'
#' @description
#' A law is the package's word for a probability distribution. `law()` makes one from the name of a family, and its
#' parameters. The name is that of R's functions without their first letter, so `"norm"` stands for `dnorm()`, `pnorm()`
#' and `qnorm()`.
#'
#' ```r
#' height <- law("norm", mean = 170, sd = 8)
#' draw(height, 5)
#' quantile(height, 0.9)
#' ```
#'
#' @details
#' Common families are `"unif"`, `"norm"`, `"lnorm"`, `"exp"`, `"gamma"`, `"beta"`, `"t"`, `"binom"` and `"pois"`.
#' [stats::Distributions] lists them all, with links to their parameters. Any family works if R can find its quantile
#' function `q<family>`, in base R, a package or your own code. The functions `p<family>` and `d<family>` are used too,
#' if they exist. The parameters are checked at once.
#'
#' Parameters that are vectors give several independent variables. For example, `mean = c(a = 0, b = 10)` creates the
#' variables `a` and `b`. Shorter vectors are recycled, and vectors with names are matched by name. Some families have a
#' parameter that is itself a vector, such as the probabilities of several categories. They still give one variable.
#'
#' Wherever a law is wanted, you may also give:
#' * a quantile function, such as `qnorm`;
#' * a named list of laws, which stands for their [law_joint()];
#' * a distribution of the package distributional. It may have one variable, or be multivariate normal. A vector of them
#'   gives independent variables.
#'
#' @section Large samples:
#' The uniform, exponential, normal, log-normal and Weibull quantiles are computed in C++. They agree with R's to a
#' relative error of 1e-14.
#'
#' The gamma, beta, t, chi-squared and F quantiles are slow in R. So for 8192 values or more, and in every estimator,
#' they come from a table of polynomials. Each polynomial is checked against R's function, and is used only if it agrees
#' to a relative error of 1e-12. R's function is used elsewhere. A large sample and a small one with the same seed can
#' therefore differ from the twelfth digit on. [quantile()] never uses the table.
#'
#' @param family String: `"norm"` for `qnorm()`, and so on.
#' @param ... The family's parameters, under their full names or in order.
#' @return An object of class `quasimc_law`. See [draw()] and [law-methods] for what you can do with it.
#' @family laws
#' @examples
#' waiting <- law("weibull", shape = 2)
#' waiting
#' quantile(waiting, c(0.5, 0.9))
#' draw(waiting, 4, seed = 1)
#'
#' draw(law("norm", mean = c(a = 0, b = 10)), 3, seed = 1)
#'
#' # A family of your own
#' qpareto <- function(p, alpha) (1 - p)^(-1 / alpha)
#' mean(law("pareto", alpha = 3))
#' @export
law <- function(family, ...) {
  check_given(family, "family")
  if (!is_string(family)) {
    fail_argument(
      "family", "a string", family,
      i = "Put the name in quotes, without R's first letter, as in {.code law(\"norm\")}.",
      i = "For a function of your own, see {.fn law_custom}."
    )
  }
  functions <- find_family(family, parent.frame())
  takes <- setdiff(names(formals(functions$q))[-1], c("lower.tail", "log.p"))
  check_not_captured(names(sys.call()), "family", takes)
  package <- environmentName(environment(functions$q))
  law <- new_law(
    "family",
    family = family, parameters = match_parameters(list(...), takes, family),
    # R's own functions are found again by name, so that a stored law follows R's releases.
    functions = if (package != "stats") functions
  )
  if (!is.null(conditioning$rows)) return(law)
  long <- recycled_parameters(law)
  if (is.null(long)) return(check_family(law))
  margin <- function(...) {
    law$parameters <- list(...)
    check_family(law)
  }
  for_each_margin(law$parameters, margin, long)
}

#' Build a law from one of R's own families, even if the user has masked its functions
#' @param family String.
#' @param parameters A named list of numbers.
#' @noRd
own_family <- function(family, parameters) {
  check_family(new_law("family", family = family, parameters = parameters, functions = NULL))
}

#' The functions `q`, `p` and `d` of a family
#' @param family String.
#' @param env The caller's environment.
#' @noRd
find_family <- function(family, env) {
  lookup <- function(prefix, env) get0(paste0(prefix, family), env, mode = "function")
  q <- Find(is_quantile_function, list(lookup("q", env), lookup("q", asNamespace("stats"))))
  if (is.null(q)) {
    visible <- utils::apropos("^q.", mode = "function")
    known <- Filter(function(name) "p" %in% names(formals(get(name, globalenv()))), visible)
    aliases <- c(gaussian = "norm", student = "t", bernoulli = "binom")
    near <- if (tolower(family) %in% names(aliases)) aliases[[tolower(family)]] else family
    if (grepl("^[pqdr]", family) && paste0("q", substring(family, 2)) %in% known) near <- substring(family, 2)
    fail(
      "There is no family {.val {family}}: no quantile function {.code q{family}()} is visible.",
      suggest(near, substring(known, 2))
    )
  }
  home <- if (isNamespace(environment(q))) environment(q) else env
  # A family that masks one of R's must not borrow that one's other functions.
  sibling <- function(prefix) {
    fun <- lookup(prefix, home)
    if (!is.null(fun) && identical(topenv(environment(fun)), topenv(environment(q)))) fun
  }
  list(q = q, p = sibling("p"), d = sibling("d"))
}

#' Tell quantile functions from the likes of `quit()` and `qr()`
#' @param fun A function, or `NULL`.
#' @noRd
is_quantile_function <- function(fun) {
  if (is.null(fun) || is.primitive(fun) || length(formals(fun)) == 0) return(FALSE)
  !isNamespace(environment(fun)) || names(formals(fun))[1] %in% c("p", "u", "prob", "probs")
}

#' Give each parameter its name, and refuse any that the family does not have
#' @param parameters A list, the values of `...`.
#' @param takes Character vector, the family's parameters.
#' @param family String.
#' @noRd
match_parameters <- function(parameters, takes, family) {
  given <- names_or(parameters)
  unnamed <- !nzchar(given)
  given[unnamed] <- setdiff(takes, c(given, "..."))[seq_len(sum(unnamed))]
  if (anyNA(given)) fail("The family {.val {family}} was given more parameters than it has.")
  for (name in given[duplicated(given) | !given %in% takes & !"..." %in% takes]) {
    fail(
      "The family {.val {family}} has no use for {.arg {name}}.",
      suggest(name, takes),
      i = if (length(takes) > 0) "It has the {cli::qty(length(takes))}parameter{?s} {.arg {takes}}.",
      i = if (name %in% c("mean", "sd")) "See {.code ?q{family}} for how they set the mean, or use {.fn law_matched}."
    )
  }
  names(parameters) <- given
  parameters
}

#' Try a new law's quantile function, and record what that shows
#' @param law A law of kind "family".
#' @noRd
check_family <- function(law) {
  delayedAssign("label", format(law))
  if (is.null(law$functions)) {
    given <- names(law$parameters)
    Map(check_number, law$parameters, given, finite = !startsWith(given, "df"))
    law$discrete <- law$family %in% counting_families
    check_counts(law)
  } else {
    law <- read_family(law, label)
  }
  x <- suppressWarnings(guard(family_quantile(law, trial_probabilities), label))
  if (anyNA(x) && !is.null(law$functions)) {
    law <- mark_zero_mass(law, x)
    x <- suppressWarnings(family_quantile(law, trial_probabilities))
  }
  if (!is.numeric(x) || !is.finite(x[5])) {
    fail(
      "The parameters of {label} are not valid: its median is {describe(x[5])}.",
      i = "Give each parameter as an argument of its own. {.code ?q{law$family}} says which values are allowed."
    )
  }
  for (i in which(is.na(x))) {
    fail("The quantiles of {label} cannot be computed: at {signif(trial_probabilities[i], 2)} it gives {x[i]}.")
  }
  check_increasing(x, paste0("q", law$family))
  if (is.null(law$functions)) law else mark_flags(mark_atoms(law, x), x)
}

#' Record a family as `flagless` if `lower.tail` and `log.p` change its answers, as in some packages
#' @param law A law of kind "family".
#' @param x Numeric vector, its quantiles at `trial_probabilities`.
#' @noRd
mark_flags <- function(law, x) {
  p <- trial_probabilities[3:7]
  x <- x[3:7]
  below <- attempt(family_call(law, "p", x))
  near <- function(found, true, within) length(found) == 0 || isTRUE(all(abs(found - true) <= within))
  sound <- vapply(c(FALSE, TRUE), function(upper) {
    share <- function(p) if (upper) 1 - p else p
    tail <- if (!is.null(below)) attempt(exp(family_call(law, "p", x, lower.tail = !upper, log.p = TRUE)))
    near(attempt(family_tail_quantile(law, log(share(p)), upper)), x, 1e-3 * (x[5] - x[1])) &&
      near(tail, share(below), 1e-4)
  }, NA)
  if (!all(sound)) law$flagless <- TRUE
  law
}

counting_families <- c("binom", "geom", "hyper", "nbinom", "pois", "signrank", "wilcox")

#' Refuse a fractional count, which R would round silently
#' @param law A law of one of R's families.
#' @noRd
check_counts <- function(law) {
  counts <- intersect(names(law$parameters), c("m", "n", "k", if (law$family == "binom") "size"))
  # R's rank statistics build a table that grows as a power of the counts.
  limit <- switch(law$family, wilcox = 50, signrank = 1000, 2^31 - 1)
  for (name in counts) {
    check_whole(law$parameters[[name]], name, 0, if (name == "size") 2^53 else limit)
  }
}

#' Call one of a family's functions; `NULL` if it has none, or lacks one of the flags
#' @param law A law of kind "family".
#' @param prefix String: "q", "p" or "d".
#' @param x Numeric vector.
#' @param ... Named logical flags, such as `log.p`.
#' @noRd
family_call <- function(law, prefix, x, ...) {
  fun <- if (is.null(law$functions)) {
    get0(paste0(prefix, law$family), asNamespace("stats"), inherits = FALSE)
  } else {
    law$functions[[prefix]]
  }
  if (is.null(fun) || !all(names(list(...)) %in% names(formals(fun)))) return(NULL)
  args <- c(law$parameters, list(...))
  if (length(x) == 0) return(numeric())
  bound <- bound_function(fun, args)
  call <- function(x) {
    value <- bound(x)
    if (length(value) != length(x) || !is.numeric(value) && !is.logical(value)) {
      fail(
        "{.code {prefix}{law$family}()} must return one number for each value.",
        x = "For {length(x)} value{?s}, it gave {describe(value)}."
      )
    }
    value
  }
  if (isTRUE(law$by_row)) return(call(x))
  if (is.null(law$functions)) return(in_pieces(x, call))
  integrand <- list(
    fun = call, takes = "", mode = if (isTRUE(law$pointwise)) "point" else "matrix", label = paste0(prefix, law$family),
    doubted = if (prefix %in% law$doubted) TRUE, guarded = TRUE
  )
  values <- in_pieces(as.vector(x), function(x) evaluate_one(integrand, x, NA), FALSE)
  dim(values) <- dim(x)
  values
}

#' Record whether a user's family takes one value at a time, and which of its functions call for a stricter check
#' @param law A law of kind "family".
#' @param label String, its name in messages.
#' @noRd
read_family <- function(law, label) {
  integrands <- lapply(Filter(Negate(is.null), law$functions), function(fun) {
    list(fun = fun, args = law$parameters, takes = "", mode = "matrix", label = label)
  })
  own <- Filter(function(integrand) !isNamespace(environment(integrand$fun)), integrands)
  law$doubted <- names(Filter(may_pool_points, own))
  law$pointwise <- is_pointwise(probe(integrands$q, trial_probabilities))
  law
}

#' A family's quantile function
#' @param law A law of kind "family".
#' @param p Numeric vector of probabilities.
#' @noRd
family_quantile <- function(law, p) {
  with_table(law, p, function(p) past_zero_mass(law, p, p, function(p) as.vector(family_call(law, "q", p))))
}

#' A family's tail quantiles, distribution function and log density
#' @inheritParams family_quantile
#' @param x,log_p Numeric vectors of values, and of the logarithms of probabilities.
#' @param upper Logical: count from the upper end?
#' @param convert A function from probabilities to the form that the flags ask for.
#' @param ... Named logical flags.
#' @noRd
family_tail_quantile <- function(law, log_p, upper) {
  if (isTRUE(law$flagless)) return(NULL)
  far <- which(upper & log_p < -32 & log_p > -Inf)
  if (length(far) > 0 && has_coarse_tail(law)) log_p[far] <- -32
  past_zero_mass(law, log_p, if (upper) -expm1(log_p) else exp(log_p), function(log_p) {
    family_call(law, "q", log_p, lower.tail = !upper, log.p = TRUE)
  })
}

family_cdf <- function(law, x, convert = identity, ...) {
  form <- function(x) family_call(law, "p", x, ...)
  # R's counting laws move each jump by 1e-7.
  if (is.null(law$functions)) return(form(if (law$discrete) floor(x) else x))
  exact_jumps(law, x, function(x) family_call(law, "p", x), form, convert)
}

family_log_density <- function(law, x) {
  given <- function(x) family_call(law, "d", x, log = TRUE) %||% if (!is.null(d <- family_call(law, "d", x))) log(d)
  if (!is_counting(law)) return(given(x))
  # Counting laws warn of a density anywhere but at their own values.
  at <- replace(x, is.infinite(x), 0)
  at <- if (is.null(law$functions$p)) floor(at) else whole_part(law, at, function(x) family_call(law, "p", x))
  if (!is.null(logs <- suppressWarnings(given(at)))) logs + log(x == at)
}

family_kind <- function() {
  list(
    label = function(law) format_call(law$family, law$parameters),
    quantile = family_quantile,
    tail_quantile = family_tail_quantile,
    cdf = family_cdf,
    tail_cdf = function(law, x, upper) {
      if (isTRUE(law$flagless)) return(NULL)
      family_cdf(law, x, function(p) if (upper) log1p(-p) else log(p), lower.tail = !upper, log.p = TRUE)
    },
    log_density = family_log_density,
    kernels = function(law) family_kernel(law) %||% table_kernel(law),
    prepare = function(law) {
      slow <- law$family %in% c("gamma", "beta", "t", "chisq", "f") && is.null(law$parameters$ncp)
      if (slow && is.null(law$functions)) tabulate_law(law)
    },
    moments = function(law) if (is.null(law$functions)) family_moments(law) else summed_moments(law, law)
  )
}

#' The compiled quantile function of a family that has one, in a list
#' @param law A law of kind "family".
#' @noRd
family_kernel <- function(law) {
  values <- switch(law$family,
    unif = c(min = 0, max = 1),
    norm = c(mean = 0, sd = 1),
    exp = c(rate = 1),
    lnorm = c(meanlog = 0, sdlog = 1),
    weibull = c(shape = NA, scale = 1)
  )
  if (is.null(values) || !is.null(law$functions) || isTRUE(law$by_row)) return(NULL)
  values[names(law$parameters)] <- unlist(law$parameters)
  list(list(kind = law$family, parameters = values))
}
