# The suites that use a store, once more with the store in PostgreSQL.

POSTGRESQL_FOLDERS := policy cli store http account api dav

# A test that chooses its own kind of store, or has none, would only be repeated.
POSTGRESQL_TESTS = tests/unit $(shell grep -LE '^ACL_TEST_STORE=|^\# variants: [a-z-]*bare$$' \
	$(POSTGRESQL_FOLDERS:%=tests/%/*.t))

.PHONY: test-postgresql
test-postgresql: test-programs
	@BUILD=$(BUILD) tests/lib/with-postgresql tests/TEST --first-variant \
		$(or $(TESTS),$(POSTGRESQL_TESTS))
