# Other platforms, checked from x86-64 Linux.

.PHONY: macos-headers compile-macos test-objects link-macos test-arm test-workflow

# ---- macOS: everything is compiled against its headers, which Zig brings. Nothing is run.

# The compiler sees these libraries' headers, and none of Linux's own.
BORROWED_HEADERS = $(foreach h,cblas.h cmocka.h omp.h zlib.h zconf.h archive.h archive_entry.h \
                     matio.h matio_pubconf.h lapacke.h lapack.h lapacke_config.h lapacke_mangling.h, \
                     $(call find_header,$(h))) \
                   $(patsubst %/,%,$(dir $(CHOLMOD_HEADER) $(foreach h,curl/curl.h cjson/cJSON.h nettle/sha2.h, \
                     $(call find_header,$(h))))) /usr/include/fast_float
AS_HOMEBREWS_SUITESPARSE := -DSuiteSparse_long=__INT64_TYPE__
ZIG = $(shell echo $(BUILD)/zig/lib/python3*/site-packages/ziglang/zig)
$(BUILD)/zig: | have-python-packages
	$(call environment,$@.partial,ziglang) && mv $@.partial $@

macos-headers: $(BUILD)/zig | have-program-packages have-test-packages
	$(Q)rm -rf $(BUILD)/macos/include && mkdir -p $(BUILD)/macos/include
	$(Q)ln -s $(sort $(BORROWED_HEADERS)) $(BUILD)/macos/include
	$(Q)grep -v 'define OPENBLAS_OS_LINUX' $(call find_header,openblas_config.h) > $(BUILD)/macos/include/openblas_config.h

FOR_MACOS = DEPENDENCY_PREFIX=$(BUILD)/macos BLAS_CFLAGS= BLAS_LIBS=-lopenblas CFLAGS='-O0 -g0 -Werror' \
            CPPFLAGS='$(AS_HOMEBREWS_SUITESPARSE)' CXX_DRIVER='$(ZIG) c++ -target aarch64-macos.14.0 -fno-sanitize=undefined'
compile-macos: macos-headers
	$(MAKE) $(FOR_MACOS) BUILD=$(BUILD)/macos CC='$(ZIG) cc -target aarch64-macos.14.0' objects test-objects

# The library's tests, as far as they can be built with no library to link.
test-objects: $(patsubst %.c,$(BUILD)/obj/%.o,$(UNIT_TESTS:$(BUILD)/%=%.c) $(wildcard tests/support/*.c))
$(BUILD)/obj/tests/%.o: tests/%.c $(BUILD)/flags
	$(call say,CC)
	$(Q)$(COMPILE) -Wno-conversion -Isolvers -Itests -c $< -o $@

# With conda-forge's build of Apple's linker, against stand-ins for the libraries.
APPLE_TOOLS := $(abspath $(BUILD))/apple-tools
APPLE_TOOL := $(APPLE_TOOLS)/bin/arm64-apple-darwin20.0.0-
link-macos: macos-headers
	$(CONDA) create -q -y -p $(APPLE_TOOLS) --override-channels -c conda-forge \
	    clang ld64_osx-arm64 cctools_osx-arm64 llvm-openmp libcxx
	mk/macos-stand-ins $(BUILD)/macos $(abspath $(dir $(ZIG)))/lib/libc $(APPLE_TOOLS)
	$(MAKE) $(FOR_MACOS) BUILD=$(BUILD)/macos/linked AR=$(APPLE_TOOL)ar EMULATOR=true \
	    PKG_CONFIG=true PROGRAM_PACKAGE_LIBS='-lcjson -lcurl -larchive -lmatio -lnettle -lz' \
	    CC='$(APPLE_TOOLS)/bin/clang --no-default-config -target arm64-apple-macos14 -isysroot $(BUILD)/macos/sdk -B$(APPLE_TOOL)' all

# ---- 64-bit ARM: the library's tests and the baselines of Figures 3 and 4, under qemu-user

ARM_ROOT := $(abspath $(BUILD))/arm/root
ARM_LIB := $(ARM_ROOT)/usr/lib/aarch64-linux-gnu
ARM_FOLDERS := $(ARM_LIB)/openblas-openmp:$(ARM_LIB):$(ARM_ROOT)/lib/aarch64-linux-gnu
ARM_EMULATOR := qemu-aarch64 -cpu cortex-a72 -L /usr/aarch64-linux-gnu -E LD_LIBRARY_PATH=/usr/aarch64-linux-gnu/lib:$(ARM_FOLDERS)

$(ARM_ROOT):
	@mk/packages install arm
	@mk/packages unpack-arm $@.partial library program test && mv $@.partial $@

test-arm: $(ARM_ROOT)
	$(MAKE) BUILD=$(BUILD)/arm CC=aarch64-linux-gnu-gcc AR=aarch64-linux-gnu-ar OBJCOPY=aarch64-linux-gnu-objcopy \
	    PKG_CONFIG='env PKG_CONFIG_SYSROOT_DIR=$(ARM_ROOT) PKG_CONFIG_LIBDIR=$(ARM_LIB)/openblas-openmp/pkgconfig:$(ARM_LIB)/pkgconfig pkg-config' \
	    CPPFLAGS='-idirafter $(ARM_ROOT)/usr/include -idirafter $(ARM_ROOT)/usr/include/aarch64-linux-gnu' \
	    LDFLAGS='-L/usr/aarch64-linux-gnu/lib -L$(ARM_LIB) -Wl,-rpath-link,/usr/aarch64-linux-gnu/lib:$(ARM_FOLDERS)' PACKAGE_CHECK=0 \
	    EMULATOR='$(ARM_EMULATOR)' CONFIGS='configs/zenios.json configs/laser.json' STRICT=1 \
	    test-curves test-library

# ---- The GitHub workflow's Debian job, or some STEPS of it, in a new system. Needs root.

test-workflow:
	@mk/packages install debian
	tests/debian/fresh-system $(RELEASE) workflow $(STEPS)
