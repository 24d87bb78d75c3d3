# The PETSc plug-in, and the benchmark. Nothing else needs PETSc.

PETSC_FLAGS = $(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --silence-errors --cflags PETSc mpi))
PETSC_LIBS = $(shell $(PKG_CONFIG) --silence-errors --libs PETSc mpi)
PLUGIN := $(BUILD)/librsmar_petsc.so
PROBLEM_OBJECTS := $(filter-out $(BUILD)/obj/experiments/%,$(PROGRAM_OBJECTS))

.PHONY: petsc test-petsc bench-programs bench accuracy
petsc: $(PLUGIN)

$(PLUGIN): $(wildcard petsc/*.[ch]) $(BUILD)/librsmar.a | have-petsc-packages
	$(call say,LD)
	$(Q)$(COMPILE) $(LIBRARY_FLAGS) $(PETSC_FLAGS) -shared $(filter-out %.h,$^) $(LDFLAGS) \
	    -Wl,--exclude-libs,ALL $(PETSC_LIBS) $(LIBRARY_LIBS) -o $@

$(BUILD)/tests/petsc/%: tests/petsc/%.c $(PLUGIN)
	$(call say,CC)
	$(Q)$(COMPILE) -Wno-conversion -Ipetsc $(PETSC_FLAGS) $< -L$(BUILD) -lrsmar_petsc \
	    -Wl,-rpath,$(abspath $(BUILD)) $(PETSC_LIBS) -lm -o $@

test-petsc: $(BUILD)/tests/petsc/behaviour $(BUILD)/bench/with_petsc | have-test-packages
	$(PYTEST) tests/petsc

$(BUILD)/bench/with_petsc: WITH = $(PETSC_FLAGS) $(PETSC_LIBS)
$(BUILD)/bench/with_petsc: | have-petsc-packages
$(BUILD)/bench/%: bench/%.c bench/system.h $(PROBLEM_OBJECTS) $(BUILD)/librsmar.a
	$(call say,CC)
	$(Q)$(COMPILE) $(PROGRAM_FLAGS) $(filter-out %.h,$^) $(WITH) $(PROGRAM_LIBS) -o $@

bench-programs: program petsc $(patsubst %.c,$(BUILD)/%,$(wildcard bench/*.c))

# PARTS picks some of the tables; see bench/bench.py.
bench:
	@mk/packages install library program bench
	@$(MAKE) bench-programs
	@RSMAR_BUILD=$(BUILD) $(PYTHON) -B bench/bench.py $(PARTS)

accuracy: program | have-test-packages
	@RSMAR_BUILD=$(BUILD) $(PYTHON) -B bench/accuracy.py
