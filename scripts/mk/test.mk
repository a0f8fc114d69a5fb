# The test suites. TESTS narrows a run: make test TESTS="-v tests/dav"

UNIT_TESTS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/unit/*_test.c))
UNIT_SUPPORT := $(patsubst %.c,$(BUILD)/%.o,$(wildcard tests/unit/support/*.c))

SANITIZE := -fsanitize=address,undefined -fno-sanitize-recover=all
SANITIZED := $(BUILD)/sanitized
# These test the scripts, a build or other programs rather than our C.
UNSANITIZED := $(addprefix tests/,browser/% harness/% package/% recipes/% postgresql/migrate.t)
SANITIZED_TESTS := --first-variant tests/unit $(filter-out $(UNSANITIZED),$(wildcard tests/*/*.t))

# About a minute: the unit tests, and one pass over the gate and the commands.
QUICK_TESTS := tests/unit tests/http/gate.t tests/http/urls.t tests/account/login.t \
	tests/cli/manage.t tests/policy/apply.t

.PHONY: check test test-programs test-recipes test-sanitized

$(UNIT_TESTS): %: %.o $(UNIT_SUPPORT) $(BUILD)/libacl.a
	$(LINK) -o $@ $^ $(ACL_LIBS) -lcmocka

test-programs: all $(UNIT_TESTS)

check: test-programs
	@BUILD=$(BUILD) ACL_TEST_SEEDS=10 tests/TEST --variant event $(QUICK_TESTS)

test: test-programs
	@BUILD=$(BUILD) tests/TEST $(TESTS)

test-recipes: all
	@BUILD=$(BUILD) tests/TEST $(or $(TESTS),tests/recipes)

# httpd itself is not instrumented, so the sanitizer's runtime is preloaded.
test-sanitized: $(BUILD)/tests/lib/shallow_bind.so
	@$(MAKE) --no-print-directory BUILD=$(SANITIZED) CFLAGS="-O1 -g -fno-omit-frame-pointer $(SANITIZE)" \
		test-programs
	@BUILD=$(SANITIZED) UBSAN_OPTIONS=print_stacktrace=1 \
		ASAN_OPTIONS=verify_asan_link_order=0 \
		HTTPD_PRELOAD="$(abspath $<) $$($(CC) -print-file-name=libasan.so)" \
		tests/TEST $(or $(TESTS),$(SANITIZED_TESTS))

$(BUILD)/tests/lib/shallow_bind.so: $(BUILD)/tests/lib/shallow_bind.o
	$(CC) $(LDFLAGS) -shared -o $@ $<
