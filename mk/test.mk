# The tests: cmocka for the library, pytest for the program. None of them leaves this machine.

# Two tests need a linker that can put their functions in the place of the real ones.
UNIT_TESTS := $(patsubst %.c,$(BUILD)/%,$(filter-out $(if $(LINKER_WRAPS),,%/test_faults.c %/test_planted.c),$(wildcard tests/library/*.c)))
PYTEST = RSMAR_BUILD=$(abspath $(BUILD)) $(PYTHON) -B -m pytest -q $(PYTEST_FLAGS)
SIDE_BY_SIDE := -n auto --maxprocesses 8

$(BUILD)/tests/library/test_faults: WRAP := -Wl,--wrap=posix_memalign,--wrap=calloc,--wrap=realloc
$(BUILD)/tests/library/test_planted: WRAP := -Wl,--wrap=inverse_apply,--wrap=refine,--wrap=accuracy_of
$(BUILD)/tests/library/test_planted: $(SPARSE_OBJECTS) $(LIBRARY_OBJECTS)
$(BUILD)/tests/library/%: tests/library/%.c $(wildcard tests/support/*) \
                          $(ARCHIVES) | have-test-packages
	$(call say,CC)
	$(Q)$(COMPILE) -Wno-conversion -Isolvers -Itests $(filter-out %.h %.a,$^) $(ARCHIVES) $(LINK_FLAGS) $(WRAP) \
	    -lcmocka $(SPARSE_LIBS) -o $@

$(BUILD)/examples/%: examples/%.c $(ARCHIVES)
	$(call say,CC)
	$(Q)$(COMPILE) -Isolvers $^ $(LINK_FLAGS) $(SPARSE_LIBS) -o $@

$(BUILD)/tests/program/%: tests/program/%.c $(filter $(BUILD)/obj/support/%,$(PROGRAM_OBJECTS)) $(ARCHIVES)
	$(call say,CC)
	$(Q)$(COMPILE) $(PROGRAM_FLAGS) $(filter-out %.h,$^) $(LINK_FLAGS) $(PROGRAM_LIBS) -o $@

.PHONY: test test-long test-library test-program test-curves test-pages test-releases test-blas test-debian examples
examples: $(patsubst %.c,$(BUILD)/%,$(wildcard examples/*.c))

# The long seeded runs have a goal of their own. By themselves, test-library and test-program run both kinds.
LONG_UNIT_TESTS := $(BUILD)/tests/library/test_estimate
QUICK_UNIT_TESTS := $(filter-out $(LONG_UNIT_TESTS),$(UNIT_TESTS))
test: all $(QUICK_UNIT_TESTS)
	@for part in library program curves; do \
	    $(MAKE) test-$$part UNIT_TESTS='$(QUICK_UNIT_TESTS)' MARKED='not long' || exit; done

test-long:
	@$(MAKE) test-library test-program UNIT_TESTS='$(LONG_UNIT_TESTS)' MARKED=long

# Tests run side by side, so an idle OpenMP thread must leave its core to another.
test-library test-program test-blas: export OMP_WAIT_POLICY := passive

test-library: $(addprefix run/,$(UNIT_TESTS))
run/%: %
	$(Q)$(EMULATOR) $< > $<.log 2>&1; status=$$?; cat $<.log; exit $$status

test-program: all $(BUILD)/tests/program/room | have-test-packages have-figures-packages
	$(Q)$(PYTEST) $(SIDE_BY_SIDE) $(if $(MARKED),-m '$(MARKED)') tests/program

# It ends by naming the configs that it skipped: those whose matrix is not at hand, and bcsstm36.
test-curves: program
	$(Q)for c in $(CONFIGS); do [ "$$c" = configs/bcsstm36.json ] && long=$$c || set -- "$$@" "$$c"; done; \
	    $(EMULATOR) $(RSMAR) check "$$@" --out $(BUILD)/check --offline $(RUN_FLAGS) || exit; \
	    echo "$${long:+Skipped $$long: it takes minutes. }To skip nothing, run: make check STRICT=1" >&2

# The report in a browser, and the figures and tables in LaTeX.
test-pages: program | have-test-packages have-pages-packages
	$(Q)$(PYTEST) tests/pages

# Each release's own configs against its own baselines, and the files that its own tests read. They
# come from git.
READING_TESTS := every_form or matrix_market_forms or real_programs or in_any_layout or sparse_formats \
                 or other_builds or harwell or more_of_matrix or can_be_named or layout_settles
test-releases: program | have-test-packages
	$(Q)for r in $(RELEASES); do folder=$(BUILD)/released/$$r; rm -rf $$folder; mkdir -p $$folder && \
	    git archive $$r configs tests bench | tar x -C $$folder && rm $$folder/configs/bcsstm36.json && \
	    $(RSMAR) check $$folder/configs/*.json --out $$folder/results && \
	    (cd $$folder && $(PYTEST) -c /dev/null -p no:cacheprovider -W ignore --rootdir . \
	        $$(ls tests/program/test_formats.py tests/program/test_saved.py 2>/dev/null) \
	        -k '$(READING_TESTS)') || exit; done

# Installing another build of OpenBLAS would change the system's choice, so they are only unpacked.
$(BUILD)/blas:
	@mk/packages unpack $@.partial blas && mv $@.partial $@

test-blas: program $(BUILD)/blas | have-test-packages
	$(Q)$(PYTEST) $(SIDE_BY_SIDE) tests/program -k openblas

# The README's commands, from a clone of HEAD, in a new system. Needs root.
RELEASE ?= stable
test-debian:
	@mk/packages install debian
	tests/debian/fresh-system $(RELEASE)
