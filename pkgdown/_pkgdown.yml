template:
  bootstrap: 5
  bslib:
    primary: "#0072B2"

navbar:
  structure:
    left: [intro, articles, reference, manual, news]
    right: []
  components:
    manual:
      text: Manual
      menu:
      - {text: Coming from another package, href: migration.html}
      - {text: Reliability, href: reliability.html}
      - {text: Performance, href: performance.html}
      - {text: Limits, href: limits.html}
      - {text: Architecture, href: architecture.html}

articles:
- title: The course, in order
  navbar: The course, in order
  contents:
  - quasimc
  - random-variates
  - estimators
  - variance-reduction
  - descriptive-sampling
  - low-discrepancy
  - method-comparison
  - asian-option
- title: Applications
  navbar: Applications
  contents: [adaptive, uncertainty, likelihoods, scaling]

reference:
- title: Start
  contents: [quasimc-package]
- title: Get an integral, an expectation or a probability
  desc: The first three choose their method. The others do what you specify.
  contents:
    [auto_integrate, auto_expect, auto_probability, mc_integrate, mc_expect, mc_multilevel, quadrature, regions]
- title: Get many integrals at once
  contents: [batch_integrate]
- title: Work with an estimate
  contents: [mc_estimate, mc_resume, delta_method]
- title: Analyse the uncertainty of a model
  contents: [mc_propagate, mc_quantile, mc_sensitivity, mc_shapley, mc_screen, mc_design, design_lhs, design_quality]
- title: Describe random inputs, and draw them
  contents:
  - law
  - law_triangular
  - law_matched
  - law_discrete
  - law_mixture
  - law_truncated
  - law_custom
  - law_joint
  - copula
  - law_mvnorm
  - law_mvt
  - law_dirichlet
  - law-methods
  - draw
  - descriptive_sample
  - plot_fit
- title: Get well-spread points in the unit cube
  contents: [points_sobol, starts_with("points_"), sampler, lattice_generator, discrepancy, plot_points]
- title: Run a simulation model
  contents: [mc_simulate, descriptive_stream, error_components, impose_correlation]
- title: Get an answer sooner
  contents: [variance-reduction, control_variate, stratify, efficiency, sample_size, integrand_cpp]
- title: Teach or study the methods
  contents:
  - compare_methods
  - koksma_hlawka
  - assess_estimator
  - cramer_rao
  - plots
  - integrand
  - rejection_sample
  - box_muller
  - lcg
