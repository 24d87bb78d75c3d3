# The library and the program.

# Multiply-adds are fused only where the code says so: results must not depend on the compiler.
LANGUAGE := -std=c11 -D_GNU_SOURCE $(OPENMP_CFLAGS) -ffp-contract=off
WARNINGS := -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes \
            -Wno-missing-field-initializers $(PLATFORM_WARNINGS)
COMPILE_FLAGS = $(LANGUAGE) $(WARNINGS) $(BLAS_CFLAGS) $(PREFIX_CFLAGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP
COMPILE = $(CC) $(COMPILE_FLAGS)
LINK_FLAGS = $(PREFIX_LDFLAGS) $(LDFLAGS) $(OPENMP_LIBS)
LINK = $(CC) $(CFLAGS) $(LINK_FLAGS)
say = @$(if $(V),,echo '  $(1) $@';) mkdir -p $(@D)
Q := $(if $(V),,@)

# ---- librsmar

LIBRARY_SOURCES := $(sort $(filter-out solvers/sparse/%,$(wildcard solvers/*.c solvers/*/*.c solvers/*/*/*.c)))
LIBRARY_OBJECTS := $(LIBRARY_SOURCES:%.c=$(BUILD)/obj/%.o)
LIBRARY_FLAGS := -Isolvers -fPIC -fvisibility=hidden
LIBRARY_LIBS = $(BLAS_LIBS) -lm
MAJOR := $(firstword $(subst ., ,$(VERSION)))

# usage: $(call link_shared,LIBRARY,LIBS)
define link_shared
$(call say,LD)
$(Q)$(LINK) $(call shared_flags,$(call shared_name,$(1),.$(MAJOR))) $^ $(2) -o $@
$(Q)cd $(@D) && $(call name_shared,$(1))
endef
name_shared = ln -sf $(call shared_name,$(1),.$(VERSION)) $(call shared_name,$(1),.$(MAJOR)) && \
              ln -sf $(call shared_name,$(1),.$(MAJOR)) $(call shared_name,$(1))

ifneq ($(findstring x86_64,$(TARGET)),)
LIBRARY_OBJECTS += $(BUILD)/obj/kernels-avx2.o $(BUILD)/obj/kernels-avx512.o
endif
KERNEL_avx2 := -mavx2 -mfma -DKERNEL_WIDTH=4
KERNEL_avx512 := -mavx512f -DKERNEL_WIDTH=8

$(BUILD)/obj/kernels-avx2.o $(BUILD)/obj/kernels-avx512.o: \
$(BUILD)/obj/kernels-%.o: solvers/core/kernels.c $(BUILD)/flags
	$(call say,CC)
	$(Q)$(COMPILE) $(LIBRARY_FLAGS) $(KERNEL_$*) -DKERNEL_PATH=$* -c $< -o $@

$(BUILD)/obj/solvers/%.o: solvers/%.c $(BUILD)/flags
	$(call say,CC)
	$(Q)$(COMPILE) $(LIBRARY_FLAGS) -c $< -o $@

# One object whose inner names are local, so that the archive too exports only rsmar_*.
$(BUILD)/librsmar.a: $(LIBRARY_OBJECTS)
	$(call say,AR)
	$(Q)$(call combine,$^,$(BUILD)/obj/rsmar.o,rsmar_)
	$(Q)$(AR) rcs $@ $(BUILD)/obj/rsmar.o

$(BUILD)/$(call shared_name,rsmar,.$(VERSION)): $(LIBRARY_OBJECTS)
	$(call link_shared,rsmar,$(LIBRARY_LIBS))

# ---- librsmar_sparse. It works with librsmar's inner parts, so it holds a private copy of them.

SPARSE_OBJECTS := $(patsubst %.c,$(BUILD)/obj/%.o,$(sort $(wildcard solvers/sparse/*.c solvers/sparse/*/*.c)))
SPARSE_LIBS = $(SUITESPARSE_LIBS) $(LAPACKE_LIBS) $(LIBRARY_LIBS)
$(SPARSE_OBJECTS): LIBRARY_FLAGS += $(SUITESPARSE_CFLAGS)
$(SPARSE_OBJECTS): | have-sparse-packages

$(BUILD)/obj/rsmar_sparse.o: $(SPARSE_OBJECTS) $(LIBRARY_OBJECTS) | $(BUILD)/suitesparse-matches
	$(call say,LD)
	$(Q)$(call combine,$^,$@,rsmar_sparse_)

$(BUILD)/librsmar_sparse.a: $(BUILD)/obj/rsmar_sparse.o
	$(call say,AR)
	$(Q)$(AR) rcs $@ $^

$(BUILD)/$(call shared_name,rsmar_sparse,.$(VERSION)): $(BUILD)/obj/rsmar_sparse.o
	$(call link_shared,rsmar_sparse,$(SPARSE_LIBS))

ARCHIVES := $(BUILD)/librsmar_sparse.a $(BUILD)/librsmar.a

.PHONY: library sparse-library FORCE
sparse-library: $(BUILD)/librsmar_sparse.a $(BUILD)/$(call shared_name,rsmar_sparse,.$(VERSION))
library: $(BUILD)/librsmar.a $(BUILD)/$(call shared_name,rsmar,.$(VERSION))

# ---- rsmar

PROGRAM_SOURCES := $(sort $(wildcard support/*.c problems/*.c problems/*/*.c \
                                     experiments/*.c experiments/*/*.c experiments/*/*/*.c \
                                     $(if $(OWN_JSON),support/fallback/*.c)))
PROGRAM_OBJECTS := $(PROGRAM_SOURCES:%.c=$(BUILD)/obj/%.o) $(BUILD)/obj/support/decimal.o
PROGRAM_PACKAGES := $(if $(OWN_JSON),,libcjson) libcurl libarchive matio nettle zlib
PROGRAM_FLAGS := -I. -Isolvers -I$(BUILD)/generated $(if $(OWN_JSON),-Isupport/fallback) $(SUITESPARSE_CFLAGS)
PROGRAM_PACKAGE_LIBS = $(call pkg_config,--libs $(PROGRAM_PACKAGES))
PROGRAM_LIBS = $(PROGRAM_PACKAGE_LIBS) $(SPARSE_LIBS) $(ICONV_LIBS) $(CXX_LIBS)
EMBEDDED := schema/config.schema.json experiments/report/report.css
GENERATED := $(addprefix $(BUILD)/generated/,$(addsuffix .inc,$(notdir $(EMBEDDED) solver_code_digest)))

# A stored history is reused only while these are unchanged.
SOLVER_CODE := $(sort $(wildcard solvers/*.[ch] solvers/*/*.[ch] solvers/*/*/*.[ch] problems/*.[ch] \
                 problems/generators/*.c experiments/run/outside/*.[ch] experiments/run/outside/runners/*.* \
                 $(patsubst %,experiments/model/%.c,curve history metrics) \
                 $(patsubst %,experiments/run/%.c,defaults experiment limits measure posed recorder trace)))

$(BUILD)/generated/solver_code_digest.inc: $(SOLVER_CODE)
	$(call say,GEN)
	$(Q)cat $^ | $(SHA256SUM) | sed 's/^\(.\{16\}\).*/"\1"/' > $@

$(BUILD)/generated/config.schema.json.inc: schema/config.schema.json
$(BUILD)/generated/report.css.inc: experiments/report/report.css
$(filter-out %digest.inc,$(GENERATED)):
	$(call say,GEN)
	$(Q)od -An -v -tu1 $^ | sed 's/[0-9][0-9]*/&,/g' > $@

$(PROGRAM_SOURCES:%.c=$(BUILD)/obj/%.o): $(BUILD)/obj/%.o: %.c $(BUILD)/flags | $(GENERATED) have-program-packages
	$(call say,CC)
	$(Q)$(COMPILE) $(PROGRAM_FLAGS) -c $< -o $@

# The C compiler's driver takes C++ too, and keeps the flags of a sanitizer or a fuzzer its own.
CXX_DRIVER ?= $(CC)
$(BUILD)/obj/support/decimal.o: support/decimal.cc support/decimal.h $(BUILD)/flags | have-program-packages
	$(call say,CC)
	$(Q)$(CXX_DRIVER) -std=c++17 -fno-exceptions -Wall -Wextra -Wconversion $(PREFIX_CFLAGS) $(CPPFLAGS) $(CFLAGS) -I. -c $< -o $@

$(BUILD)/rsmar: $(PROGRAM_OBJECTS) $(ARCHIVES)
	$(call say,LD)
	$(Q)$(LINK) $^ $(PROGRAM_LIBS) -o $@

# The program finds these beside itself, here as when it is installed.
RUNNERS := experiments/run/outside/runners
STUDY := experiments/commands/study
PROGRAM_FILES := $(wildcard figures/*.gp) \
                 $(addprefix runners/,$(notdir $(wildcard $(RUNNERS)/*.py $(RUNNERS)/*.m))) \
                 $(addprefix study/,$(notdir $(wildcard $(STUDY)/*.*)) Makefile gitignore origin.txt)
TEMPLATES := $(addprefix $(BUILD)/share/rsmar/,$(PROGRAM_FILES))
COPY = @mkdir -p $(@D) && cp $< $@
$(BUILD)/share/rsmar/figures/%: figures/%
	$(COPY)
$(BUILD)/share/rsmar/runners/%: $(RUNNERS)/%
	$(COPY)
$(BUILD)/share/rsmar/study/origin.txt: FORCE
	@mkdir -p $(@D) && mk/origin > $@.new && { cmp -s $@.new $@ && rm $@.new || mv $@.new $@; }
$(BUILD)/share/rsmar/study/%: $(STUDY)/%
	$(COPY)

.PHONY: program objects
objects: $(LIBRARY_OBJECTS) $(SPARSE_OBJECTS) $(PROGRAM_OBJECTS)
program: $(BUILD)/rsmar $(TEMPLATES)

# Rewritten only when the compiler or its flags change, and then everything is built again.
SETTINGS = $(COMPILE) $(SUITESPARSE_CFLAGS) $(LDFLAGS)$(OWN_JSON:%= OWN_JSON=%)
$(BUILD)/flags: FORCE | have-library-packages
	@mkdir -p $(@D)
	@echo '$(SETTINGS)' | cmp -s - $@ || echo '$(SETTINGS)' > $@

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
