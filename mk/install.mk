# Installing, and the source tarball.

PREFIX ?= /usr/local
ROOT := $(DESTDIR)$(PREFIX)
SHARED_FILES := $(PROGRAM_FILES) $(wildcard schema/*.json configs/*.json configs/*.csv configs/*/*.*)
LIBRARIES := rsmar rsmar_sparse
MAJOR := $(firstword $(subst ., ,$(VERSION)))
ABOUT_rsmar := 'Description: Krylov solvers for singular range-symmetric systems' \
               'Libs.private: -fopenmp $(LIBRARY_LIBS)'
ABOUT_rsmar_sparse := 'Description: The pseudoinverse solution of a sparse system' 'Requires: rsmar' \
                      'Libs.private: -fopenmp $(SPARSE_LIBS)'
DIST := rsmar-$(VERSION)
DIST_FILES := Makefile README.md CITATION.cff pyproject.toml pytest.ini .gitignore .clang-format .clang-tidy .ci .github mk solvers support \
              problems experiments figures runners study schema configs bindings examples bench tests docs

.PHONY: install uninstall dist
install-library-%: all
	install -D -m 644 solvers/$*.h "$(ROOT)/include/$*.h"
	install -d "$(ROOT)/lib/pkgconfig"
	install -m 644 $(BUILD)/lib$*.a $(BUILD)/lib$*.so.$(VERSION) "$(ROOT)/lib"
	ln -sf lib$*.so.$(VERSION) "$(ROOT)/lib/lib$*.so.$(MAJOR)"
	ln -sf lib$*.so.$(MAJOR) "$(ROOT)/lib/lib$*.so"
	$(Q)printf '%s\n' 'prefix=$(subst $() ,\ ,$(PREFIX))' 'Name: $*' 'Version: $(VERSION)' $(ABOUT_$*) \
	    'Cflags: -I$${prefix}/include' 'Libs: -L$${prefix}/lib -l$*' > "$(ROOT)/lib/pkgconfig/$*.pc"

install: $(addprefix install-library-,$(LIBRARIES))
	install -D -m 755 $(RSMAR) "$(ROOT)/bin/rsmar"
	install -D -m 644 docs/rsmar.1 "$(ROOT)/share/man/man1/rsmar.1"
	$(Q)for f in $(SHARED_FILES); do install -D -m 644 $$f "$(ROOT)/share/rsmar/$$f" || exit; done
	$(Q)if [ -f $(PLUGIN) ]; then $(MAKE) petsc && install -m 644 $(PLUGIN) "$(ROOT)/lib" && \
	    install -m 644 bindings/petsc/rsmar_petsc.h "$(ROOT)/include"; fi
	$(Q)if [ -z "$(DESTDIR)" ] && [ "$(PREFIX)" = /usr/local ]; then ldconfig || :; fi

uninstall:
	$(Q)for f in bin/rsmar include/rsmar_petsc.h lib/librsmar_petsc.so share/man/man1/rsmar.1 \
	    $(foreach l,$(LIBRARIES),include/$(l).h lib/pkgconfig/$(l).pc \
	        $(addprefix lib/lib$(l).,a so so.$(MAJOR) so.$(VERSION))) \
	    $(addprefix share/rsmar/,$(SHARED_FILES)); do rm -f "$(ROOT)/$$f"; done
	$(Q)[ ! -d "$(ROOT)/share/rsmar" ] || find "$(ROOT)/share/rsmar" -type d -empty -delete

dist:
	@mkdir -p $(BUILD)
	tar czf $(BUILD)/$(DIST).tar.gz.partial --owner=0 --group=0 --sort=name --exclude=__pycache__ --exclude=minimal_residual \
	    --transform 's,^,$(DIST)/,' $(DIST_FILES)
	mv $(BUILD)/$(DIST).tar.gz.partial $(BUILD)/$(DIST).tar.gz
