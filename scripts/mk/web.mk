# The console's linters and browser tests. Only these need Node, whose packages
# and settings are in tests/browser/.

NODE_MODULES := tests/browser/node_modules

.PHONY: lint-js

$(NODE_MODULES)/.package-lock.json: tests/browser/package-lock.json
	@command -v npm >/dev/null || scripts/install-packages node
	$(call step,NPM) npm ci --prefix $(<D) --ignore-scripts --no-audit --no-fund \
		--loglevel=error
	@touch $@

# tsc holds each of the console's calls against the API's own description.
build/%.d.ts: mod_acl/web/%.json $(NODE_MODULES)/.package-lock.json
	@$(NODE_MODULES)/.bin/openapi-typescript $< --default-non-nullable=false \
		--output $@ >/dev/null

lint-js: build/openapi.d.ts build/openapi-more.d.ts
	@echo eslint
	@$(NODE_MODULES)/.bin/eslint --config tests/browser/eslint.config.js --max-warnings 0 .
	@echo tsc
	@$(NODE_MODULES)/.bin/tsc --project tests/browser

lint: lint-js

test: $(NODE_MODULES)/.package-lock.json
