# In a session of its own: a simulation that hangs in each worker's third run, then a healthy one.
interrupted_session <- function(plan, folder, deaf) {
  library(quasimc)
  future::plan(plan, workers = 2)
  inputs <- list(x = law("unif"))
  main <- Sys.getpid()
  calls <- 0
  model <- function(x) {
    if (Sys.getpid() != main && (calls <<- calls + 1) == 4) {
      file.create(file.path(folder, Sys.getpid()))
      for (i in seq_len(if (deaf) 10 else 1)) tryCatch(Sys.sleep(60), interrupt = function(i) if (!deaf) stop(i))
      file.create(file.path(folder, "slept"))
    }
    x[1]
  }
  caught <- tryCatch(mc_simulate(model, inputs, 4, runs = 10, parallel = TRUE, seed = 1), interrupt = identity)
  free <- future::nbrOfFreeWorkers()
  after <- mc_simulate(function(x) x[1], inputs, 4, runs = 10, parallel = TRUE, seed = 1)
  list(kept = caught$partial$runs$f, free = free, after = after$runs$f)
}

after_ctrl_c <- function(plan, whole_group = FALSE, deaf = FALSE) {
  folder <- withr::local_tempdir()
  session <- callr::r_bg(interrupted_session, list(plan, folder, deaf), stdout = NULL, stderr = NULL)
  withr::defer(session$kill_tree())
  for (i in 1:1200) if (length(list.files(folder)) < 2 && session$is_alive()) Sys.sleep(0.05)
  session$interrupt()
  if (whole_group) tools::pskill(as.integer(list.files(folder)), tools::SIGINT)
  session$wait(120000)
  c(session$get_result(), slept = file.exists(file.path(folder, "slept")))
}

test_that("Ctrl-C stops the workers, keeps their finished runs, and leaves them free", {
  skip_if_not_installed("future")
  skip_if_not_installed("callr")
  skip_on_cran()
  skip_on_os("windows")
  expected <- mc_simulate(function(x) x[1], list(x = law("unif")), 4, runs = 10, seed = 1)$runs$f
  ends <- list(after_ctrl_c("multisession"), after_ctrl_c("multisession", whole_group = TRUE))
  if (future::supportsMulticore()) ends <- c(ends, list(after_ctrl_c("multicore")))
  kept <- expected[c(1:2, 6:7)]
  for (end in ends) expect_equal(end, list(kept = kept, free = 2, after = expected, slept = FALSE))
  end <- after_ctrl_c("multisession", deaf = TRUE)
  expect_equal(end, list(kept = NULL, free = 2, after = expected, slept = FALSE))
})

test_that("an error recalls the later jobs, and time that is up ends a job after one item", {
  local_workers()
  crew <- new_crew(list(), identity, function(context, item) eval(item), list())
  outcomes <- on_workers(crew, list(expression(1, stop("first")), c(expression(Sys.sleep(0.01))[rep(1, 6000)], 2)))
  expect_identical(outcomes[[1]]$results, list(1))
  expect_false(2 %in% outcomes[[2]]$results)
  expect_refused(raise_from_workers(outcomes), "first")
  expect_equal(future::nbrOfFreeWorkers(), 2)

  outcomes <- on_workers(crew, list(expression(Sys.sleep(0.3), stop("first")), expression(stop("second"))))
  expect_refused(raise_from_workers(outcomes), "first")

  taken <- NULL
  schedule <- new_schedule(list(), identity, function(context, item) item, parallel = TRUE, trial = list())
  run_round(schedule, 1:40, function(result, item) taken <<- c(taken, result), -1, deal_in_order(rep(1, 40)))
  expect_identical(taken, c(1L, 21L))
  expect_equal(future::nbrOfFreeWorkers(), 2)
})

test_that("after a failure the other jobs get time to fail too, and what a recall brings about is no failure", {
  skip_on_os("windows")
  local_workers()
  marks <- file.path(withr::local_tempdir(), c("started", "failed", "disturbed"))
  first <- bquote({
    for (i in 1:6000) if (!file.exists(.(marks[1]))) Sys.sleep(0.01)
    saveRDS(Sys.time(), .(marks[2]))
    stop("first")
  })
  second <- bquote({
    file.create(.(marks[1]))
    tryCatch(Sys.sleep(60), interrupt = function(interrupt) saveRDS(Sys.time(), .(marks[3])))
    stop("disturbed")
  })
  crew <- new_crew(list(), identity, function(context, item) eval(item), list())
  outcomes <- on_workers(crew, list(list(first), list(second)))
  expect_identical(lapply(outcomes, function(outcome) outcome$error$message), list("first", NULL))
  expect_gt(as.double(readRDS(marks[3])) - as.double(readRDS(marks[2])), 0.9)
})

test_that("after an error, a worker that cannot be signalled is not waited for", {
  local_workers()
  finished <- file.path(withr::local_tempdir(), "finished")
  crew <- new_crew(list(), identity, function(context, item) eval(item), list())
  # A worker on another machine wears no badge.
  crew$orders$host <- "elsewhere"
  slow <- bquote({
    Sys.sleep(120)
    file.create(.(finished))
  })
  for (jobs in list(list(expression(stop("first")), list(slow)), list(list(slow), expression(stop("first"))))) {
    expect_refused(raise_from_workers(on_workers(crew, jobs)), "first")
    expect_false(file.exists(finished))
    expect_equal(future::nbrOfFreeWorkers(), 2)
  }
})

test_that("a failed run of a propagation stops the other workers", {
  skip_on_os("windows")
  local_workers()
  finished <- file.path(withr::local_tempdir(), "finished")
  runs <- mc_propagate(identity, law("unif"), n = 64, seed = 1)$x
  for (failing in 1:2) {
    # The first round has one run for each worker.
    model <- function(x) {
      if (x == runs[failing]) stop("no root")
      if (x == runs[3 - failing]) {
        Sys.sleep(120)
        file.create(finished)
      }
      x
    }
    expect_refused(mc_propagate(model, law("unif"), n = 64, vectorised = FALSE, parallel = TRUE, seed = 1), "no root")
    expect_false(file.exists(finished))
  }
})
