# auto_integrate() against integrate() and cubature, at a relative tolerance of 1e-6 and with no hints.

# Each solver's seconds on each problem, a row for each problem.
times_of <- function(problems, solvers) {
  t(vapply(problems, function(problem) {
    do.call(median_times, lapply(solvers, function(solver) function() try(solver(problem, 1e-6), silent = TRUE)))
  }, numeric(length(solvers))))
}

tally <- function(work, found, time, what) {
  data.frame(
    Problems = work, Method = names(found), Right = vapply(found, function(own) sum(own$right), 0),
    False = vapply(found, function(own) sum(own$false), 0), Time = paste(show_time(time), what),
    `quasimc's over it` = show_ratio(time[1] / time), check.names = FALSE
  )
}

bench_rules <- function() {
  line <- list(quasimc = by_quasimc, `integrate()` = by_integrate)
  boxes <- list(quasimc = by_quasimc, cuhre = by_cuhre, hcubature = by_hcubature)
  in_boxes <- lapply(boxes, outcomes, problems = box_problems, tolerance = 1e-6)
  solved <- Reduce(`&`, lapply(in_boxes, `[[`, "right"))
  rbind(
    tally(
      "45 on the line", lapply(line, outcomes, problems = line_problems, tolerance = 1e-6),
      apply(times_of(line_problems, line), 2, median), "at the median"
    ),
    tally("13 in boxes", in_boxes, colSums(times_of(box_problems[solved], boxes)), paste("for", sum(solved)))
  )
}

bench_smooth <- function() {
  do.call(rbind, lapply(c(2:6, 8, 10), function(d) {
    problems <- lapply(genz_problems(d, smooth_families), function(own) problem(own$f, own$exact, d = d))
    ours <- outcomes(problems, by_quasimc, 1e-6)
    theirs <- outcomes(problems, by_cuhre, 1e-6)
    count <- function(found) format(round(mean(found$n_eval)), big.mark = ",")
    data.frame(
      d = d, quasimc = count(ours), Right = sum(ours$right), cuhre = count(theirs), `Right ` = sum(theirs$right),
      Ratio = show_ratio(sum(ours$n_eval) / sum(theirs$n_eval)), check.names = FALSE
    )
  }))
}
