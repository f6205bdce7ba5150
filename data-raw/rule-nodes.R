# Computes the nodes and weights of the adaptive rules, and writes src/rules/nodes.h. Run from the
# package's root. Every rule is symmetric, so its nodes from 0 up are written, each with its weight.

# Orthonormal polynomials up to a degree, a column for each, from the off-diagonal of their Jacobi matrix.
orthonormal <- function(x, degree, beta) {
  p <- matrix(1, length(x), degree + 1)
  for (k in seq_len(degree)) p[, k + 1] <- (x * p[, k] - if (k > 1) beta(k - 1) * p[, k - 1] else 0) / beta(k)
  p
}

legendre <- function(k) k / sqrt(4 * k^2 - 1)
hermite <- sqrt

# The roots of an even or odd function, to the last bit, from estimates of them.
polish <- function(x, fun) {
  for (i in 1:3) x <- x - fun(x) * 2e-7 / (fun(x + 1e-7) - fun(x - 1e-7))
  (x - rev(x)) / 2
}

# Golub and Welsch (1969), "Calculation of Gauss quadrature rules". Weights are Christoffel's numbers.
gauss <- function(n, beta) {
  jacobi <- matrix(0, n, n)
  jacobi[row(jacobi) == col(jacobi) + 1] <- beta(seq_len(n - 1))
  x <- polish(rev(eigen(jacobi, TRUE, TRUE)$values), function(x) orthonormal(x, n, beta)[, n + 1])
  list(x = x, w = 1 / rowSums(orthonormal(x, n - 1, beta)^2))
}

# The rule of the highest degree on (-1, 1) that has some fixed nodes and `count` free ones. These are the roots of
# the polynomial that is orthogonal against the fixed nodes' own (Patterson 1968, "The optimum addition of points to
# quadrature formulae").
extend <- function(fixed, count) {
  fine <- gauss(64, legendre)
  basis <- orthonormal(fine$x, count, legendre)
  products <- crossprod(basis[, 1:count] * fine$w * apply(outer(fine$x, fixed, "-"), 1, prod), basis)
  series <- c(solve(products[, 1:count], -products[, count + 1]), 1)
  fun <- function(x) drop(orthonormal(x, count, legendre) %*% series)
  grid <- seq(-1, 1, length.out = 20000)
  x <- sort(c(fixed, polish(grid[diff(sign(fun(grid))) != 0] + 5e-5, fun)))
  w <- solve(t(orthonormal(x, length(x) - 1, legendre)), c(1, numeric(length(x) - 1)))
  list(x = x, w = (w + rev(w)) / 2)
}

checked <- function(rule, degree, beta = legendre) {
  terms <- rule$w * orthonormal(rule$x, degree, beta)
  stopifnot(rule$w > 0, abs(colSums(terms) - c(1, numeric(degree))) < 2e-14 * pmax(colSums(abs(terms)), 1))
  rule
}

as_code <- function(rule) {
  half <- rule$x >= 0
  paste0("{", paste(sprintf("{%.17g, %.17g}", abs(rule$x[half]), rule$w[half]), collapse = ", "), "}")
}

family <- function(name, comment, rules) {
  c(
    paste("//", comment), sprintf("inline std::vector<HalfRule> %s() {", name),
    paste0("return {", paste(vapply(rules, as_code, ""), collapse = ",\n"), "};"), "}", ""
  )
}

sizes <- c(1, 3, 5, 7, 9, 11, 15, 21, 31, 47)
edge <- 1 - 2^-13
writeLines(con = "src/rules/nodes.h", c(
  "// Written by data-raw/rule-nodes.R. Weights sum to 1.", "#ifndef QUASIMC_RULES_NODES_H",
  "#define QUASIMC_RULES_NODES_H", "", "#include <vector>", "", "namespace quasimc {", "",
  "struct Node {", "double x;", "double weight;", "};", "", "// The nodes of a symmetric rule, from 0 up.",
  "using HalfRule = std::vector<Node>;", "",
  family("kronrod_nodes", "Kronrod's extension of Gauss's 10 nodes on (-1, 1).", list(
    checked(extend(gauss(10, legendre)$x, 11), 31)
  )),
  family(
    "lobatto_nodes", "Lobatto's rules, with their ends moved 2^-13 inside (-1, 1).",
    lapply(c(7, 9, 11, 15, 19, 23, 29, 37, 47), function(n) checked(extend(c(-edge, edge), n - 2), 2 * n - 3))
  ),
  family("legendre_nodes", "Gauss's rules on (-1, 1).", lapply(sizes, function(n) {
    checked(gauss(n, legendre), 2 * n - 1)
  })),
  family("hermite_nodes", "Gauss's rules under the standard normal law.", lapply(sizes, function(n) {
    checked(gauss(n, hermite), 2 * n - 1, hermite)
  })),
  "}  // namespace quasimc", "", "#endif"
))
stopifnot(system2("clang-format", c("-i", "src/rules/nodes.h")) == 0)
