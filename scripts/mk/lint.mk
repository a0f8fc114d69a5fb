# The linters. Other mk files add theirs as prerequisites of `lint`.

files_named = $(sort $(shell find $(wildcard $1) -name node_modules -prune -o \
	-type f -name '$2' -print))
LINT_SOURCES = $(call files_named,mod_acl tests scripts,*.c)
LINT_HEADERS = $(call files_named,mod_acl tests scripts,*.h)
LINT_SCRIPTS = $(sort $(shell grep -rlE --exclude-dir=node_modules \
	'^(.!/(usr/)?bin/(env )?(ba)?sh$$|. shellcheck shell=)' \
	$(wildcard .ci conf debian scripts tests)))

# A fifth of the default: ACL_TRY multiplies the paths through a function.
ANALYZER_BUDGET := -Xclang -analyzer-config -Xclang max-nodes=45000

.PHONY: lint lint-c lint-c-files lint-format lint-layers lint-shell
lint: lint-format lint-layers lint-shell lint-c

lint-layers:
	@echo check-layers
	@scripts/check-layers mod_acl $(LAYERS) httpd,cli

lint-format:
	@echo clang-format
	@clang-format --dry-run --Werror $(LINT_SOURCES) $(LINT_HEADERS)

lint-shell:
	@echo shellcheck
	@printf '%s\n' $(LINT_SCRIPTS) | xargs -n 8 -P "$$(nproc)" shellcheck

# Each file is compiled with -Werror and then given to clang-tidy, again only
# when it or one of its headers has changed.
lint-c:
	@$(MAKE) --no-print-directory --keep-going --output-sync \
		$(if $(findstring -j,$(MAKEFLAGS)),,-j"$$(nproc)") \
		BUILD=$(BUILD)/lint WERROR=-Werror lint-c-files

ifneq ($(filter lint-c-files,$(MAKECMDGOALS)),)
LINT_STAMPS := $(LINT_SOURCES:%.c=$(BUILD)/%.tidy)
lint-c-files: $(LINT_STAMPS)

$(LINT_STAMPS): $(BUILD)/%.tidy: $(BUILD)/%.o .clang-tidy
	@echo clang-tidy $*.c
	@clang-tidy --quiet $*.c -- -std=c11 -fno-caret-diagnostics $(ANALYZER_BUDGET) \
		$(ACL_CPPFLAGS) $(HTTPD_CPPFLAGS) $(CPPFLAGS)
	@touch $@

.SILENT:
endif
