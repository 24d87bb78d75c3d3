# Installing, and the source tarball.

PREFIX ?= /usr/local
ROOT := $(DESTDIR)$(PREFIX)
DATA_FILES := $(wildcard schema/*.json configs/*.json configs/*.csv configs/*/*.*)
SHARED_FILES := $(PROGRAM_FILES) $(DATA_FILES)
LIBRARIES := rsmar rsmar_sparse
ABOUT_rsmar := 'Description: Krylov solvers for singular range-symmetric systems' \
               'Libs.private: $(PREFIX_LDFLAGS) $(OPENMP_LIBS) $(LIBRARY_LIBS)'
ABOUT_rsmar_sparse := 'Description: The pseudoinverse solution of a sparse system' 'Requires: rsmar' \
                      'Libs.private: $(PREFIX_LDFLAGS) $(OPENMP_LIBS) $(SPARSE_LIBS)'
DIST := rsmar-$(VERSION)
DIST_FILES := Makefile README.md CITATION.cff pyproject.toml environment.yml pytest.ini .gitignore .clang-format .clang-tidy .ci .github mk solvers support \
              problems experiments figures schema configs bindings examples bench tests docs

.PHONY: install uninstall dist
install-library-%: all
	install -d "$(ROOT)/include" "$(ROOT)/lib/pkgconfig"
	install -m 644 solvers/$*.h "$(ROOT)/include"
	install -m 644 $(BUILD)/lib$*.a $(BUILD)/$(call shared_name,$*,.$(VERSION)) "$(ROOT)/lib"
	cd "$(ROOT)/lib" && $(call name_shared,$*)
	$(Q)printf '%s\n' 'prefix=$(subst $() ,\ ,$(PREFIX))' 'Name: $*' 'Version: $(VERSION)' $(ABOUT_$*) \
	    'Cflags: -I$${prefix}/include' 'Libs: -L$${prefix}/lib -l$*' > "$(ROOT)/lib/pkgconfig/$*.pc"

install: $(addprefix install-library-,$(LIBRARIES))
	$(Q)for d in bin share/man/man1 $(addprefix share/rsmar/,$(sort $(dir $(SHARED_FILES)))); do \
	    install -d "$(ROOT)/$$d" || exit; done
	install -m 755 $(RSMAR) "$(ROOT)/bin"
	install -m 644 docs/rsmar.1 "$(ROOT)/share/man/man1"
	$(Q)for f in $(PROGRAM_FILES); do install -m 644 $(BUILD)/share/rsmar/$$f "$(ROOT)/share/rsmar/$$f" || exit; done
	$(Q)for f in $(DATA_FILES); do install -m 644 $$f "$(ROOT)/share/rsmar/$$f" || exit; done
	$(Q)if [ -f $(PLUGIN) ]; then $(MAKE) petsc && install -m 644 $(PLUGIN) "$(ROOT)/lib" && \
	    install -m 644 bindings/petsc/rsmar_petsc.h "$(ROOT)/include"; fi
	$(Q)if [ -z "$(DESTDIR)" ] && [ "$(PREFIX)" = /usr/local ]; then ldconfig 2>/dev/null || :; fi

uninstall:
	$(Q)for f in bin/rsmar include/rsmar_petsc.h lib/$(notdir $(PLUGIN)) share/man/man1/rsmar.1 \
	    $(foreach l,$(LIBRARIES),include/$(l).h lib/pkgconfig/$(l).pc \
	        lib/lib$(l).a lib/$(call shared_name,$(l)) $(foreach v,$(MAJOR) $(VERSION),lib/$(call shared_name,$(l),.$(v)))) \
	    $(addprefix share/rsmar/,$(SHARED_FILES)); do rm -f "$(ROOT)/$$f"; done
	$(Q)[ ! -d "$(ROOT)/share/rsmar" ] || find "$(ROOT)/share/rsmar" -type d -empty -delete

dist:
	@mkdir -p $(BUILD)
	tar czf $(BUILD)/$(DIST).tar.gz.partial $(call tar_flags,$(DIST)) \
	    --exclude=__pycache__ --exclude=minimal_residual $(DIST_FILES)
	mv $(BUILD)/$(DIST).tar.gz.partial $(BUILD)/$(DIST).tar.gz
