# The tuning constants of the automatic estimator. Counts are of evaluations.
#
# Each group ends with its evidence: a paper, or the tables that move when one of its constants is changed. A name in
# square brackets is a part of `make bench`, and one in braces a table of `make coverage`. The constants of the compiled
# rules and fits stand beside their code in src/.
tuning <- list(
  # Domains. Evidence: [rules], {families}, {peaks}.
  #
  # In a range that is wider than this, a feature of width 1 can fall between the first nodes.
  wide_range = 100,
  # The scale of an axis is this many standard deviations of the mass along it.
  axis_scale = 3,
  # The integrand's errors and warnings reach the user only at points between these multiples of the bounds' size.
  usual_scales = c(1e-12, 1e8),
  # The logarithm of the probability at which an infinite sum is cut: at first, and if that leaves out too much.
  sum_depths = c(first = -80, deeper = -700),
  # A sum leaves out too much if that is over this share of it, which is about the rounding of a double.
  negligible_leak = 1e-15,
  # The mass past a margin's last quantiles is taken to be at most this many times what a line through the law shows.
  leak_off_lines = 100,
  # No rule reaches a mode that lies more standard deviations than this into the tail of a law.
  reach_of_rules = 30,

  # Budgets. Evidence: [small], [rules], {peaks}.
  #
  # This many evaluations take a few milliseconds: for a vectorised function, and for one that takes a point at a time.
  cheap = c(blocks = 2^16, points = 2^13),
  # A search for nonzero values may take this multiple of `cheap`, but only `nested_search` inside another integrand.
  search_factor = 8, nested_search = 2^10,
  # The pilots together may take this share of `max_n`.
  pilot_share = 1 / 2,
  # The points of the rough estimate that is given if the time runs out during a search.
  rough_points = 64,

  # Tolerances. Evidence: the help page of `auto_integrate()` promises these.
  #
  # With no tolerance a rule tries for eight digits while that is cheap, and then settles for three.
  hoped_tolerance = 5e-9, default_tolerance = 5e-4,
  # With no tolerance, an integral that seems to be 0 needs an error under this share of the integral of its magnitude.
  cancelled_tolerance = 1e-5,
  # A rule's error under this share of that magnitude is rounding.
  rounding_share = 1e-11,

  # Selection. Evidence: [genz], [smooth], [learning], {automatic}.
  #
  # Forecasts can be wrong. So a method gets a slice once the leader has done `patience` times as much work, provided
  # that the leader still needs over `long_way` times its work so far (or times a cheap run, if that is more). Rules
  # improve abruptly and are given the most chances; samples get the fewest when many digits are wanted.
  patience = c(rule = 4, sample = 16, sample_for_many_digits = 128), long_way = 3,
  # A method's time per point relative to a plain sample's, for an integrand that takes about 50 ns a point.
  effort = c(cubature = 3, iterated = 8, sparse = 1, stratified = 2, learn = 2),
  # If no method will meet the goal, one that has not begun is tried if its first slice costs under this share of the
  # budget, once the others have spent `untried_after` of it.
  untried_share = 1 / 8, untried_after = 1 / 64,
  # The precision is the integral's magnitude divided by the tolerance. Any sample can reach `low`. A learnt sample
  # reaches `moderate` with ease, and `high` at best.
  precision = c(low = 3e3, moderate = 2e4, high = 2e5),
  # A method whose error is unknown, or whose estimate was refused, is forecast to need these multiples of its work.
  blind_cost = 32, refused_cost = 2^12,
  # When the answer is chosen, an error that is provisional, disputed or from a heavy tail is multiplied by this.
  distrust = 8,

  # Acceptance. Evidence: {automatic}, {peaks}.
  #
  # Two estimates contradict each other if their intervals at these levels lie further apart than the tolerance.
  contradiction_levels = c(own = 0.999, other = 0.9999),
  # A sample has missed a peak if a rule has seen values this many times as high as any in the sample.
  missed_peak_height = 3,
  # In several dimensions, `abs_tol` counts for at most this share of the integral of |f|. A sample needs an
  # effective size of some hundreds to reach it, which the few highest points on a peak's flank cannot give.
  flank_share = 0.1,

  # The check for missed mass. Evidence: {hidden}, {peaks}, [learning].
  #
  # A check may take this share of the evaluations that are left. It draws between `least_probes` and `most_probes`.
  check_share = 1 / 4, least_probes = 256, most_probes = 2^14,
  # The shares of the parts of `probe_density()`, the factors that thicken its components, and the stretch of its tails.
  probe_shares = c(near = 1 / 2, growing = 3 / 16, mirror = 1 / 16, domain = 1 / 4),
  probe_thickness = c(1, 2.5, 6), probe_tail = c(0.8, 0.6),
  # The widths of the probes round a place in `look_at`. A region of any size between them holds some whole Gaussian.
  hint_widths = 4^-(1:7),
  # One probe lies this far from the domain's centre, where a second difference still has four digits.
  centre_offset = 1e-6,
  # The further probes for the basin of a mode half as wide as the known one. The most find it in 12 dimensions nine
  # times in ten, and seldom do past `most_for_basins`.
  basin_probes = c(least = 2^11, most = 2^15), most_for_basins = 16,
  # The Gaussians at the known modes leave a point unexplained if its logarithm is `gap` above theirs, and that is over
  # `share` of their drop. Each search starts from `check_starts` such points, and there are `most_check_searches`.
  unexplained = c(gap = 3, share = 0.03), check_starts = 16, most_check_searches = 5,
  # A point is uncovered if the logarithm of the normalised integrand is this far above that of the fit.
  uncovered_excess = 4,
  # The logarithm of a mass that a few probes show can be too low by this much for each dimension.
  understated_mass = 2.5,
  # Uncovered points are followed for at most this many rounds, with at most `most_leads` Gaussians.
  most_follows = 6, most_leads = 4,
  # A distant lead can hide behind a nearer one, and takes about this many rounds for each dimension to show its mass.
  follows_per_dimension = 1 / 4,
  # A fit can narrow a Gaussian about threefold, so this many reach the least of the `hint_widths`.
  lead_fits = 8,
  # A sample does not reach a region in which it expects fewer than this many points.
  unreached_points = 3,
  # A learnt map fails if the mass that it does not reach is over this share of its expected error. Fitted axes fail
  # only if it is also over `least_missed`, since a rule reaches further into smooth tails than any sample.
  missed_share_of_error = 1 / 5, least_missed = 1e-4,
  # The share of a map's points that goes to mass that was once missed, and how heavy the tails of those points are.
  added_share = 1 / 16, covering_bend = 0.6,
  # After this many failed checks, the missed mass is added to the error. The run then stalls, unless a sample
  # `growth_to_reach` times as large would reach enough of that mass.
  most_misses = 7, growth_to_reach = 16,

  # Rules. Evidence: [rules], [smooth], [genz].
  #
  # The Gauss-Kronrod rule gets this many evaluations before any other method is tried.
  line_alone = 2^15,
  # The first rule in a box runs alone for at most this many: cubature in 2 and 3 dimensions, and the sparse grid in 4.
  box_alone = 2^14,
  # The shortcut in C++ hands over to the driver after this many seconds, or before a round of more points than this.
  # The driver shows progress and keeps the work at Ctrl-C. The result is the same either way.
  shortcut_seconds = 0.1, shortcut_round = 2^15,
  # Product rules have too many nodes past 4 dimensions. A sparse grid pays from 4 to 40.
  most_for_products = 4, most_for_sparse = 40,
  # Symmetric rules need the degree 7 for a first error. On a ball that takes 57,000 points in 20 dimensions.
  most_for_symmetric = 20,
  # The error of a rule falls as a power of its work. This is the power at first, and the range that is believed.
  rule_rate = 3, rule_rates = c(0.4, 6),
  # The observed power is used once the rule's work exceeds this multiple of its first slice.
  rate_known_after = c(rule = 32, sparse_for_few_digits = 4),
  # It is also believed once the rule has had this share of `max_n`, so that a small budget is not spent on a hope.
  unproven_share = 1 / 8,
  # Within this multiple of its tolerance a sparse grid is converging, and its power is at least `sparse_rate`.
  sparse_near = 1e3, sparse_rate = 1.5,
  # A sparse grid whose error is this multiple of the integral's magnitude has not begun to converge.
  sparse_lost = c(few_digits = 1, many_digits = 30),
  # Once a proposal has been learnt, a rule's forecast is multiplied by this, unless the precision is high.
  rule_handicap = 8,
  # In two dimensions, cubature that has not finished after `iterated_after` hands over to iterated integration, which
  # costs about `iterated_cost`. Its inner integrals get `inner_share` of the tolerance.
  iterated_after = 2^14, iterated_cost = 2^17, inner_share = 1 / 32,
  # Cubature can locate a pole, which a sample sees only as a heavy tail. So it gets `pole_work` times the work of a
  # sample whose tail is still heavy after `heavy_after` evaluations.
  heavy_after = 2^16, pole_work = 4,
  # The first attempt at an oscillating tail costs about this.
  oscillatory_cost = 2^12,

  # Samples. Evidence: Owen (1997), "Scrambled net variance for integrals of smooth functions"; [genz], {automatic}.
  #
  # The error of scrambled points falls as a power from 1/2 to 3/2 of their number, and about this one in practice.
  sample_rate = 0.8, sample_rates = c(0.5, 1.5),
  # The error of a sample with a heavy tail is taken to be at least this many times its tolerance.
  heavy_shortfall = 16,
  # A sample in the boxes of a cubature rule waits until that has had 8^(d + 3) evaluations, or this many.
  stratified_after = 2^19,
  # It is accepted only at this size. Its empty boxes then get about 6,000 points, which find a thousandth of the
  # region.
  least_stratified = 2^15,

  # Learning. Evidence: [vegas], [learning], [gaussian], {peaks}.
  #
  # Learning waits until a sound plain sample has this many points, which show how fast its error falls.
  sample_before_learning = 2^13,
  # Only a product of one map for each axis is fitted if the variance of its log weights is under `exact`. A variance
  # under `good` is enough too, unless the goal is `far_goal` evaluations away.
  product_variance = c(exact = 0.03, good = 0.3), far_goal = 2^19,
  # The first round has 128 points for each dimension, within these limits. No round has more than `largest_round`.
  first_round = c(1024, 8192), largest_round = 2^16,
  # A round has this many replicates, and is trusted if its effective sample size reaches `trusted_round`.
  round_replicates = 8, trusted_round = 30,
  # On the way to a rare event, this share of a round has the law's own spread round the points at the latest level.
  advancing_share = 1 / 2,
  # A new proposal is worth having if its error is smaller by this factor.
  least_gain = 1.2,
  # Fitting a round takes as long as sampling many times its points. So learning stops once the sample should need under
  # `easy` times the points of a round. `hard` is used where a close fit matters more: at a narrow peak or a rare event,
  # and for a function that takes a point at a time.
  enough_learnt = c(easy = 24, hard = 3),
  # Learning stops at these shares of the budget, with and without a proposal to trust, or after `most_rounds` rounds.
  # No round of any kind may end past the `last` share.
  learning_share = c(settled = 0.4, unsettled = 0.75, last = 0.8), most_rounds = 48,
  # Each fit pools this many of the latest rounds. Each is evaluated under every other's map, so more would be slow.
  pooled_rounds = 4,
  # A round whose effective size is under this share of its points has a narrow peak, and modes are sought.
  peaked_share = 1 / 25,
  # A mode search takes at most this many evaluations during learning, and keeps at most `most_modes` modes.
  most_for_modes = 2^17, most_modes = 128,
  # Learning starts again if its sample's error is more than this many times the tolerance.
  relearn_shortfall = 2.5,
  # Weights are skewed, so most samples underestimate both the integral and its variance. Their standard error is
  # multiplied by `weight_allowance`, and is not trusted if the effective sample size is under `least_effective`.
  weight_allowance = 7 / 6, least_effective = 100,

  # Batches. Evidence: [batch]; the help page of `batch_integrate()` promises the tolerances.
  #
  # The default relative tolerance for one variable, for two or three, and for more.
  batch_tolerance = c(one = 1e-8, few = 1e-5, many = 1e-3),
  # A call of the integrand has about this many evaluations. Its temporary vectors then stay in the processor's cache.
  batch_block = 2^14,
  # A law is followed for this many standard deviations: through the unit cube, and by its tails' own quantiles, where
  # the normal density then underflows. Logarithms do not underflow, and go any distance along such a tail.
  batch_reach = c(cube = 8, tails = 37),
  # An adaptive rule may take this many evaluations, or else this many points. A step with absurd parameters then costs
  # about as much as twenty ordinary ones.
  batch_rule_budget = c(evaluations = 2^15, points = 2^12),
  # While the rule has seen only zeros, it searches with up to this many points at once.
  batch_search = c(row = 2^13, group = 2^10),
  # The automatic estimator may take this many points for an integral that is referred to it.
  batch_referred_budget = 2^20,
  # Past this dimension the fit of a Gaussian would take more points than the sample, and all integrals are referred.
  most_for_batches = 32,
  # A warning names this many integrals of each kind.
  batch_named = 10
)
