# The adaptive Gauss-Kronrod rule on the line: src/rules/gauss_kronrod.h.

#' Build the adaptive Gauss-Kronrod method
#' @noRd
gauss_kronrod_method <- function() {
  new_rule_method(
    "adaptive Gauss-Kronrod rule", gauss_kronrod_plan,
    applies = is_on_line, forecast = forecast_gauss_kronrod, first_cost = function(problem) 0
  )
}

#' The plan of the Gauss-Kronrod rule for a problem
#' @inheritParams allows
#' @noRd
gauss_kronrod_plan <- function(problem) {
  new_rule_plan("gauss_kronrod", problem$space, problem$seed, problem_hints(problem))
}

#' Forecast the Gauss-Kronrod rule's further evaluations. It runs alone at first, and while it has found no mass
#' @inheritParams rule_forecast
#' @noRd
forecast_gauss_kronrod <- function(candidate, problem) {
  if (candidate$count < tuning$line_alone || any(candidate$step$magnitude == 0)) return(0)
  rule_forecast(candidate, problem, known_after = 0)
}
