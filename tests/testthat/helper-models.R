# Ishigami's indices when `a` is uniform from -pi to `top`: the first-order ones, and then the total ones.
ishigami_indices <- function(top = pi) {
  moment <- function(g) integrate(g, -pi, top)$value / (top + pi)
  sine <- c(moment(sin), moment(function(a) sin(a)^2))
  factor <- c(1 + pi^4 / 50, 1 + pi^4 / 25 + pi^8 / 900)
  v <- c(a = (sine[2] - sine[1]^2) * factor[1]^2, b = 49 / 8, c = sine[1]^2 * (factor[2] - factor[1]^2))
  both <- (sine[2] - sine[1]^2) * (factor[2] - factor[1]^2)
  unname(c(v, v + c(both, 0, both)) / (sum(v) + both))
}

ishigami_model <- function(a, b, c) sin(a) * (1 + c^4 / 10) + 7 * sin(b)^2
ishigami_law <- function() law("unif", min = c(a = -pi, b = -pi, c = -pi), max = pi)

expect_failures <- function(code, pattern = NULL) {
  expect_warning(value <- code, pattern, class = "quasimc_failed_runs")
  value
}

# The table after a CSV file.
through_csv <- function(table, row_names = FALSE, ...) {
  file <- withr::local_tempfile()
  utils::write.csv(table, file, row.names = row_names)
  utils::read.csv(file, ...)
}
