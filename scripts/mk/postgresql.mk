# The suites that use a store, once more with the store in PostgreSQL.

POSTGRESQL_TESTS := tests/unit tests/policy tests/cli tests/store tests/http \
	tests/account tests/api tests/dav

.PHONY: test-postgresql
test-postgresql: test-programs
	BUILD=$(BUILD) tests/lib/with-postgresql tests/TEST $(or $(TESTS),$(POSTGRESQL_TESTS))
