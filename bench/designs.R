# Optimised Latin hypercubes against DiceDesign, MaxPro, lhs, SciPy and SFDesign.

# Wraps a maker of designs so that it gives its seconds, and then the design's values.
timed <- function(make) {
  function(n, d, seed) {
    set.seed(seed)
    design <- NULL
    c(seconds(function() design <<- make(n, d)), design)
  }
}

# `fifth` marks the peers that we aim to match in a fifth of the time.
design_peers <- function() {
  peer <- function(criterion, run, fifth = FALSE) list(criterion = criterion, run = run, fifth = fifth)
  ese <- function(n, d) {
    start <- DiceDesign::lhsDesign(n, d, randomized = FALSE, seed = sample.int(1e6, 1))$design
    DiceDesign::maximinESE_LHS(start, inner_it = 100, J = 50, it = 2)$design
  }
  peers <- list(
    `DiceDesign::maximinESE_LHS` = peer("maximin", timed(ese), TRUE),
    `MaxPro::MaxProLHD` = peer("maxpro", timed(function(n, d) MaxPro::MaxProLHD(n, d)$Design), TRUE),
    `lhs::maximinLHS` = peer("maximin", timed(lhs::maximinLHS)),
    `SciPy, random-cd` = peer("centered", function(n, d, seed) scipy(c("design", n, d, seed)))
  )
  if (!requireNamespace("SFDesign", quietly = TRUE)) return(peers)
  c(peers, list(
    `SFDesign::maximinLHD` = peer("maximin", timed(function(n, d) SFDesign::maximinLHD(n, d)$design)),
    `SFDesign::maxproLHD` = peer("maxpro", timed(function(n, d) SFDesign::maxproLHD(n, d)$design))
  ))
}

bench_designs <- function(seeds = 1:5) {
  measures <- c(maximin = "min_distance", maxpro = "maxpro", centered = "discrepancy")
  peers <- design_peers()
  row <- function(peer, name, n, d) {
    ours <- timed(function(n, d) design_lhs(n, d, peer$criterion))
    found <- apply(vapply(seeds, function(seed) {
      unlist(lapply(list(ours, peer$run), function(run) {
        result <- run(n, d, seed)
        midpoints <- (apply(matrix(result[-1], n), 2, rank) - 0.5) / n
        c(result[1], design_quality(midpoints)[[measures[[peer$criterion]]]])
      }))
    }, numeric(4)), 1, median)
    as_good <- if (peer$criterion == "maximin") found[2] >= found[4] else found[2] <= found[4]
    data.frame(
      Size = paste(n, "x", d), Measure = measures[[peer$criterion]], quasimc = format(found[2], digits = 3),
      Time = show_time(found[1]), Peer = name, `Its design` = format(found[4], digits = 3),
      `Its time` = show_time(found[3]), Ratio = show_ratio(found[3] / found[1]), Target = if (peer$fifth) "5x" else "",
      Met = if (peer$fifth) verdict(as_good && found[3] >= 5 * found[1]) else "", check.names = FALSE
    )
  }
  # SFDesign takes minutes for one larger design.
  quick <- peers[!startsWith(names(peers), "SFDesign")]
  do.call(rbind, unname(c(Map(row, peers, names(peers), 50, 5), Map(row, quick, names(quick), 200, 10))))
}

bench_large_design <- function() {
  memory <- NULL
  time <- seconds(function() memory <<- peak_memory(quote(design_lhs(2000, 20, seed = 1))))
  rbind(
    finding("Time for a design of 2,000 x 20", show_time(time), "60 s", time < 60),
    finding("Its memory", paste(round(memory), "MB"), "200 MB", memory < 200)
  )
}
