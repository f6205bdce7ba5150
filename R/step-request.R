# A request is a method's proposal of points. The driver evaluates the integrand there, and the method receives the
# values. A request is plain data, so it can be cut into pieces, sent to workers, and stored with an unfinished run.

#' Ask for the integrand at some points
#'
#' What the method receives depends on what it `wants`. It is always a matrix with a row for each point.
#' * `"values"`: each output times the Jacobian of the domain and the point's `weight`.
#' * `"logs"`: each output as `factor * exp(log)`, which `split_logs()` takes apart. For an event, `factor` is the
#'   distance from the bounds. `"log_weight"` is the same, but for a posterior it evaluates only the weight.
#' * `"exp_logs"`: the product itself, which must be finite.
#' * `"sums"`: four matrices side by side. They are the sums over the atoms of the space, of the values and of their
#'   magnitudes, and the `rest` and the `doubt` of `past_last_atoms()`.
#' @param x Numeric matrix of points of the space.
#' @param space A list from `new_space()`.
#' @param wants String.
#' @param weight,log_weight Numeric vectors with an element for each point, or `NULL`. The second is for logarithms.
#' @param repair A list of `axes` and any `anchor`, or of a point `inside`, to have values that are not finite repaired
#'   or refused; or `NULL` to receive them as they are.
#' @param optional Logical: may the integrand fail there? The method then receives `NULL`.
#' @param kept Anything that the method wants back with the values.
#' @noRd
new_request <- function(x, space, wants = "values", weight = NULL, log_weight = NULL, repair = NULL, optional = FALSE,
                        kept = NULL) {
  size <- dim(x)[1] * space$group
  list(
    x = x, space = space, wants = wants, weight = weight, log_weight = log_weight, repair = repair, optional = optional,
    kept = kept, size = size, cost = size
  )
}

#' Ask for the next stage of a sample
#'
#' A stage can have millions of points, so they are made and summed a block at a time. The method receives the `sample`
#' with those sums added.
#' @param plan A list from `new_plan()`.
#' @param sample A list from `open_stage()`.
#' @param rays Numeric matrix from `boundary_rays()`, to receive the values along those rays instead; or `NULL`. These
#'   values are not part of the sample, and do not count as evaluations.
#' @noRd
new_sample_request <- function(plan, sample, rays = NULL) {
  cost <- sum(sample$target - sample$done)
  list(
    wants = if (is.null(rays)) "sample" else "rays", plan = plan, sample = sample, rays = rays,
    size = if (is.null(rays)) cost else nrow(rays) * length(ray_depths), cost = cost
  )
}

# What a method proposes if it could go on, but not within its budget.
over_budget <- list(cost = Inf)

#' Ask for the logarithm of the integrand at points of the normal scale
#' @inheritParams from_normal_scale
#' @inheritParams new_request
#' @noRd
normal_request <- function(scale, y, wants = "log_weight", optional = FALSE, kept = NULL) {
  placed <- from_normal_scale(scale, y)
  new_request(placed$x, scale$space, wants, log_weight = placed$log_weight, optional = optional, kept = kept)
}

#' Split the answer to a request for logarithms into a list of the matrices `factor` and `log`
#' @param values Numeric matrix.
#' @noRd
split_logs <- function(values) {
  outputs <- seq_len(ncol(values) / 2)
  list(factor = values[, outputs, drop = FALSE], log = values[, -outputs, drop = FALSE])
}

#' Restrict a request to some of its points
#' @param request A list from `new_request()`.
#' @param rows Integer vector.
#' @noRd
request_rows <- function(request, rows) {
  new_request(
    request$x[rows, , drop = FALSE], request$space, request$wants, request$weight[rows], request$log_weight[rows],
    request$repair, request$optional
  )
}
