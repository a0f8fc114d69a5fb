# The PHP linters: the compiler's own check, and PSR-12.

LINT_PHP = $(call files_named,conf mod_acl scripts tests,*.php)

.PHONY: lint-php
lint: lint-php
lint-php: packages-lint
	@echo php -l
	@printf '%s\n' $(LINT_PHP) | xargs -n 1 php -l >/dev/null
	@echo phpcs
	@phpcs -q --standard=PSR12 $(LINT_PHP)
