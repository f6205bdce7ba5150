# A method is one way in which the automatic estimator can work on an integral. It proposes points and receives their
# values. It knows nothing of the integrand, the other methods, the clock or workers.

#' The table of the automatic estimator's methods
#'
#' Each entry is a function that gives a list from `new_method()`. If forecasts are equal, the earlier method runs.
#' @noRd
method_table <- function() {
  list(
    modes = modes_method, truncation = truncation_method, event_search = event_search_method, scaling = scaling_method,
    check = check_method, ends = ends_method, symmetric = symmetric_method, polygon = polygon_method, sum = sum_method,
    gauss_kronrod = gauss_kronrod_method, oscillatory = oscillatory_method, cubature = cubature_method,
    iterated = iterated_method, sparse = sparse_method, sample = sample_method, stratified = stratified_method,
    learn = learn_method, rough = rough_method
  )
}

#' Build a method
#'
#' A method's functions take the `problem` from `new_problem()` and the method's own `state`. The state must be a list
#' of plain data, since it is stored with the result. A slice is the work that a method does each time it is chosen.
#' @param engine String, what users call its kind of method: `"rule"`, `"sparse"`, `"sample"` or `"learn"`.
#' @param describe A function of `state` that gives the method in a few words, or those words.
#' @param applies A function of `problem`: can the method work on it? It is called again before each choice of a method.
#' @param start A function of `problem` that gives the first state.
#' @param propose A function of `state` and `problem` that gives a list from `new_request()`, or `NULL` once the method
#'   has finished. If the request costs more than `problem$budget`, it is dropped, and the method is closed.
#' @param receive A function of `state`, that `request`, its `values` and `problem`, which gives the next state.
#' @param report A function of `state` and `problem` that gives a list from `new_step()`, or `NULL` if there is no
#'   estimate yet.
#' @param forecast A function of the method's `candidate`, from `new_candidate()`, and `problem`. It gives the further
#'   evaluations that the method should need to meet the goal: 0 to run at once, and `Inf` to wait. A pilot has none.
#' @param pilot Logical: does the method only prepare the problem for others? Pilots run first, in the table's order.
#' @param continues A function of `state`, the method's evaluations so far, and those at the start of its slice: does
#'   the slice go on? By default a slice is one request, but a pilot does all its work in one slice.
#' @param first_cost,patience Functions of `problem`, for the arguments of `new_forecasts()`.
#' @param effort A number, the method's time per point relative to a plain sample's, for a cheap integrand.
#' @param findings A function of `state` and `problem` that gives a list of the problem's fields to be updated.
#' @param searches Logical: can the method work for long without an estimate? `max_time` may then cut it short.
#' @param hurries Logical: is it the fallback that runs only after `max_time` has cut such a search short?
#' @param own_limits Character vector, the reasons for a stall that stop only this method, and not the whole run.
#' @param takes_over A function of `problem` that gives the reasons for a stall of another method that it may overcome.
#' @param resume A function of `state` and `problem` that adapts a stored state to a new tolerance, or gives `NULL` to
#'   start again.
#' @param place For a method that samples from a proposal: a function of the proposal and a matrix of points of the unit
#'   cube, which gives a list from `new_request()`.
#' @param ending String, the outcome shown in the result's `path` if the method finishes without converging or stalling.
#' @param earlier A function of `state` that gives a list of earlier rows for that path, each from `new_path_row()`.
#' @param spread A function of `state` that tells where the method's points went, as `spread_of_points()` reads it.
#' @noRd
new_method <- function(engine, describe, applies, start, propose, receive, report = function(state, problem) NULL,
                       forecast = NULL, pilot = FALSE, continues = function(state, count, before) pilot,
                       first_cost = function(problem) least_points, patience = sample_patience, effort = 1,
                       findings = NULL, searches = FALSE, hurries = FALSE, own_limits = NULL, takes_over = NULL,
                       resume = NULL, place = NULL, ending = "finished", earlier = NULL, spread = NULL) {
  list(
    engine = engine, describe = describe, applies = applies, start = start, propose = propose, receive = receive,
    report = report, forecast = forecast, pilot = pilot, continues = continues, first_cost = first_cost,
    patience = patience, effort = effort, findings = findings, searches = searches, hurries = hurries,
    own_limits = own_limits, takes_over = takes_over, resume = resume, place = place, ending = ending,
    earlier = earlier, spread = spread
  )
}

# The methods, which are built when they are first needed.
known_methods <- new.env()

#' All the methods, in a named list
#' @noRd
all_methods <- function() {
  if (is.null(known_methods$all)) known_methods$all <- lapply(method_table(), function(build) build())
  known_methods$all
}

#' Look up a method by its name in `method_table()`
#' @param name String.
#' @noRd
find_method <- function(name) all_methods()[[name]]
