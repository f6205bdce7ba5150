# Random functions of one to six standard normal inputs, as users write them, rightly or not. Each is
# held against a plain loop over the same points.

one_of <- function(...) {
  options <- as.list(substitute(list(...)))[-1]
  eval(options[[sample.int(length(options), 1)]], parent.frame())
}

some_input <- function(inputs) inputs[[sample.int(length(inputs), 1)]]

some_constant <- function() round(runif(1, -2, 2), 2)

# A standard normal variable made of the inputs.
some_variable <- function(inputs) {
  if (length(inputs) == 1 || runif(1) < 0.4) return(some_input(inputs))
  pair <- sample(inputs, 2)
  one_of(bquote((.(pair[[1]]) - .(pair[[2]])) / sqrt(2)), bquote((.(pair[[1]]) + .(pair[[2]])) / sqrt(2)))
}

# An expression that is positive at one point in 2 to 10,000: in a tail, or in a narrow window inside the range.
some_excess <- function(inputs) {
  z <- some_variable(inputs)
  p <- 0.5 * 5000^-runif(1)
  ends <- qnorm(runif(1, 0.05, 0.45) + c(0, p))
  one_of(
    bquote(.(z) - .(qnorm(1 - p))), bquote(.(qnorm(p)) - .(z)),
    bquote(.(diff(ends) / 2) - abs(.(z) - .(mean(ends))))
  )
}

some_term <- function(inputs, depth) {
  a <- some_input(inputs)
  if (depth == 0) {
    return(one_of(a, bquote(.(a)^2), bquote(sin(.(a))), some_constant(), bquote(.(a) * .(some_input(inputs)))))
  }
  u <- some_term(inputs, depth - 1)
  v <- some_term(inputs, depth - 1)
  e <- some_excess(inputs)
  weights <- runif(sample(2:8, 1))
  if (runif(1) < 0.55) {
    return(one_of(
      bquote(.(u) + .(v)), bquote(.(u) * .(v)), bquote(pmax(.(u), .(v))), bquote(.(u) + 5 * pmax(.(e), 0)),
      bquote(pmin(-.(e), 0) + .(u)), bquote(ifelse(.(e) > 0, .(u) + 9, .(v))), bquote((.(e) > 0) * .(u)),
      bquote(.(u) * sum(.(weights))), bquote(parallel_excess(.(e)) + .(u))
    ))
  }
  one_of(
    bquote(.(u) + 5 * max(.(e), 0)), bquote(.(u) + min(-.(e), 0)), bquote(max(.(u), .(v))),
    bquote(.(u) + max(min(1e3 * .(e), 1), 0)), bquote(if (.(e) > 0) .(u) + 9 else .(v)),
    bquote(if (isTRUE(.(e) > 0)) .(u) + 9 else .(v)), bquote(if (.(e) > 0 && .(a) < 9) 7 else .(v)),
    bquote(if (all(.(e) > 0)) 7 else .(v)), bquote(if (any(.(e) > 0)) 7 + .(u) else .(v)),
    bquote(ifelse(.(e) > 0, max(.(a), 0) + 1, .(v))), bquote(.(u) + sum(pmax(.(e), 0))), bquote(sum(.(u), .(v))),
    bquote(.(u) + prod(.(e) > 0, .(a) < 9)), bquote(.(u) * prod(1 + (.(e) > 0))), bquote(.(u) + mean(.(e) > 0)),
    bquote(.(u) + sum(.(weights) * (.(e) > 0))), bquote(.(u) + (1 - prod(pnorm(.(weights + 3), .(a))))),
    bquote(.(u) + scalar_excess(.(e))), bquote(choose_one(.(e) > 0, 7, .(v))), bquote(tools$floor(.(e)) + .(u)),
    bquote(.(u) + do.call("max", list(.(e), 0))), bquote(.(u) + largest(.(e), 0))
  )
}

grammar_helpers <- list2env(parent = globalenv(), list(largest = max))
local(envir = grammar_helpers, {
  parallel_excess <- function(x) pmax(x, 0)
  scalar_excess <- function(x) larger(x, 0)
  larger <- function(a, b) max(a, b)
  choose_one <- function(test, yes, no) if (isTRUE(test)) yes else no
  tools <- list(floor = function(x) max(x, 0))
})

# A list of the function `f`, its `law`, and the same function of one named `point`.
some_model <- function() {
  names <- c("a", "b", "g", "h", "u", "w")[seq_len(sample(6, 1))]
  body <- some_term(lapply(names, as.name), sample(2, 1))
  if (runif(1) < 0.1) body <- bquote(.(body) + c(0, 1) * (.(some_excess(lapply(names, as.name))) > 0))
  build <- function(formals, body, input = NULL) {
    if (!is.null(input)) body <- do.call(substitute, list(body, sapply(names, input, simplify = FALSE)))
    as.function(c(`names<-`(rep(as.list(formals(identity)), length(formals)), formals), body), grammar_helpers)
  }
  point <- build("x", body, function(name) bquote(x[[.(name)]]))
  f <- one_of(
    build(sample(names), body), build(sample(names), body), point, build("x", bquote(with(x, .(body)))),
    build("x", body, function(name) bquote(x[, .(name)])),
    build("x", body, function(name) call("$", quote(x), as.name(name))),
    build("x", body, function(name) bquote(x[.(match(name, names))]))
  )
  list(f = f, point = point, law = sapply(names, function(name) law("norm"), simplify = FALSE))
}

# How the default call fares against the loop: "agrees", or "agrees, " and what it said; "refused"; or "WRONG".
grammar_outcome <- function(seed, n) {
  model <- withr::with_seed(seed, some_model())
  joint <- do.call(law_joint, model$law)
  x <- matrix(draw(joint, n, "sobol", seed), n, dimnames = list(NULL, names(model$law)))
  values <- matrix(unlist(lapply(seq_len(n), function(i) model$point(x[i, ]))), n, byrow = TRUE)
  said <- NULL
  note <- function(condition) {
    if (inherits(condition, "quasimc_pointwise")) said <<- "a message"
    if (inherits(condition, "quasimc_slip")) said <<- "a warning"
    tryInvokeRestart(if (inherits(condition, "warning")) "muffleWarning" else "muffleMessage")
  }
  fit <- tryCatch(
    withCallingHandlers(mc_expect(model$f, joint, n = n, replicates = 1, seed = seed), warning = note, message = note),
    quasimc_error = function(error) NULL
  )
  if (is.null(fit)) return("refused")
  allowed <- 1e-12 * colMeans(abs(values))
  right <- length(fit$estimate) == ncol(values) && all(abs(fit$estimate - colMeans(values)) <= allowed)
  toString(c(if (right) "agrees" else "WRONG", said))
}
