# Where the libraries that rsmar needs are found: under DEPENDENCY_PREFIX, and then in the system.

# A conda environment is used if it has the headers to build against.
DEPENDENCY_PREFIX ?= $(if $(CONDA_PREFIX),$(if $(wildcard $(addprefix $(CONDA_PREFIX)/include/, \
                         cblas.h cholmod.h suitesparse/cholmod.h)),$(CONDA_PREFIX)))
PREFIXES := $(strip $(DEPENDENCY_PREFIX) $(SYSTEM_PREFIXES))
PACKAGE_CHECK ?= $(if $(strip $(DEPENDENCY_PREFIX)),0)
PREFIX_CFLAGS := $(PREFIXES:%=-isystem %/include)
PREFIX_LDFLAGS := $(foreach p,$(PREFIXES),-L$(p)/lib -Xlinker -rpath -Xlinker $(p)/lib)

PKG_CONFIG ?= pkg-config
pkg_config = $(shell PKG_CONFIG_PATH="$(subst : ,:,$(PREFIXES:%=%/lib/pkgconfig:))$$PKG_CONFIG_PATH" \
                     $(PKG_CONFIG) $(1) 2>/dev/null)
system_headers = $(patsubst -I%,-isystem %,$(1))

BLAS_CFLAGS ?= $(call pkg_config,--cflags openblas)
BLAS_LIBS ?= $(or $(call pkg_config,--libs openblas),-lopenblas)
BLAS_CFLAGS := $(call system_headers,$(BLAS_CFLAGS))

# Debian has LAPACKE as a library of its own. Other builds of OpenBLAS hold it.
LAPACKE_LIBS ?= $(if $(wildcard $(PREFIXES:%=%/lib/libopenblas.*)),,-llapacke)

# Before version 7.4, SuiteSparse is unknown to pkg-config. The compiler then says where it is.
find_header = $(filter %/$(1),$(shell $(CC) $(PREFIX_CFLAGS) $(CPPFLAGS) -M -include $(1) -x c /dev/null 2>/dev/null))
CHOLMOD_HEADER = $(firstword $(wildcard $(foreach p,$(PREFIXES),$(p)/include/suitesparse/cholmod.h $(p)/include/cholmod.h)) \
                   $(wildcard $(patsubst -I%,%/cholmod.h,$(call pkg_config,--cflags-only-I CHOLMOD))) \
                   $(call find_header,suitesparse/cholmod.h))
SUITESPARSE_CFLAGS ?= $(patsubst %/cholmod.h,-isystem %,$(CHOLMOD_HEADER))
SUITESPARSE_CFLAGS := $(SUITESPARSE_CFLAGS)
SUITESPARSE_LIBS ?= $(if $(PREFIXES),,$(call pkg_config,--libs-only-L CHOLMOD)) -lumfpack -lcholmod
SUITESPARSE_LIBS := $(SUITESPARSE_LIBS)

# conda-forge has no cJSON. Where it is missing, support/fallback has the part that rsmar calls.
OWN_JSON ?= $(if $(call find_header,cjson/cJSON.h),,1)
OWN_JSON := $(filter 1,$(OWN_JSON))

# SuiteSparse's structures differ between its versions, so one version's headers with another's
# library would crash. EMULATOR runs what is compiled for another processor.
$(BUILD)/suitesparse-matches: mk/suitesparse_matches.c $(BUILD)/flags | have-sparse-packages
	$(call say,CHECK)
	$(Q)$(COMPILE) $(SUITESPARSE_CFLAGS) $(LINK_FLAGS) $< $(SUITESPARSE_LIBS) -o $@.partial
	$(Q)$(EMULATOR) $@.partial && mv $@.partial $@

have-%-packages:
	@$(if $(filter 0,$(PACKAGE_CHECK)),:,mk/packages require $*)
