# Checks that each catalogue of mod_acl/web/i18n/ translates every text.

.PHONY: lint-messages
lint: lint-messages

lint-messages:
	@echo messages
	@scripts/messages check
