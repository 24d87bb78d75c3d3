# The library and the program.

PKG_CONFIG ?= pkg-config
OBJCOPY ?= objcopy
BLAS_CFLAGS ?= $(shell $(PKG_CONFIG) --cflags openblas 2>/dev/null)
BLAS_LIBS ?= $(or $(shell $(PKG_CONFIG) --libs openblas 2>/dev/null),-lopenblas)
BLAS_CFLAGS := $(patsubst -I%,-isystem %,$(BLAS_CFLAGS))

# Multiply-adds are fused only where the code says so: results must not depend on the compiler.
LANGUAGE := -std=c11 -D_GNU_SOURCE -fopenmp -ffp-contract=off
WARNINGS := -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes \
            -Wno-missing-field-initializers
COMPILE_FLAGS = $(LANGUAGE) $(WARNINGS) $(CPPFLAGS) $(CFLAGS) $(BLAS_CFLAGS) -MMD -MP
COMPILE = $(CC) $(COMPILE_FLAGS)
LINK = $(CC) -fopenmp $(CFLAGS) $(LDFLAGS)
say = @$(if $(V),,echo '  $(1) $@';) mkdir -p $(@D)
Q := $(if $(V),,@)

# ---- librsmar

LIBRARY_SOURCES := $(sort $(filter-out solvers/sparse/%,$(wildcard solvers/*.c solvers/*/*.c solvers/*/*/*.c)))
LIBRARY_OBJECTS := $(LIBRARY_SOURCES:%.c=$(BUILD)/obj/%.o)
LIBRARY_FLAGS := -Isolvers -fPIC -fvisibility=hidden
LIBRARY_LIBS = $(BLAS_LIBS) -lm
SONAME := librsmar.so.$(firstword $(subst ., ,$(VERSION)))

ifneq ($(findstring x86_64,$(shell $(CC) -dumpmachine 2>/dev/null)),)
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
	$(Q)$(CC) -r -nostdlib $^ -o $(BUILD)/obj/rsmar.o
	$(Q)$(OBJCOPY) --localize-hidden $(BUILD)/obj/rsmar.o
	$(Q)$(AR) rcs $@ $(BUILD)/obj/rsmar.o

$(BUILD)/librsmar.so.$(VERSION): $(LIBRARY_OBJECTS)
	$(call say,LD)
	$(Q)$(LINK) -shared -Wl,-soname,$(SONAME) $^ $(LIBRARY_LIBS) -o $@
	$(Q)ln -sf $(@F) $(BUILD)/$(SONAME) && ln -sf $(SONAME) $(BUILD)/librsmar.so

# ---- librsmar_sparse. It works with librsmar's inner parts, so it holds a private copy of them.

SUITESPARSE_CFLAGS ?= -isystem /usr/include/suitesparse
SPARSE_OBJECTS := $(patsubst %.c,$(BUILD)/obj/%.o,$(sort $(wildcard solvers/sparse/*.c solvers/sparse/*/*.c)))
SPARSE_LIBS = -lumfpack -lcholmod -llapacke $(LIBRARY_LIBS)
SPARSE_SONAME := $(subst rsmar,rsmar_sparse,$(SONAME))
$(SPARSE_OBJECTS): LIBRARY_FLAGS += $(SUITESPARSE_CFLAGS)
$(SPARSE_OBJECTS): | have-sparse-packages

$(BUILD)/obj/rsmar_sparse.o: $(SPARSE_OBJECTS) $(LIBRARY_OBJECTS)
	$(call say,LD)
	$(Q)$(CC) -r -nostdlib $^ -o $@
	$(Q)$(OBJCOPY) --wildcard --keep-global-symbol='rsmar_sparse_*' $@

$(BUILD)/librsmar_sparse.a: $(BUILD)/obj/rsmar_sparse.o
	$(call say,AR)
	$(Q)$(AR) rcs $@ $^

$(BUILD)/librsmar_sparse.so.$(VERSION): $(BUILD)/obj/rsmar_sparse.o
	$(call say,LD)
	$(Q)$(LINK) -shared -Wl,-soname,$(SPARSE_SONAME) $^ $(SPARSE_LIBS) -o $@
	$(Q)ln -sf $(@F) $(BUILD)/$(SPARSE_SONAME) && ln -sf $(SPARSE_SONAME) $(BUILD)/librsmar_sparse.so

