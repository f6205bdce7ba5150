# Holds the default call against a plain loop on functions from the grammar of the tests, and writes the
# table of docs/reliability.md. With FUNCTIONS set, it runs that many and only prints it.
library(quasimc)
source("bench/report.R")
source("tests/testthat/helper-grammar.R")
options(quasimc.threads = 1, cli.progress_show_after = Inf)

count <- as.integer(Sys.getenv("FUNCTIONS", "2000"))
outcomes <- unlist(parallel::mclapply(seq_len(count), grammar_outcome, n = 2^14))
stopifnot(length(outcomes) == count)
kinds <- c(
  agrees = "Agrees to 1e-12, and says nothing",
  `agrees, a message` = "Agrees, with the message that blocks were given up",
  `agrees, a warning` = "Agrees, with a warning that the function is ambiguous",
  refused = "Is refused, with the cause"
)
counts <- vapply(names(kinds), function(kind) sum(outcomes == kind), 0)
lines <- markdown_table(data.frame(Outcome = c(kinds, "Disagrees"), Functions = c(counts, count - sum(counts))))
if (nzchar(Sys.getenv("FUNCTIONS"))) writeLines(lines) else write_section("docs/reliability.md", "grammar", lines)
if (sum(counts) < count) stop("These seeds disagree: ", toString(which(!outcomes %in% names(kinds))))
