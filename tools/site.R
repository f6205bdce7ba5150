# Builds the manual into .work/site. Neither building nor reading it needs the web.
source("tools/common.R")
options(pkgdown.internet = FALSE)

# pkgdown makes a page of each Markdown file at the top of a package, so those of docs/ go there.
package <- copy_package("site-source")
invisible(file.copy(c("vignettes", "pkgdown", "NEWS.md", "LICENSE.md"), package, recursive = TRUE))
for (page in c("README.md", "CONTRIBUTING.md", list.files("docs", "\\.md$", full.names = TRUE))) {
  text <- gsub("\\[(docs/)?([a-z]+)\\.md\\]\\((docs/)?", "[\\2](", readLines(page))
  writeLines(gsub("](inst/", "](", text, fixed = TRUE), file.path(package, basename(page)))
}
site <- fresh_folder("site")
pkgdown::build_site(package, override = list(destination = site), install = FALSE, new_process = FALSE, preview = FALSE)
invisible(file.copy("inst/COPYRIGHTS", site))

# Browsers draw MathML by themselves, where TeX needs a script.
to_mathml <- function(formulas) {
  for (entity in list(c("&lt;", "<"), c("&gt;", ">"), c("&amp;", "&"))) {
    formulas <- gsub(entity[1], entity[2], formulas, fixed = TRUE)
  }
  arguments <- c("--fail-if-warnings", "--mathml", "--wrap=none", "-f", "markdown+tex_math_single_backslash")
  lines <- system2("pandoc", arguments, input = paste0(gsub("\\s+", " ", formulas), "\n"), stdout = TRUE)
  stopifnot(length(lines) == length(formulas), startsWith(lines, "<p><math"))
  gsub("^<p>|</p>$", "", lines)
}

tex <- "(?s)<(pre|code|math)\\b.*?</\\1>(*SKIP)(*FAIL)|\\\\\\(.+?\\\\\\)|\\\\\\[.+?\\\\\\]|\\$\\$.+?\\$\\$"
for (page in list.files(site, "\\.html$", full.names = TRUE, recursive = TRUE)) {
  html <- paste(readLines(page, warn = FALSE), collapse = "\n")
  found <- gregexpr(tex, html, perl = TRUE)
  if (found[[1]][1] > 0) regmatches(html, found) <- list(to_mathml(regmatches(html, found)[[1]]))
  writeLines(html, page)
}
message("The manual starts at ", file.path(site, "index.html"))
