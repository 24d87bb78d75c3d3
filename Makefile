# make deps figures   the paper's figures and the report, in results/
# make deps test      the tests; test-long has the long seeded runs
# make                the program and the library, in build/
# make check          fresh curves against their baselines; `make baselines` records them again
# make install        to PREFIX (default /usr/local), under DESTDIR; also uninstall and dist
# make petsc          the PETSc plug-in; also test-petsc
# make octave         the Octave function, in build/octave; also test-octave
# make wheel          a Python wheel that needs nothing else; also python, test-python, test-wheel and test-pip
# make bench          the benchmark
# make lint           the linters; also format, strict, sanitize, fuzz, coverage, mutants, portability, unseen
# make test-arm       the library on 64-bit ARM, emulated; also compile-macos, link-macos, test-conda, test-debian and test-workflow
# STRICT=1 fails on a matrix that cannot be had. ALLOW_CODE=1 runs the code that configs name.
# V=1 shows the commands.

BUILD ?= build
OUT ?= results
CFLAGS ?= -O3 -g
CONFIGS ?= configs/*.json
VERSION := $(shell sed -n 's/^.define RSMAR_VERSION "\(.*\)"/\1/p' solvers/rsmar.h)
RSMAR := $(BUILD)/rsmar
RELEASES := d323994 6b90dd3 7c5d58a
RUN_FLAGS := $(if $(filter-out 0,$(STRICT)),,--allow-missing) $(if $(filter 1,$(ALLOW_CODE)),--allow-code)
JOBS := $(if $(filter -j% clean,$(MAKEFLAGS) $(MAKECMDGOALS)),,-j$(shell nproc 2>/dev/null || getconf _NPROCESSORS_ONLN))

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.SUFFIXES:
MAKEFLAGS += --no-print-directory

ifeq ($(firstword $(MAKECMDGOALS)),deps)
# The other goals wait for the packages, and are then made by a make that can see them.
LATER := $(filter-out deps,$(MAKECMDGOALS))
NEEDED := $(LATER) $(if $(filter test-%,$(LATER)),test) $(patsubst test-%,%,$(LATER))
NEEDED += $(if $(filter wheel pip lint,$(NEEDED)),python) $(if $(filter lint,$(NEEDED)),octave petsc)
NEEDED := $(filter-out $(if $(PETSC_DIR),petsc),$(NEEDED))
.PHONY: $(MAKECMDGOALS)
deps:
	@mk/packages install library program figures \
	    $(if $(LATER),$(filter test lint fuzz petsc python octave pages,$(NEEDED)),test python)
	$(if $(LATER),@$(MAKE) $(JOBS) $(LATER))
$(LATER):
	@:
else

ifeq ($(MAKELEVEL),0)
MAKEFLAGS += $(JOBS)
endif

include $(patsubst %,mk/%.mk,platform dependencies build install languages petsc quality test ports)

.PHONY: all deps figures check baselines clean help
all: library sparse-library program

deps:
	@mk/packages install library program figures test python

# Outside methods run under the Python that has SciPy from `make deps`, unless another is named.
figures check baselines test-curves: export RSMAR_PYTHON ?= $(PYTHON)

figures: program
	@$(RSMAR) run $(CONFIGS) --out "$(OUT)" --report $(RUN_FLAGS)

check: program
	@$(RSMAR) check $(CONFIGS) --out "$(OUT)" --report $(RUN_FLAGS)

baselines: program
	@$(RSMAR) baseline $(CONFIGS) $(RUN_FLAGS)

clean:
	rm -rf $(BUILD)

help:
	@sed -n '/^$$/q; s/^# //p' Makefile
endif
