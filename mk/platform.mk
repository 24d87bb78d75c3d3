# All that the build does differently on Linux and on macOS.

TARGET := $(shell $(CC) -dumpmachine 2>/dev/null)

# usage: $(call shared_name,LIBRARY,.VERSION)   the version may be left out
#        $(call shared_flags,FILE)              FILE is the name under which programs look for it
#        $(call combine,OBJECTS,OUT,PREFIX)     one object, whose only global names have the prefix
#        $(call module_flags,ENTRY)             a library that its host loads, and enters by ENTRY

ifneq ($(findstring darwin,$(TARGET))$(findstring macos,$(TARGET)),)

# Apple's compiler understands OpenMP, but comes without its library.
HOMEBREW := $(shell brew --prefix 2>/dev/null)
SYSTEM_PREFIXES := $(if $(HOMEBREW),$(addprefix $(HOMEBREW)/opt/,libomp openblas libarchive) $(HOMEBREW))
# Apple's Python does not see Homebrew's SciPy. `make deps` adds pytest to one that does.
PYTHON ?= $(or $(wildcard $(CURDIR)/build/homebrew-python/bin/python3),$(HOMEBREW:%=%/bin/python3),python3)
# The tests call GNU's time.
test-program: export PATH := $(HOMEBREW:%=%/opt/gnu-time/libexec/gnubin:)$(PATH)
OPENMP_CFLAGS := -Xpreprocessor -fopenmp
OPENMP_LIBS := -lomp
PLATFORM_WARNINGS := -Wno-enum-float-conversion
CXX_LIBS := -lc++
ICONV_LIBS := -liconv
SHA256SUM := shasum -a 256
LINKER_WRAPS :=
shared_name = lib$(1)$(2).dylib
shared_flags = -dynamiclib -Wl,-install_name,@rpath/$(1)
# The first link makes the hidden names local. The linker would refuse to export one with the prefix.
combine = $(CC) -r -nostdlib $(1) -o $(2:.o=-whole.o) && \
          $(CC) -r -nostdlib -Wl,-exported_symbol,'_$(3)*' $(2:.o=-whole.o) -o $(2)
module_flags = -bundle -Wl,-undefined,dynamic_lookup,-dead_strip,-exported_symbol,_$(1)
HIDE_ARCHIVES :=
tar_flags = --uid 0 --gid 0 -s ',^,$(1)/,'

else

OBJCOPY ?= objcopy
SYSTEM_PREFIXES :=
PYTHON ?= /usr/bin/python3
OPENMP_CFLAGS := -fopenmp
OPENMP_LIBS := -fopenmp
PLATFORM_WARNINGS :=
CXX_LIBS := -lstdc++
# The C library has iconv, but the header of a prefix with GNU libiconv takes its place.
ICONV_LIBS = $(if $(wildcard $(PREFIXES:%=%/lib/libiconv.*)),-liconv)
SHA256SUM := sha256sum
LINKER_WRAPS := yes
shared_name = lib$(1).so$(2)
shared_flags = -shared -Wl,-soname,$(1)
combine = $(CC) -r -nostdlib $(1) -o $(2) && $(OBJCOPY) --localize-hidden $(2) && \
          $(OBJCOPY) --wildcard --keep-global-symbol='$(3)*' $(2)
module_flags = -shared -Wl,--exclude-libs,ALL,--gc-sections
HIDE_ARCHIVES := -Wl,--exclude-libs,ALL
tar_flags = --owner=0 --group=0 --sort=name --transform 's,^,$(1)/,'

endif
