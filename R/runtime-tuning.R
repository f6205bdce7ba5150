# The tuning constants of the automatic estimator. Counts are of evaluations.
#
# Each group ends with its evidence: a paper, or the tables that move when one of its constants is changed. A name in
# square brackets is a part of `make bench`, and one in braces a table of `make coverage`. The constants of the compiled
# rules and fits stand beside their code in src/.
tuning <- list(
  # Domains. Evidence: [rules], {families}, {peaks}.
  #
  # A feature of width 1 can slip between the first nodes of a range that is wider than this.
  wide_range = 100,
  # The scale of an axis is so many standard deviations of the mass along it.
  axis_scale = 3,
  # Between these multiples of the size of its bounds, a failure of the integrand is the user's to hear of.
  usual_scales = c(1e-12, 1e8),
  # The logarithm of the probability at which an infinite sum is cut: at first, and if that leaves out too much.
  sum_depths = c(first = -80, deeper = -700),
  # That is too much if it is over this share of the sum, which is about the rounding of a double.
  negligible_leak = 1e-15,
  # No rule reaches a mode that lies more standard deviations than this into the tail of a law.
  reach_of_rules = 30,

  # Budgets. Evidence: [small], [rules], {peaks}.
  #
  # So many evaluations take a few milliseconds, of a vectorised function and of one that takes a point at a time.
  cheap = c(blocks = 2^16, points = 2^13),
  # A search for any mass at all may take this multiple of that, but only `nested_search` inside another integrand.
  search_factor = 8, nested_search = 2^10,
  # The pilots together may take this share of `max_n`.
  pilot_share = 1 / 2,
  # The points of the rough estimate that is given if the time runs out during a search.
  rough_points = 64,

  # Tolerances. Evidence: the help page of `auto_integrate()` promises these.
  #
  # With no tolerance a rule tries for eight digits while that is cheap, and then settles for three.
  hoped_tolerance = 5e-9, default_tolerance = 5e-4,
  # An integral that seems to be 0 then needs an error under this share of the integral of its magnitude.
  cancelled_tolerance = 1e-5,
  # A rule's error under this share of that magnitude is rounding.
  rounding_share = 1e-11,

  # Selection. Evidence: [genz], [smooth], [learning], {automatic}.
  #
  # Forecasts err. So a method gets a slice once the leader has had `patience` times its work, provided that the leader
  # has over `long_way` times its own work, and that of a cheap run, still to go. Rules improve abruptly and are given
  # the most chances; samples get the fewest when many digits are wanted.
  patience = c(rule = 4, sample = 16, sample_for_many_digits = 128), long_way = 3,
  # The time of a method's point over that of a plain sample's, for an integrand that takes about 50 ns a point.
  effort = c(cubature = 3, iterated = 8, sparse = 1, stratified = 2, learn = 2),
  # If no method will meet the goal, one that has not begun is tried if its first slice costs under this share of the
  # budget, once the others have spent `untried_after` of it.
  untried_share = 1 / 8, untried_after = 1 / 64,
  # The precision is the integral's magnitude over the tolerance. Up to these, any sample reaches it; a learnt sample
  # does with ease; and a learnt sample does at all.
  precision = c(low = 3e3, moderate = 2e4, high = 2e5),
  # A method whose error is unknown, and one whose claim was refused, are forecast to need these multiples of their work.
  blind_cost = 32, refused_cost = 2^12,
  # An error that is unchecked, disputed or from a heavy tail counts so many times over in the choice of the answer.
  distrust = 8,

  # Acceptance. Evidence: {automatic}, {peaks}.
  #
  # Two estimates contradict each other if their intervals at these levels lie further apart than the tolerance.
  contradiction_levels = c(own = 0.999, other = 0.9999),
  # A sample has missed a peak if a rule has seen values so many times as high as any of its own.
  missed_peak_height = 3,

  # Rules. Evidence: [rules], [smooth], [genz].
  #
  # The rule on the line has so many evaluations before any other method is tried.
  line_alone = 2^15,
  # So has the first rule in a box, at most: cubature in 2 and 3 dimensions, and the sparse grid in 4.
  box_alone = 2^14,
  # Their shortcut in C++ hands over to the driver after so many seconds, or before a round of more points than this. The
  # driver shows progress and keeps the work at Ctrl-C. The result is the same either way.
  shortcut_seconds = 0.1, shortcut_round = 2^15,
  # Product rules have too many nodes past 4 dimensions. A sparse grid pays from 4 to 40.
  most_for_products = 4, most_for_sparse = 40,
  # The error of a rule falls as a power of its work. This is the power at first, and the range that is believed.
  rule_rate = 3, rule_rates = c(0.4, 6),
  # The power that has been seen is believed after this multiple of the first slice.
  rate_known_after = c(rule = 32, sparse_for_few_digits = 4),
  # Within this multiple of its tolerance a sparse grid is converging, and its power is at least `sparse_rate`.
  sparse_near = 1e3, sparse_rate = 1.5,
  # A sparse grid whose error is this multiple of the integral's magnitude has not begun to converge.
  sparse_lost = c(few_digits = 1, many_digits = 30),
  # Once a proposal has been learnt, a rule's forecast counts so many times over, unless the precision is high.
  rule_handicap = 8,
  # In two dimensions, cubature that has not finished after `iterated_after` hands over to iterated integration, which
  # costs about `iterated_cost`. Its inner integrals get `inner_share` of the tolerance.
  iterated_after = 2^14, iterated_cost = 2^17, inner_share = 1 / 32,
  # Cubature locates a pole that a sample can only feel. It gets `pole_work` times the work of a sample whose tail is
  # still heavy after `heavy_after`.
  heavy_after = 2^16, pole_work = 4,
  # The first attempt at an oscillating tail costs about this.
  oscillatory_cost = 2^12,

  # Samples. Evidence: Owen (1997), "Scrambled net variance for integrals of smooth functions"; [genz], {automatic}.
  #
  # The error of scrambled points falls as a power from 1/2 to 3/2 of their number, and about this one in practice.
  sample_rate = 0.8, sample_rates = c(0.5, 1.5),
  # A sample with a heavy tail is taken to be at least so many times short of its tolerance.
  heavy_shortfall = 16,
  # A sample in the boxes of a cubature rule waits until that has had 8^(d + 3) evaluations, or this many.
  stratified_after = 2^19,

  # Learning. Evidence: [vegas], [learning], [gaussian], {peaks}.
  #
  # Learning waits until a sound plain sample has this many points, which show how fast its error falls.
  sample_before_learning = 2^13,
  # A product of one map for each axis is all that is fitted if the logarithms of its weights have a variance under the
  # first of these; or under the second, unless the goal is `far_goal` evaluations away.
  product_variance = c(exact = 0.03, good = 0.3), far_goal = 2^19,
  # The first round has 128 points for each dimension, within these limits. No round has more than `largest_round`.
  first_round = c(1024, 8192), largest_round = 2^16,
  # A round has so many replicates, and is trusted if its weights have this effective number.
  round_replicates = 8, trusted_round = 30,
  # A new proposal is worth having if its error is smaller by this factor.
  least_gain = 1.2,
  # Fitting takes as long as sampling many times its points. So learning stops once the sample should need under this
  # multiple of a round, or under the second where a close fit matters more: at a narrow peak or a rare event, and
  # for a function that takes a point at a time.
  enough_learnt = c(easy = 24, hard = 3),
  # Learning stops at these shares of the budget, with and without a proposal to trust, and after so many rounds.
  learning_share = c(settled = 0.4, unsettled = 0.75), most_rounds = 48,
  # A round whose effective size is under this share of its points has a narrow peak, and modes are sought.
  peaked_share = 1 / 25,
  # A search for modes takes at most so many evaluations while learning, and keeps at most so many modes.
  most_for_modes = 2^17, most_modes = 128,
  # Learning starts again if its sample is this many times short of the tolerance.
  relearn_shortfall = 2.5,
  # Weights are skewed, so most samples fall a little short and vary too little. Their standard error is multiplied by
  # `weight_allowance`, and is not trusted if their effective number is under `least_effective`.
  weight_allowance = 7 / 6, least_effective = 100
)
