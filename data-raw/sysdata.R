# The data-raw scripts share R/sysdata.rda; each replaces its own object and keeps the others.
store_internal <- function(name, value, file = "R/sysdata.rda") {
  objects <- new.env()
  if (file.exists(file)) load(file, objects)
  assign(name, value, objects)
  save(list = sort(ls(objects)), envir = objects, file = file, compress = "xz", version = 3)
}
