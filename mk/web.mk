# The console's linters and browser tests. Only these need Node.

.PHONY: lint-js

node_modules/.package-lock.json: package-lock.json
	@command -v npm >/dev/null || scripts/install-packages node
	npm ci --ignore-scripts --no-audit --no-fund
	@touch $@

# tsc holds each of the console's calls against the API's own description.
build/openapi.d.ts: mod_acl/web/openapi.json node_modules/.package-lock.json
	npx --no-install openapi-typescript $< --default-non-nullable=false --output $@

lint-js: build/openapi.d.ts
	npx --no-install eslint --max-warnings 0 .
	npx --no-install tsc

lint: lint-js

test: node_modules/.package-lock.json
