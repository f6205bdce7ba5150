# The package's functions, with the prefix of the file that each stands in. An installed package has lost its files.
source_folder <- Find(dir.exists, file.path(test_path("..", ".."), c("R", "00_pkg_src/quasimc/R")))

# The order of docs/architecture.md: a file may call those of its own layer and of later ones.
layers <- list(
  "plot", c("study", "batch"), c("simulate", "estimate", "design"), "driver", "engine", "result", "selector", "method",
  "learn", c("sampling", "rule", "grid", "model", "indices"), "exchange", c("step", "scheduler"), "integral", "domain",
  "law",
  "points", "integrand", "runtime", "check"
)

# The global names in some code, and the functions that its messages call between braces.
names_used <- function(code) {
  text <- deparse(code, 500)
  in_messages <- unlist(regmatches(text, gregexpr("(?<=[{])[a-z_]+(?=[(])", text, perl = TRUE)))
  c(codetools::findGlobals(as.function(list(code))), in_messages)
}

definitions <- function(folder) {
  files <- setdiff(list.files(folder, "[.]R$"), c("RcppExports.R", "quasimc-package.R"))
  do.call(rbind, lapply(files, function(file) {
    assignments <- Filter(function(expr) is_call_of(expr, "<-"), as.list(parse(file.path(folder, file))))
    if (length(assignments) == 0) return(NULL)
    names <- vapply(assignments, function(expr) as.character(expr[[2]]), "")
    uses <- lapply(assignments, function(expr) names_used(expr[[3]]))
    data.frame(name = names, prefix = sub("-.*", "", file), uses = I(uses))
  }))
}

# Each use of a name from an earlier layer, or from another prefix of the same one, as text.
calls_against <- function(defined) {
  depth <- rep(seq_along(layers), lengths(layers))[match(defined$prefix, unlist(layers))]
  from <- rep(seq_len(nrow(defined)), lengths(defined$uses))
  to <- match(unlist(defined$uses), defined$name)
  wrong <- which(depth[to] <= depth[from] & defined$prefix[to] != defined$prefix[from])
  sprintf("%s-%s -> %s-%s", defined$prefix[from], defined$name[from], defined$prefix[to], defined$name[to])[wrong]
}

test_that("calls go one way between the layers, and each name is defined once", {
  skip_on_cran()
  skip_if(is.null(source_folder) || !file.exists(file.path(source_folder, "RcppExports.R")), "no sources")
  defined <- definitions(source_folder)
  expect_setequal(defined$prefix, unlist(layers))
  expect_identical(defined$name[duplicated(defined$name)], character())
  expect_identical(calls_against(defined), character())
})

test_that("methods neither evaluate nor read the clock, and the selector names no method", {
  skip_on_cran()
  skip_if(is.null(source_folder) || !file.exists(file.path(source_folder, "RcppExports.R")), "no sources")
  defined <- definitions(source_folder)
  used <- unlist(defined$uses[defined$prefix %in% c("method", "selector", "learn", "rule")])
  forbidden <- c("evaluate", "evaluate_one", "integral_evaluator", "now", "worker_count")
  expect_true(all(forbidden %in% defined$name) && "new_request" %in% used)
  expect_identical(intersect(used, forbidden), character())
  selector <- concatenate(lapply(list.files(source_folder, "^selector-", full.names = TRUE), function(file) {
    as.list(parse(file, keep.source = FALSE))
  }))
  # "modes" is also the reason for a stall.
  strings <- sprintf('"%s"', setdiff(names(method_table()), "modes"))
  expect_false(any(vapply(strings, grepl, NA, deparse1(selector), fixed = TRUE)))
})

test_that("a call against the order is found", {
  folder <- withr::local_tempdir()
  writeLines("low <- function(x) lapply(x, high)", file.path(folder, "law-low.R"))
  writeLines("high <- function(x) low(x)", file.path(folder, "driver-high.R"))
  expect_identical(calls_against(definitions(folder)), "law-low -> driver-high")
})
