# The PETSc plug-in, and the benchmark. Nothing else needs PETSc.

# PETSC_DIR and PETSC_ARCH choose a PETSc; without them it is the one that pkg-config knows.
PETSC_HOME := $(if $(PETSC_DIR),$(if $(wildcard $(PETSC_DIR)/$(PETSC_ARCH)/lib),$(PETSC_DIR)/$(PETSC_ARCH),$(PETSC_DIR)))
PETSC_PC := $(if $(PETSC_DIR),$(firstword $(wildcard $(PETSC_HOME)/lib/pkgconfig/[Pp][Ee][Tt][Ss]c.pc)),PETSc)
petsc_config = $(shell $(PKG_CONFIG) $(1) '$(PETSC_PC)' 2>/dev/null)
PETSC_CC = $(or $(call petsc_config,--variable=ccompiler),mpicc)
PETSC_FLAGS = $(call system_headers,$(call petsc_config,--cflags))
PETSC_LIBS = $(call petsc_config,--libs) $(if $(PETSC_DIR),-Xlinker -rpath -Xlinker $(call petsc_config,--variable=libdir))
PETSC_COMPILE = $(PETSC_CC) $(COMPILE_FLAGS) $(PETSC_FLAGS)
PLUGIN := $(BUILD)/$(call shared_name,rsmar_petsc)
PROBLEM_OBJECTS := $(filter-out $(BUILD)/obj/experiments/%,$(PROGRAM_OBJECTS))

.PHONY: petsc test-petsc bench-programs bench accuracy questions observations
petsc: $(PLUGIN)

# Rewritten only when another PETSc is chosen.
$(BUILD)/petsc-flags: FORCE | $(if $(PETSC_DIR),,have-petsc-packages)
	$(if $(PETSC_PC),,$(error $(PETSC_HOME) has no lib/pkgconfig/PETSc.pc; check PETSC_DIR and PETSC_ARCH))
	@mkdir -p $(@D)
	@echo '$(PETSC_COMPILE) $(PETSC_LIBS)' | cmp -s - $@ || echo '$(PETSC_COMPILE) $(PETSC_LIBS)' > $@

$(PLUGIN): $(wildcard bindings/petsc/*.[ch]) $(BUILD)/librsmar.a $(BUILD)/petsc-flags
	$(call say,LD)
	$(Q)$(PETSC_COMPILE) $(LIBRARY_FLAGS) $(call shared_flags,$(@F)) $(filter %.c %.a,$^) $(LINK_FLAGS) \
	    $(HIDE_ARCHIVES) $(PETSC_LIBS) $(LIBRARY_LIBS) -o $@

$(BUILD)/tests/petsc/%: tests/petsc/%.c $(wildcard tests/petsc/*.h) $(PLUGIN)
	$(call say,CC)
	$(Q)$(PETSC_COMPILE) -Wno-conversion -Ibindings/petsc $< -L$(BUILD) -lrsmar_petsc \
	    -Wl,-rpath,$(abspath $(BUILD)) $(PETSC_LIBS) -lm -o $@

test-petsc: $(patsubst %.c,$(BUILD)/%,$(wildcard tests/petsc/*.c)) $(BUILD)/bench/with_petsc \
            | have-test-packages
	$(Q)PETSC_PREFIX='$(call petsc_config,--variable=prefix)' \
	    PETSC_BUILD='$(PETSC_CC) $(PETSC_FLAGS) {} $(PETSC_LIBS)' $(PYTEST) tests/petsc

$(BUILD)/bench/with_petsc: BENCH_COMPILE = $(PETSC_COMPILE)
$(BUILD)/bench/with_petsc: BENCH_LIBS = $(PETSC_LIBS)
$(BUILD)/bench/with_petsc: $(BUILD)/petsc-flags
$(BUILD)/bench/%: bench/%.c bench/system.h $(PROBLEM_OBJECTS) $(ARCHIVES)
	$(call say,CC)
	$(Q)$(or $(BENCH_COMPILE),$(COMPILE)) $(PROGRAM_FLAGS) $(filter %.c %.o %.a,$^) $(LINK_FLAGS) $(BENCH_LIBS) \
	    $(PROGRAM_LIBS) -o $@

bench-programs: program petsc $(patsubst %.c,$(BUILD)/%,$(wildcard bench/*.c))

# The releases, to compare with. Only the last one's Python package is wanted.
$(BUILD)/release-%:
	rm -rf $@.partial && mkdir -p $@.partial && git archive $* | tar x -C $@.partial
	$(MAKE) -C $@.partial BUILD=build program build/bench/read build/bench/with_rsmar \
	    $(if $(filter $*,$(lastword $(RELEASES))),python)
	mv $@.partial $@

# PARTS picks some of the tables; see bench/bench.py.
bench:
	@mk/packages install library program bench python octave
	@$(MAKE) bench-programs python octave $(addprefix $(BUILD)/release-,$(RELEASES))
	@RSMAR_BUILD=$(BUILD) $(PYTHON) -B bench/bench.py $(PARTS)

accuracy: program $(BUILD)/tests/library/test_estimate
	@mk/packages install test figures bench
	@RSMAR_BUILD=$(BUILD) $(PYTHON) -B bench/accuracy.py

questions observations: program | have-test-packages
	@mk/packages install bench
	@RSMAR_BUILD=$(BUILD) $(PYTHON) -B bench/$@.py
