# The oldest versions that mod_acl works with, checked before anything is built.

# Earlier versions of httpd leave encoded dots in the path that the gate sees.
MINIMUM_HTTPD := 2.4.51
MINIMUM_SQLITE := 3.37
MINIMUM_LIBPQ := 14

# $(call need_version,NAME,MINIMUM,COMMAND) fails unless COMMAND prints MINIMUM
# or a later version.
need_version = found=$$($3 2>/dev/null); \
	[ -n "$$found" ] && printf '%s\n' $2 "$$found" | sort --check=quiet --version-sort || { \
	echo "mod_acl needs $1 $2 or later, and found $${found:-none}." \
		"On Debian, \"make deps\" installs it." >&2; exit 1; }

.PHONY: check-versions
check-versions:
	@$(call need_version,httpd,$(MINIMUM_HTTPD),$(APXS) -q HTTPD_VERSION)
	@$(call need_version,SQLite,$(MINIMUM_SQLITE),pkg-config --modversion sqlite3)
ifeq ($(POSTGRESQL),yes)
	@$(call need_version,libpq,$(MINIMUM_LIBPQ),pkg-config --modversion libpq)
endif

$(LIBRARY_OBJECTS) $(MODULE_OBJECTS) $(CLI_OBJECTS): | check-versions
