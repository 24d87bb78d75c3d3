# The Python package and the Octave function. Nothing else needs PyPI or Octave.

GUEST_SOURCES := $(wildcard bindings/common/*.c) \
                 $(patsubst %,support/%.c,outcome memory text pool error progress)
guest_objects = $(patsubst %,$(BUILD)/obj/guest/%.o,$(basename $(GUEST_SOURCES) $(1)))
GUEST_FLAGS := -I. -Isolvers -fPIC -fvisibility=hidden -ffunction-sections

$(BUILD)/obj/guest/%.o: %.c $(BUILD)/flags
	$(call say,CC)
	$(Q)$(COMPILE) $(GUEST_FLAGS) -c $< -o $@

$(BUILD)/obj/guest/%.o: %.cc $(BUILD)/flags
	$(call say,CC)
	$(Q)$(CC) -std=c++17 -Wall -Wextra -Wconversion $(CPPFLAGS) $(CFLAGS) $(GUEST_FLAGS) -c $< -o $@

.PHONY: python wheel test-python test-wheel test-pip test-conda octave outside-example test-octave

# ---- Python. pip comes here too, through bindings/python/build_hook.py.

PYTHON_INCLUDE ?= $(shell $(PYTHON) -c 'import sysconfig; print(sysconfig.get_path("include"))')
PYTHON_FLAGS = -isystem '$(PYTHON_INCLUDE)'
PACKAGE := $(patsubst bindings/%,$(BUILD)/%,$(wildcard $(addprefix bindings/python/rsmar/*.,py pyi typed)))
EXTENSION := $(BUILD)/python/rsmar/_native.abi3.so
$(BUILD)/obj/guest/bindings/python/%.o: GUEST_FLAGS += $(PYTHON_FLAGS)

$(EXTENSION): $(call guest_objects,$(wildcard bindings/python/native/*.c)) $(ARCHIVES)
	$(call say,LD)
	$(Q)$(LINK) $(call module_flags,PyInit__native) $^ $(SPARSE_LIBS) -o $@

$(PACKAGE): $(BUILD)/%: bindings/%
	@mkdir -p $(@D) && cp $< $@

# A package for PYTHONPATH, with no pip.
python: have-python-packages $(PACKAGE) $(EXTENSION)

# On a busy machine, an OpenMP thread that spins keeps the core from the one that it waits for.
test-python test-wheel test-conda: export OMP_WAIT_POLICY := passive

PACKAGE_TESTS := tests/python/test_package.py tests/python/test_scipy.py
test-python: python program | have-test-packages
	$(Q)PYTHONPATH=$(abspath $(BUILD))/python $(PYTEST) $(SIDE_BY_SIDE) $(PACKAGE_TESTS)

# usage: $(call environment,FOLDER,REQUIREMENTS)
environment = rm -rf $(1) && $(PYTHON) -m venv $(1) && \
              $(1)/bin/pip install -q --disable-pip-version-check $(2)

# From an sdist, and with the system's libraries and their licences copied in.
wheel: have-python-packages
	$(call environment,$(BUILD)/wheel-tools,build auditwheel patchelf wheel)
	rm -rf $(BUILD)/wheel $(BUILD)/dist
	$(BUILD)/wheel-tools/bin/python -m build -o $(BUILD)/wheel . > $(BUILD)/wheel.log 2>&1 || \
	    { tail -30 $(BUILD)/wheel.log; exit 1; }
	PATH="$(abspath $(BUILD))/wheel-tools/bin:$$PATH" auditwheel repair -w $(BUILD)/dist \
	    $(BUILD)/wheel/*.whl 2> $(BUILD)/wheel.log || { tail -30 $(BUILD)/wheel.log; exit 1; }
	$(BUILD)/wheel-tools/bin/python bindings/python/add_licences.py $(BUILD)/wheel/*.whl $(BUILD)/dist/*.whl
	@mv $(BUILD)/wheel/*.tar.gz $(BUILD)/dist && ls $(BUILD)/dist/*

# With PyPI's NumPy and SciPy, the examples, and SciPy's own tests of the solvers in rsmar.scipy.
# Those tests are private to SciPy and change with each release, so the version has a bound.
# SCIPY=scipy tries the newest.
SCIPY ?= scipy<1.19
SCIPY_TESTS := (gmres and not lgmres) or minres or lsqr or lsmr or precond_inverse
test-wheel: PYTEST = RSMAR_BUILD=$(abspath $(BUILD)) $(BUILD)/newest/bin/python -B -m pytest -q
test-wheel: wheel program
	$(call environment,$(BUILD)/newest,pytest pytest-xdist pandas '$(SCIPY)' "$$(echo $(BUILD)/dist/*.whl)[examples]")
	$(Q)$(BUILD)/newest/bin/python -c 'import scipy; print("SciPy", scipy.__version__)'
	$(Q)$(PYTEST) $(SIDE_BY_SIDE) tests/python tests/program/test_scipy_methods.py tests/program/test_ordinary.py
	$(Q)PYTHONPATH=tests/python $(PYTEST) -p in_place_of_scipy -W ignore -k '$(SCIPY_TESTS)' --pyargs \
	    $(addprefix scipy.sparse.linalg._isolve.tests.test_,iterative minres lsqr lsmr)

# The harness from pip's two other sources: this folder, and its last commit as a git URL.
test-pip: have-python-packages
	$(Q)for source in . 'git+file://$(CURDIR)'; do \
	    $(call environment,$(BUILD)/from-pip,pytest "$$source") && \
	    $(BUILD)/from-pip/bin/python -B -m pytest -q tests/python/test_harness.py || exit; done

# `make figures` and `pip install .` from environment.yml alone. CONDA may also be mamba or conda.
CONDA ?= micromamba
test-conda:
	CONDA='$(CONDA)' tests/conda/from-conda-forge $(BUILD)/conda '$(CONFIGS)' $(PACKAGE_TESTS)

# ---- Octave. For MATLAB, set MEX and MEX_FLAGS.

MEX ?= mkoctfile --mex
MEX_FLAGS ?= $(call system_headers,$(shell mkoctfile -p INCFLAGS 2>/dev/null))
MEX_OBJECTS := $(call guest_objects,$(wildcard bindings/octave/*.c bindings/octave/*.cc))
$(BUILD)/obj/guest/bindings/octave/%.o: GUEST_FLAGS += $(MEX_FLAGS)
$(BUILD)/obj/guest/bindings/octave/rsmar_mex.o: GUEST_FLAGS += -fvisibility=default
$(filter $(BUILD)/obj/guest/bindings/octave/%,$(MEX_OBJECTS)): \
    | $(if $(filter mkoctfile,$(MEX)),have-octave-packages)

# The MEX file's ending depends on the host, so rsmar.m stands for both.
$(BUILD)/octave/rsmar.m: bindings/octave/rsmar.m $(MEX_OBJECTS) $(ARCHIVES)
	$(call say,MEX)
	$(Q)$(MEX) -output $(@D)/rsmar_mex $(filter-out %.m,$^) $(PREFIXES:%=-L%/lib) $(SPARSE_LIBS) \
	    $(OPENMP_LIBS:-fopenmp=-lgomp) $(CXX_LIBS)
	$(Q)cp $< $@

octave: $(BUILD)/octave/rsmar.m

# The example of methods from outside, one of which is in Octave.
examples/outside/minimal_residual: examples/outside/minimal_residual.c
	$(CC) $(CFLAGS) $< -o $@

outside-example: export RSMAR_PYTHON ?= $(PYTHON)
outside-example: program examples/outside/minimal_residual | have-octave-packages have-scipy-packages
	$(RSMAR) run examples/outside/compare.json --out "$(OUT)" --allow-code --report

test-octave: octave program | have-test-packages
	$(Q)$(PYTEST) tests/octave
