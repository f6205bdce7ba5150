# What the scripts of tools/ share. All run from the package's root.

r_binary <- file.path(R.home("bin"), "R")

# Runs a command, in `folder`, and tells whether it succeeded.
succeeds <- function(command, args, env = character(), folder = ".") {
  force(args)
  force(env)
  home <- setwd(folder)
  on.exit(setwd(home))
  system2(command, shQuote(args), env = sprintf("%s=%s", names(env), shQuote(env))) == 0
}

r_config <- function(name) system2(r_binary, c("CMD", "config", name), stdout = TRUE)

fresh_folder <- function(...) {
  folder <- file.path(".work", ...)
  unlink(folder, recursive = TRUE)
  dir.create(folder, recursive = TRUE)
  normalizePath(folder)
}

# A copy of the package's sources, without compiled files.
copy_package <- function(...) {
  folder <- fresh_folder(...)
  file.copy(c("DESCRIPTION", "NAMESPACE", "LICENSE", "R", "src", "man", "inst"), folder, recursive = TRUE)
  unlink(file.path(folder, "src", c("*.o", "*.so")))
  folder
}

# Runs the steps named on the command line, or all, and ends with a count. A step gives TRUE or
# FALSE, and may add the attribute `tests`, the numbers that passed and failed within it.
run_steps <- function(steps) {
  wanted <- if (length(commandArgs(TRUE)) > 0) match.arg(commandArgs(TRUE), names(steps), TRUE) else names(steps)
  counts <- vapply(wanted, function(name) {
    cat("==", name, "\n")
    passed <- tryCatch(steps[[name]](), error = function(error) {
      message(conditionMessage(error))
      FALSE
    })
    cat("==", name, if (passed) "passed\n" else "FAILED\n")
    c(passed, !passed) + if (is.null(attr(passed, "tests"))) 0 else attr(passed, "tests")
  }, numeric(2))
  cat(sprintf("%d passed, %d failed\n", sum(counts[1, ]), sum(counts[2, ])))
  quit(status = sum(counts[2, ]) > 0)
}
