# What the benchmark and the coverage study share: each writes its tables into a page of docs/.

markdown_table <- function(frame) {
  rows <- do.call(paste, c(lapply(frame, as.character), sep = " | "))
  paste("|", c(paste(names(frame), collapse = " | "), paste(rep("---", ncol(frame)), collapse = " | "), rows), "|")
}

# Replaces what stands between <!-- name --> and <!-- end -->, and shows it.
write_section <- function(page, name, lines, shown = lines) {
  text <- readLines(page)
  start <- match(sprintf("<!-- %s -->", name), text)
  end <- start + match("<!-- end -->", text[-seq_len(start)])
  writeLines(c(text[seq_len(start)], lines, text[end:length(text)]), page)
  writeLines(c(paste("##", name), shown, ""))
}

percent <- function(x) ifelse(is.finite(x), sprintf("%.1f", 100 * x), "-")
