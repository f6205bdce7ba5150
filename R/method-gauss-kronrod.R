# The adaptive Gauss-Kronrod rule on the line: src/rules/gauss_kronrod.h.

gauss_kronrod_method <- function() {
  new_rule_method(
    "adaptive Gauss-Kronrod rule", gauss_kronrod_plan,
    applies = is_on_line, forecast = forecast_gauss_kronrod, first_cost = function(problem) 0
  )
}

#' Its plan
#' @inheritParams allows
#' @noRd
gauss_kronrod_plan <- function(problem) {
  new_rule_plan("gauss_kronrod", problem$space, problem$seed, problem_hints(problem))
}

#' It runs alone at first, and for as long as it is searching for any mass
#' @inheritParams rule_forecast
#' @noRd
forecast_gauss_kronrod <- function(candidate, problem) {
  if (candidate$count < tuning$line_alone || any(candidate$step$magnitude == 0)) return(0)
  rule_forecast(candidate, problem, known_after = 0)
}