ARCHIVES := $(BUILD)/librsmar_sparse.a $(BUILD)/librsmar.a

.PHONY: library sparse-library FORCE
sparse-library: $(BUILD)/librsmar_sparse.a $(BUILD)/librsmar_sparse.so.$(VERSION)
library: $(BUILD)/librsmar.a $(BUILD)/librsmar.so.$(VERSION)

# ---- rsmar

PROGRAM_SOURCES := $(sort $(wildcard support/*.c problems/*.c problems/*/*.c \
                                     experiments/*.c experiments/*/*.c experiments/*/*/*.c))
PROGRAM_OBJECTS := $(PROGRAM_SOURCES:%.c=$(BUILD)/obj/%.o) $(BUILD)/obj/support/decimal.o
PROGRAM_PACKAGES := libcjson libcurl libarchive matio nettle zlib
PROGRAM_FLAGS := -I. -Isolvers -I$(BUILD)/generated $(SUITESPARSE_CFLAGS)
PROGRAM_LIBS = $(shell $(PKG_CONFIG) --libs $(PROGRAM_PACKAGES)) \
               -lspqr $(SPARSE_LIBS) -lstdc++
EMBEDDED := schema/config.schema.json experiments/report/report.css
GENERATED := $(addprefix $(BUILD)/generated/,$(addsuffix .inc,$(notdir $(EMBEDDED) solver_code_digest)))

# A stored history is reused only while these are unchanged.
SOLVER_CODE := $(sort $(wildcard solvers/*.[ch] solvers/*/*.[ch] solvers/*/*/*.[ch] problems/*.[ch] \
                 problems/generators/*.c experiments/outside/protocol.c \
                 $(patsubst %,experiments/run/%.c,defaults experiment history limits measure posed recorder trace)))

$(BUILD)/generated/solver_code_digest.inc: $(SOLVER_CODE)
	$(call say,GEN)
	$(Q)cat $^ | sha256sum | sed 's/^\(.\{16\}\).*/"\1"/' > $@

$(BUILD)/generated/config.schema.json.inc: schema/config.schema.json
$(BUILD)/generated/report.css.inc: experiments/report/report.css
$(filter-out %digest.inc,$(GENERATED)):
	$(call say,GEN)
	$(Q)od -An -v -tu1 $^ | sed 's/[0-9][0-9]*/&,/g' > $@

$(PROGRAM_SOURCES:%.c=$(BUILD)/obj/%.o): $(BUILD)/obj/%.o: %.c $(BUILD)/flags | $(GENERATED) have-program-packages
	$(call say,CC)
	$(Q)$(COMPILE) $(PROGRAM_FLAGS) -c $< -o $@

# The C compiler's driver takes C++ too, and keeps the flags of a sanitizer or a fuzzer its own.
$(BUILD)/obj/support/decimal.o: support/decimal.cc support/decimal.h $(BUILD)/flags | have-program-packages
	$(call say,CC)
	$(Q)$(CC) -std=c++17 -fno-exceptions -Wall -Wextra -Wconversion $(CPPFLAGS) $(CFLAGS) -I. -c $< -o $@

$(BUILD)/rsmar: $(PROGRAM_OBJECTS) $(ARCHIVES)
	$(call say,LD)
	$(Q)$(LINK) $^ $(PROGRAM_LIBS) -o $@

# The program finds these beside itself, here as when it is installed.
PROGRAM_FILES := $(wildcard figures/*.gp runners/*.py runners/*.m study/*.* study/Makefile study/gitignore)
TEMPLATES := $(addprefix $(BUILD)/share/rsmar/,$(PROGRAM_FILES))
$(TEMPLATES): $(BUILD)/share/rsmar/%: %
	@mkdir -p $(@D) && cp $< $@

.PHONY: program
program: $(BUILD)/rsmar $(TEMPLATES)

# Rewritten only when the compiler or its flags change, and then everything is built again.
$(BUILD)/flags: FORCE | have-library-packages
	@mkdir -p $(@D)
	@echo '$(COMPILE) $(LDFLAGS)' | cmp -s - $@ || echo '$(COMPILE) $(LDFLAGS)' > $@

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
