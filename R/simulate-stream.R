#' Get descriptive values one at a time
#'
#' @description
#' `descriptive_stream()` makes a function that gives the next descriptive value at each call. Use it in a model that
#' does not know how many values it will need, in the place of `rexp(1)` or the like. It is no slower.
#'
#' ```r
#' next_gap <- descriptive_stream(law("exp"))
#' next_gap()
#' ```
#'
#' @details
#' With `n`, the stream gives a [descriptive_sample()] of that size, and shuffles it again when it is used up. Without
#' `n`, it gives [refined][points_refined] samples of random prime sizes.
#'
#' @inheritSection points_lhs Bias
#' @inheritParams draw
#' @param n Whole number, the size of the set, or `NULL`.
#' @return A function of no arguments that gives the next value: a number, a label or, for several
#'   variables, a vector or list.
#' @family simulation
#' @examples
#' next_gap <- descriptive_stream(law("exp"), n = 4, seed = 1)
#' replicate(8, next_gap())
#' @examplesIf requireNamespace("simmer", quietly = TRUE)
#'
#' # A queue with one server, as a discrete-event model
#' gap <- descriptive_stream(law("exp", rate = 1), seed = 1)
#' service <- descriptive_stream(law("exp", rate = 2), seed = 2)
#' visit <- simmer::trajectory() |>
#'   simmer::seize("server") |>
#'   simmer::timeout(service) |>
#'   simmer::release("server")
#' customers <- simmer::simmer() |>
#'   simmer::add_resource("server") |>
#'   simmer::add_generator("customer", visit, gap) |>
#'   simmer::run(until = 5000) |>
#'   simmer::get_mon_arrivals()
#' with(customers, mean(end_time - start_time - activity_time)) # 0.5 in the long run
#' @export
descriptive_stream <- function(law, n = NULL, seed = NULL) {
  new_stream(list(
    law = law_prepare(as_law(law)), n = if (!is.null(n)) check_whole(n, "n", 1, 2^52), seed = resolve_seed(seed)
  ))
}

#' The function that hands out values
#' @param source A list of `law`, `n` and `seed`.
#' @noRd
new_stream <- function(source) {
  values <- stream_values(source, 0)
  size <- length(values)
  used <- 0L
  before <- 0
  function() {
    if (used == size) {
      values <<- stream_values(source, before + size)
      before <<- before + size
      size <<- length(values)
      used <<- 0L
    }
    used <<- used + 1L
    values[[used]]
  }
}

#' The next few thousand values of a stream. Stored streams call this by name
#' @inheritParams new_stream
#' @param before A number, how many have been handed out.
#' @noRd
stream_values <- function(source, before) {
  law <- source$law
  n <- source$n %||% 2^52
  sampler <- new_sampler(if (is.null(source$n)) "refined" else "descriptive")
  # The first batches are small, since a short run may need no more.
  batch <- min(max(before, 512), 8192)
  segments <- whole_segments(n, before %/% n + seq_len(max(batch %/% n, 1)) - 1)
  segments$first[] <- before %% n
  segments$count[] <- min(n - before %% n, batch)
  use_runtime()
  u <- segment_points(sampler_spec(sampler, law$inputs, n), segments, law$inputs, source$seed)
  # One variable goes by its true quantiles, as in descriptive_sample().
  x <- if (law$variables == 1) law_quantile(law, u[, 1]) else law_map(law, u)
  as_points(check_variates(x, is_randomised(sampler)))
}
