# Installing, and the source tarball.

PREFIX ?= /usr/local
ROOT := $(DESTDIR)$(PREFIX)
SHARED_FILES := $(wildcard figures/*.gp schema/*.json configs/*.json configs/*.csv configs/*/*.*)
LIBRARIES := librsmar.a librsmar.so.$(VERSION)
DIST := rsmar-$(VERSION)
DIST_FILES := Makefile README.md pytest.ini .clang-format .clang-tidy .ci .github mk solvers support \
              problems experiments figures schema configs bindings examples bench tests docs

.PHONY: install uninstall dist
install: all
	install -D -m 755 $(RSMAR) "$(ROOT)/bin/rsmar"
	install -D -m 644 solvers/rsmar.h "$(ROOT)/include/rsmar.h"
	install -D -m 644 docs/rsmar.1 "$(ROOT)/share/man/man1/rsmar.1"
	install -d "$(ROOT)/lib/pkgconfig"
	install -m 644 $(addprefix $(BUILD)/,$(LIBRARIES)) "$(ROOT)/lib"
	ln -sf librsmar.so.$(VERSION) "$(ROOT)/lib/$(SONAME)"
	ln -sf $(SONAME) "$(ROOT)/lib/librsmar.so"
	$(Q)for f in $(SHARED_FILES); do install -D -m 644 $$f "$(ROOT)/share/rsmar/$$f" || exit; done
	$(Q)printf '%s\n' 'prefix=$(subst $() ,\ ,$(PREFIX))' 'Name: rsmar' 'Version: $(VERSION)' \
	    'Description: Krylov solvers for singular range-symmetric systems' \
	    'Cflags: -I$${prefix}/include' 'Libs: -L$${prefix}/lib -lrsmar' \
	    'Libs.private: -fopenmp $(LIBRARY_LIBS)' > "$(ROOT)/lib/pkgconfig/rsmar.pc"
	$(Q)if [ -f $(PLUGIN) ]; then $(MAKE) petsc && install -m 644 $(PLUGIN) "$(ROOT)/lib" && \
	    install -m 644 bindings/petsc/rsmar_petsc.h "$(ROOT)/include"; fi
	$(Q)if [ -z "$(DESTDIR)" ] && [ "$(PREFIX)" = /usr/local ]; then ldconfig || :; fi

uninstall:
	$(Q)for f in bin/rsmar include/rsmar.h include/rsmar_petsc.h share/man/man1/rsmar.1 \
	    $(addprefix lib/,$(LIBRARIES) $(SONAME) librsmar.so librsmar_petsc.so pkgconfig/rsmar.pc) \
	    $(addprefix share/rsmar/,$(SHARED_FILES)); do rm -f "$(ROOT)/$$f"; done
	$(Q)[ ! -d "$(ROOT)/share/rsmar" ] || find "$(ROOT)/share/rsmar" -type d -empty -delete

dist:
	@mkdir -p $(BUILD)
	tar czf $(BUILD)/$(DIST).tar.gz.partial --owner=0 --group=0 --sort=name --exclude=__pycache__ \
	    --transform 's,^,$(DIST)/,' $(DIST_FILES)
	mv $(BUILD)/$(DIST).tar.gz.partial $(BUILD)/$(DIST).tar.gz
