# Linters, the strict compile, sanitizers, fuzzing, and the tests of the baselines.

C_FILES := $(sort $(foreach d,solvers support problems experiments bindings bench examples tests mk, \
                            $(wildcard $(d)/*.[ch] $(d)/*/*.[ch] $(d)/*/*/*.[ch] $(d)/*.cc $(d)/*/*.cc)))
PYTHON_SOURCES := $(wildcard mk/*.py bench/*.py examples/*.py examples/*/*.py $(RUNNERS)/*.py $(STUDY)/*.py bindings/python/*.py) bindings/python/rsmar bindings/python/rsmar_harness
SHELL_SCRIPTS := .ci/run mk/packages mk/origin mk/layers mk/macos-stand-ins tests/debian/fresh-system tests/conda/from-conda-forge \
                 $(wildcard examples/*.sh)
LINT_NEEDS := $(patsubst %,have-%-packages,lint petsc python octave)
MPI_FLAGS = $(call system_headers,$(call pkg_config,--cflags mpi))
SANITIZERS := -O2 -g -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer

.PHONY: format lint strict sanitize coverage fuzz mutants portability unseen
format:
	$(Q)clang-format -i $(C_FILES)

# A third of the analyser's usual paths for each function keeps the lint to a few minutes.
tidy/%: % $(GENERATED) | $(LINT_NEEDS)
	$(Q)clang-tidy --quiet $< -- $(LANGUAGE) $(PROGRAM_FLAGS) -Itests -Ibindings/petsc $(BLAS_CFLAGS) \
	    $(PETSC_FLAGS) $(MPI_FLAGS) $(PYTHON_FLAGS) $(MEX_FLAGS) \
	    -Xclang -analyzer-config -Xclang max-nodes=75000 2>/dev/null

lint: $(addprefix tidy/,$(filter %.c,$(C_FILES))) | $(LINT_NEEDS)
	$(Q)clang-format --dry-run --Werror $(C_FILES)
	mk/layers
	shellcheck $(SHELL_SCRIPTS)
	flake8 --max-line-length 100 --filename '*.py,*.pyi' --extend-ignore E704 bench tests examples experiments mk bindings
	mypy --strict --ignore-missing-imports --cache-dir $(BUILD)/mypy $(PYTHON_SOURCES)

strict:
	$(MAKE) BUILD=$(BUILD)/strict CFLAGS='-O2 -Werror' all petsc python octave examples bench-programs

# SANITIZED picks the program's tests by their marks. All of the library's are run.
SANITIZED := not plain_build
sanitize:
	$(MAKE) BUILD=$(BUILD)/sanitize CFLAGS='$(SANITIZERS)' MARKED='$(SANITIZED)' \
	    test-library test-program

# The share of solvers/ that the library's tests reach. Counters for several threads would be slow.
coverage: export OMP_NUM_THREADS := 1
coverage:
	@mk/packages install coverage
	$(Q)[ ! -d $(BUILD)/coverage ] || find $(BUILD)/coverage -name '*.gcda' -delete
	$(MAKE) BUILD=$(BUILD)/coverage CFLAGS='-O2 --coverage -fprofile-update=single' test-library
	gcovr --object-directory $(BUILD)/coverage --filter solvers/ --gcov-ignore-parse-errors --print-summary $(BUILD)/coverage/obj

# A refusal for lack of memory is an outcome, so only a crash or a sanitizer's report fails.
FUZZ_SECONDS ?= 600
FUZZ_PARSERS ?= $(filter-out unread unclear %.py,$(sort $(notdir $(wildcard tests/fuzz/seeds/* tests/saved/*)) curve))
fuzz: | have-fuzz-packages
	$(MAKE) BUILD=$(BUILD)/fuzz CC=clang CFLAGS='$(SANITIZERS) -fsanitize=fuzzer-no-link' \
	    $(addprefix fuzz-,$(FUZZ_PARSERS))

$(BUILD)/fuzzer: tests/fuzz/fuzz.c $(filter-out %/main.o,$(PROGRAM_OBJECTS)) $(ARCHIVES)
	$(call say,LD)
	$(Q)$(COMPILE) $(PROGRAM_FLAGS) -fsanitize=fuzzer $^ $(PROGRAM_LIBS) -o $@

fuzz-%: $(BUILD)/fuzzer
	@mkdir -p $(BUILD)/corpus/$* && $(if $(filter config,$*),cp configs/*.json $(BUILD)/corpus/$*,:)
	@FUZZ_PARSER=$* $< -max_total_time=$(FUZZ_SECONDS) -timeout=60 -close_fd_mask=2 -artifact_prefix=$(BUILD)/$*- \
	    $(BUILD)/corpus/$* $(wildcard tests/fuzz/seeds/$* tests/saved/$* tests/$*s) \
	    2> $(BUILD)/$*.log || { tail -40 $(BUILD)/$*.log; exit 1; }
	@echo "$*: $$(tail -1 $(BUILD)/$*.log)"

unseen: program
mutants portability unseen: | have-test-packages
	RSMAR_BUILD=$(abspath $(BUILD)) $(PYTHON) -B tests/baselines/$@.py

.PHONY: schema
schema: $(BUILD)/rsmar
	$(Q)python3 mk/schema_names.py $<
