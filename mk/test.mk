# The tests: cmocka for the library, pytest for the program.

UNIT_TESTS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/library/*.c))

$(BUILD)/tests/library/test_faults: WRAP := -Wl,--wrap=posix_memalign
$(BUILD)/tests/library/%: tests/library/%.c tests/support/dense.c $(wildcard tests/support/*.h) \
                          $(BUILD)/librsmar.a
	$(call say,CC)
	$(Q)$(COMPILE) -Wno-conversion -Isolvers -Itests $(filter-out %.h,$^) $(LDFLAGS) $(WRAP) \
	    -lcmocka -llapacke $(LIBRARY_LIBS) -o $@

.PHONY: test-library
test-library: $(UNIT_TESTS)
	$(Q)status=0; for t in $^; do $$t || status=1; done; exit $$status
