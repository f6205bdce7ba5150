# R CMD check runs the examples at the end of a help page, but not the one that opens it.
opening_code <- function(rd) {
  tagged <- function(parts, tag) Filter(function(part) identical(attr(part, "Rd_tag"), tag), parts)
  unlist(tagged(tagged(rd, "\\description")[[1]], "\\preformatted"))
}

test_that("every function's help page opens with an example that runs without a warning", {
  skip_on_cran()
  pages <- tools::Rd_db("quasimc", lib.loc = dirname(getNamespaceInfo("quasimc", "path")))
  skip_if(length(pages) == 0, "The help pages are not installed.")
  withr::local_seed(1)
  for (name in setdiff(names(pages), c("quasimc-package.Rd", "reexports.Rd"))) {
    code <- parse(text = paste(opening_code(pages[[name]]), collapse = ""))
    expect_gt(length(code), 0, label = name)
    expect_warning(eval(code, new.env(parent = globalenv())), NA, label = name)
  }
})
