# The report on a model's failed runs: how many there are, why they failed, and which inputs predict them.

# Tuning constants of the report.
failure_search <- list(
  # An input is named by chance in at most this share of the analyses whose failures are purely random.
  false_alarms = 0.01,
  # The shares of the runs, at each end of an input's range, in which failures are counted. So are all its tenths.
  tails = c(1 / 256, 1 / 128, 1:63 / 64),
  # A model that puts its inputs into its messages has a new reason for each run. The rest are counted together.
  most_reasons = 100
)

#' Count the reasons of failed runs: a named vector
#' @param failure Character vector, with `NA` for a good run; or `NULL`.
#' @param before A named vector of earlier counts, or `NULL`.
#' @noRd
count_reasons <- function(failure, before = NULL) {
  failure <- failure[!is.na(failure)]
  if (length(failure) == 0) return(before)
  reasons <- c(names(before), failure)
  listed <- utils::head(unique(reasons), failure_search$most_reasons)
  reasons[!reasons %in% listed] <- "Other reasons."
  counts <- rowsum(c(before, rep(1, length(failure))), reasons, reorder = FALSE)
  stats::setNames(c(counts), rownames(counts))
}

#' The field `failures` of a result, in a list; or `NULL` if no run has failed
#' @param reasons A named vector from `count_reasons()`.
#' @param runs A number, all the runs.
#' @param predictors A data frame from `failure_predictors()`, which is evaluated only if a run has failed.
#' @noRd
failure_fields <- function(reasons, runs, predictors) {
  if (length(reasons) == 0) return(NULL)
  reasons <- reasons[order(-reasons, names(reasons), method = "radix")]
  list(failures = list(
    count = sum(reasons), share = sum(reasons) / runs,
    reasons = data.frame(reason = names(reasons), runs = unname(reasons)), predictors = predictors
  ))
}

#' The inputs that predict failure: a data frame of each `input`, `where` in its range runs fail most significantly, the
#' `share` that fail there, and the `p_value` of Fisher's exact test, corrected for the number of tests
#' @param inputs A named list of vectors, the inputs of independent runs.
#' @param failed Logical vector, one for each run.
#' @noRd
failure_predictors <- function(inputs, failed) {
  found <- do.call(rbind, Map(function(x, name) {
    parts <- parts_of_range(x, failed)
    log_p <- stats::phyper(parts$failed - 1, sum(failed), sum(!failed), parts$runs, lower.tail = FALSE, log.p = TRUE)
    best <- which.min(log_p)
    data.frame(
      input = name, where = describe_part(parts[best, ]), share = parts$failed[best] / parts$runs[best],
      p_value = min(exp(log_p[best]) * nrow(parts) * length(inputs), 1)
    )
  }, inputs, names(inputs)))
  significant_predictors(found)
}

#' Keep the significant predictors, the strongest first
#' @param found A data frame like that of `failure_predictors()`.
#' @noRd
significant_predictors <- function(found) {
  found <- found[order(found$p_value), ]
  found <- found[found$p_value < failure_search$false_alarms, ]
  rownames(found) <- NULL
  found
}

#' The `runs` and the `failed` ones in some parts of an input's range, with their `label` or `from` and `to`
#' @param x A vector, the input.
#' @inheritParams failure_predictors
#' @noRd
parts_of_range <- function(x, failed) {
  if (!is.numeric(x) || length(unique(x)) <= 2) {
    counts <- rowsum(cbind(1, failed), as.character(x))
    return(data.frame(label = rownames(counts), runs = counts[, 1], failed = counts[, 2]))
  }
  n <- length(x)
  sorted <- sort(x)
  total <- c(0, cumsum(failed[order(x)]))
  at <- function(shares) sorted[pmin(pmax(round(n * shares), 1), n)]
  seen <- if (any(failed)) range(x[failed])
  tails <- failure_search$tails
  from <- c(rep(-Inf, length(tails) + 1), at(1 - tails), seen[1], at(1:8 / 10))
  to <- c(at(tails), seen[2], rep(Inf, length(tails) + 1), at(2:9 / 10))
  before <- findInterval(from, sorted, left.open = TRUE)
  through <- findInterval(to, sorted)
  data.frame(from = from, to = to, runs = through - before, failed = total[through + 1] - total[before + 1])
}

#' Where a part of an input's range lies, in words
#' @param part A row of the data frame from `parts_of_range()`.
#' @noRd
describe_part <- function(part) {
  if (!is.null(part$label)) return(paste("is", part$label))
  ends <- format_each(c(part$from, part$to), 3)
  if (part$from == -Inf) return(paste("is at most", ends[2]))
  if (part$to == Inf) paste("is at least", ends[1]) else paste("is between", ends[1], "and", ends[2])
}

#' The report on failures in sentences, or `NULL` if there are none
#' @param failures The field `failures` of a result, or `NULL`.
#' @noRd
failure_notes <- function(failures) {
  if (is.null(failures)) return(NULL)
  predictors <- utils::head(failures$predictors, 3)
  shares <- format_share(predictors$share)
  c(
    sprintf(
      "%s of the runs (%s) failed. The results use the others, so they are conditional on success.",
      format_count(failures$count), format_share(failures$share)
    ),
    reason_notes(failures$reasons),
    ifelse(
      predictors$where == "changes",
      sprintf("A change of `%s` starts or ends a failure in %s of the trajectories.", predictors$input, shares),
      sprintf("Runs fail more often when `%s` %s: %s of those do.", predictors$input, predictors$where, shares)
    ),
    if (NROW(predictors) == 0) "No input is seen to predict failure."
  )
}

#' The commonest reasons, in sentences
#' @param reasons A data frame of each `reason` and its number of `runs`, the commonest first.
#' @noRd
reason_notes <- function(reasons) {
  shown <- utils::head(reasons, 3)
  c(
    sprintf("The reason for %s of them: %s", format_count(shown$runs), strtrim(shown$reason, 200)),
    if (nrow(reasons) > 3) sprintf("The other %s failed for other reasons.", format_count(sum(reasons$runs[-(1:3)])))
  )
}

#' Shares as percentages
#' @param share Numeric vector.
#' @noRd
format_share <- function(share) paste0(format_each(100 * share, 3), "%")

#' Bullets that show some sentences as they are, whatever braces they hold. The caller keeps them in `notes`
#' @param notes Character vector.
#' @noRd
note_bullets <- function(notes) stats::setNames(sprintf("{notes[%d]}", seq_along(notes)), rep("i", length(notes)))

#' Warn of failed runs, if there are any
#' @inheritParams failure_notes
#' @noRd
warn_of_failures <- function(failures) {
  notes <- failure_notes(failures)
  if (!is.null(notes)) caution("{notes[1]}", note_bullets(notes)[-1], class = "quasimc_failed_runs")
}

#' Raise the error that too few runs have succeeded for any result
#' @param headline String of inline markup.
#' @param reasons A named vector from `count_reasons()`.
#' @inheritParams fail
#' @noRd
fail_too_many_failures <- function(headline, reasons, env = parent.frame()) {
  notes <- reason_notes(failure_fields(reasons, 1, NULL)$failures$reasons)
  headline <- interpolate(headline, env)
  fail("{headline}", note_bullets(notes), class = "quasimc_failed_runs")
}
