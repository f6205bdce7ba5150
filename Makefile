# Each target installs what it needs and does not find. All but `install` and `demo` work in .work/.
export MAKEFLAGS := -j2 --no-print-directory
.NOTPARALLEL:
.PHONY: demo install check test format generate bench coverage grammar sanitize cross versions site private

PRIVATE := R_LIBS=$(CURDIR)/.work/library
CXX_FILES := $(filter-out src/RcppExports.cpp,$(wildcard src/*.cpp src/*.h src/*/*.h tools/*.cpp))

demo: install
	@Rscript tools/demo.R

install:
	@Rscript tools/setup.R run
	R CMD INSTALL --preclean --clean --strip .

check:
	@Rscript tools/setup.R check
	@MAKEFLAGS=-j2 Rscript tools/check.R $(STEPS)

test: private
	@Rscript tools/setup.R check
	@cd tests && $(PRIVATE) NOT_CRAN=true TESTTHAT_PARALLEL=true Rscript testthat.R

format:
	@Rscript tools/setup.R check
	clang-format -i $(CXX_FILES)

generate:
	@Rscript tools/setup.R check
	@Rscript tools/generate.R

bench: private
	@mkdir -p .work/peers
	@R_LIBS=$(CURDIR)/.work/peers Rscript tools/setup.R bench
	@$(PRIVATE):$(CURDIR)/.work/peers Rscript bench/run.R $(PARTS)

coverage: private
	@Rscript tools/setup.R coverage
	@$(PRIVATE) Rscript bench/coverage.R

grammar: private
	@Rscript tools/setup.R check
	@$(PRIVATE) Rscript bench/grammar.R

sanitize:
	@Rscript tools/setup.R sanitize
	@MAKEFLAGS=-j2 Rscript tools/sanitize.R $(BUILDS)

cross:
	@Rscript tools/setup.R cross
	@$(MAKE) private
	@$(PRIVATE) Rscript tools/cross.R $(BUILDS)

versions:
	@Rscript tools/versions.R $(BUILDS)

site:
	@Rscript tools/setup.R site
	@$(MAKE) private
	@$(PRIVATE) Rscript tools/site.R

# A copy of the package that leaves the user's library alone.
private:
	@Rscript tools/setup.R run
	@mkdir -p .work/library
	R CMD INSTALL --preclean --clean --library=.work/library .
