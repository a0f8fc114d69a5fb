# `make install` and `make uninstall`. The module and its configuration go where
# apxs says, and the rest below PREFIX; DESTDIR goes before both. Nothing is
# enabled, no configuration is overwritten, and no store is ever removed.

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
DATADIR ?= $(PREFIX)/share
DOCDIR ?= $(DATADIR)/doc/mod_acl
SYSTEMD_DIR ?= $(PREFIX)/lib/systemd/system
FAIL2BAN_DIR ?= /etc/fail2ban
MODULE_DIR ?= $(shell $(APXS) -q LIBEXECDIR)
HTTPD_CONF_DIR ?= $(shell $(APXS) -q SYSCONFDIR)

# Each is SOURCE:DESTINATION.
INSTALLED_DATA = \
	$(BUILD)/aclctl.1:$(DATADIR)/man/man1/aclctl.1 \
	$(BUILD)/aclctl.bash:$(DATADIR)/bash-completion/completions/aclctl \
	$(foreach file,$(wildcard mod_acl/php/*.php),$(file):$(DATADIR)/php/$(notdir $(file))) \
	conf/fail2ban/jail.conf:$(DOCDIR)/examples/fail2ban-jail.conf \
	$(foreach file,$(wildcard conf/systemd/*),$(file):$(SYSTEMD_DIR)/$(notdir $(file))) \
	$(foreach file,README.md $(shell find docs -type f),$(file):$(DOCDIR)/$(file)) \
	$(foreach file,$(shell find conf/examples -type f),$(file):$(file:conf/%=$(DOCDIR)/%))
INSTALLED_CONFIGURATION = \
	$(BUILD)/acl.load:$(HTTPD_CONF_DIR)/mods-available/acl.load \
	conf/acl.conf:$(HTTPD_CONF_DIR)/mods-available/acl.conf \
	conf/acl-gate.conf:$(HTTPD_CONF_DIR)/conf-available/acl-gate.conf \
	conf/fail2ban/filter.conf:$(FAIL2BAN_DIR)/filter.d/apache-acl.conf

# $(call for_each_file,PAIRS,COMMAND) runs COMMAND with $$from and $$to.
for_each_file = set -e; for pair in $1; do \
	from=$${pair%%:*} to="$(DESTDIR)$${pair\#*:}"; $2; done

DESCRIBE := $(BUILD)/mod_acl/cli/describe/main

$(DESCRIBE): %: %.o $(filter-out %/main.o,$(CLI_OBJECTS)) $(BUILD)/libacl.a
	$(LINK) -o $@ $^ $(ACL_LIBS)

$(BUILD)/aclctl.1: $(DESCRIBE)
	$< manual >$@

$(BUILD)/aclctl.bash: $(DESCRIBE) scripts/completion.bash
	{ cat scripts/completion.bash && $< completion; } >$@

$(BUILD)/acl.load: conf/acl.load always
	@mkdir -p $(@D) && rm -f $@
	sed 's|/.*/mod_acl.so|$(MODULE_DIR)/mod_acl.so|' $< >$@

.PHONY: installable install uninstall
installable: all $(BUILD)/aclctl.1 $(BUILD)/aclctl.bash $(BUILD)/acl.load

# apxs copies over the old file, which would crash a server that has it mapped.
install: installable
	install -d "$(DESTDIR)$(MODULE_DIR)"
	rm -f "$(DESTDIR)$(MODULE_DIR)/mod_acl.so"
	$(APXS) -i -n acl -S LIBEXECDIR="$(DESTDIR)$(MODULE_DIR)" $(BUILD)/mod_acl.so
	install -D -m 755 $(BUILD)/aclctl "$(DESTDIR)$(BINDIR)/aclctl"
	@$(call for_each_file,$(INSTALLED_DATA),install -D -m 644 "$$from" "$$to")
	@$(call for_each_file,$(INSTALLED_CONFIGURATION), \
		if [ -e "$$to" ]; then echo "Keeping $$to"; \
		else install -D -m 644 "$$from" "$$to"; fi)

# Configuration that was edited stays.
uninstall: $(BUILD)/acl.load
	@if [ -e "$(DESTDIR)$(HTTPD_CONF_DIR)/mods-enabled/acl.load" ] || \
		[ -e "$(DESTDIR)$(HTTPD_CONF_DIR)/conf-enabled/acl-gate.conf" ]; then \
		echo "mod_acl is in use. First: a2disconf acl-gate; a2dismod acl" >&2; \
		exit 1; fi
	rm -f "$(DESTDIR)$(MODULE_DIR)/mod_acl.so" "$(DESTDIR)$(BINDIR)/aclctl"
	@$(call for_each_file,$(INSTALLED_DATA),rm -f "$$to")
	@$(call for_each_file,$(INSTALLED_CONFIGURATION), \
		if cmp -s "$$from" "$$to"; then rm "$$to"; \
		elif [ -e "$$to" ]; then echo "Keeping $$to"; fi)
	[ ! -d "$(DESTDIR)$(DOCDIR)" ] || find "$(DESTDIR)$(DOCDIR)" -type d -empty -delete
