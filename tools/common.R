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

# Installs a copy of the package with some lines of a Makevars file. Gives its `library`, and the folder of its
# `objects`.
install_copy <- function(folder, makevars = character(), options = character()) {
  library <- fresh_folder(folder, "library")
  settings <- file.path(library, "Makevars")
  writeLines(makevars, settings)
  copy <- copy_package(folder, "quasimc")
  arguments <- c("CMD", "INSTALL", "--no-test-load", options, "-l", library, copy)
  stopifnot(succeeds(r_binary, arguments, c(R_MAKEVARS_USER = settings)))
  list(library = library, objects = file.path(copy, "src"))
}

# Runs one step, and gives the numbers that passed and failed, and its seconds. A step gives TRUE or
# FALSE, and may add the attribute `tests`, the numbers that passed and failed within it.
run_step <- function(name, step) {
  cat("==", name, "\n")
  seconds <- system.time(passed <- tryCatch(step(), error = function(error) {
    message(conditionMessage(error))
    FALSE
  }))[["elapsed"]]
  cat("==", name, if (passed) "passed\n" else "FAILED\n")
  c(c(passed, !passed) + if (is.null(attr(passed, "tests"))) 0 else attr(passed, "tests"), seconds)
}

# Runs the steps named on the command line, or all, and ends with their times and a count. Those named in `aside` start
# after the first step, in a process of low priority, which uses the cores that the others leave idle.
run_steps <- function(steps, aside = character()) {
  wanted <- if (length(commandArgs(TRUE)) > 0) match.arg(commandArgs(TRUE), names(steps), TRUE) else names(steps)
  wanted <- intersect(names(steps), wanted)
  run <- function(names) vapply(names, function(name) run_step(name, steps[[name]]), numeric(3))
  first <- run(wanted[1])
  aside <- intersect(wanted[-1], aside)
  job <- parallel::mcparallel({
    tools::psnice(value = 10)
    run(aside)
  })
  others <- run(setdiff(wanted[-1], aside))
  figures <- cbind(first, others, parallel::mccollect(job)[[1]])
  stopifnot(is.numeric(figures), ncol(figures) == length(wanted))
  outcomes <- ifelse(figures[2, ] > 0, "FAILED", "passed")
  cat(sprintf("%-12s %s in %4.0f s\n", colnames(figures), outcomes, figures[3, ]), sep = "")
  cat(sprintf("%d passed, %d failed\n", sum(figures[1, ]), sum(figures[2, ])))
  quit(status = sum(figures[2, ]) > 0)
}
