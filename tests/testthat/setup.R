# A progress bar is a message, and whether one shows depends on the machine's speed.
withr::local_options(cli.progress_show_after = Inf, .local_envir = teardown_env())
