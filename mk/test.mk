# The test suites. TESTS narrows a run: make test TESTS="-v tests/dav"

UNIT_TESTS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/unit/*_test.c))
UNIT_SUPPORT := $(patsubst %.c,$(BUILD)/%.o,$(wildcard tests/unit/support/*.c))

.PHONY: test test-programs run-tests

$(UNIT_TESTS): %: %.o $(UNIT_SUPPORT) $(BUILD)/libacl.a
	$(CC) $(CFLAGS) $(LDFLAGS) -o $@ $^ $(ACL_LIBS) -lcmocka

test-programs: all $(UNIT_TESTS)

run-tests: test-programs
	BUILD=$(BUILD) tests/TEST $(TESTS)

test: run-tests

-include $(UNIT_SUPPORT:.o=.d)
