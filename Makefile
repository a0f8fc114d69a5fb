# `make` builds build/mod_acl.so and build/aclctl. Other targets are in
# scripts/mk/. `make V=1` prints each command in full.

VERSION := 0.1.0
BUILD ?= build
APXS ?= apxs

LIBRARIES := apr-1 apr-util-1 sqlite3 libsodium jansson liboath libqrencode \
	expat libpcre2-8 zlib
# These have no pkg-config file.
OTHER_LIBRARIES := -lcsv -lzxcvbn -lunistring

# PostgreSQL support is built if libpq is there; POSTGRESQL=no leaves it out.
POSTGRESQL ?= $(shell pkg-config --exists libpq && echo yes || echo no)
ifeq ($(POSTGRESQL),yes)
LIBRARIES += libpq
FEATURES := -DACL_WITH_POSTGRESQL
else
LEFT_OUT := $(BUILD)/mod_acl/store/postgres/%
endif

CFLAGS ?= -O2 -g
ACL_CFLAGS = -std=c11 -Wall -Wextra -Wshadow -Wformat=2 -Wstrict-prototypes \
	-Wmissing-prototypes $(WERROR) -fPIC -fvisibility=hidden -pthread \
	-fstack-protector-strong -fno-plt
ACL_CPPFLAGS := -Imod_acl -I$(BUILD) -D_GNU_SOURCE $(FEATURES) -DACL_VERSION='"$(VERSION)"' \
	$(patsubst -I%,-isystem %,$(shell pkg-config --silence-errors --cflags $(LIBRARIES)))
ACL_LIBS := $(shell pkg-config --silence-errors --libs $(LIBRARIES)) \
	$(OTHER_LIBRARIES) -pthread
HTTPD_CPPFLAGS = -isystem $(shell $(APXS) -q INCLUDEDIR)

# The layers of the library, lowest first. A layer includes only from those
# before it, and `make lint` checks that. httpd/ and cli/ lie on top of them.
LAYERS := util engine store credential policy change authn manage import web

# $(call step,WORD) begins a command that a quiet build shows as WORD TARGET.
step = $(if $(filter 1,$V),,@printf '  %-5s %s\n' $1 $@;)
LINK = $(call step,LINK) $(CC) $(CFLAGS) $(LDFLAGS) -Wl,--as-needed

objects_in = $(patsubst %.c,$(BUILD)/%.o, \
	$(wildcard $(1:%=mod_acl/%/*.c) $(1:%=mod_acl/%/*/*.c)))
LIBRARY_OBJECTS := $(filter-out $(LEFT_OUT),$(call objects_in,$(LAYERS)))
MODULE_OBJECTS := $(call objects_in,httpd)
CLI_OBJECTS := $(filter-out $(BUILD)/mod_acl/cli/describe/%,$(call objects_in,cli))

.PHONY: all clean
.DELETE_ON_ERROR:
all: $(BUILD)/mod_acl.so $(BUILD)/aclctl

include $(wildcard scripts/mk/*.mk)

$(BUILD)/%.o: %.c
	@mkdir -p $(@D)
	$(call step,CC) $(CC) $(ACL_CPPFLAGS) $(CPPFLAGS) $(ACL_CFLAGS) $(CFLAGS) \
		-MMD -MP -c -o $@ $<

$(MODULE_OBJECTS): ACL_CPPFLAGS += $(HTTPD_CPPFLAGS)

$(BUILD)/libacl.a: $(LIBRARY_OBJECTS)
	@rm -f $@
	$(call step,AR) $(AR) qcs $@ $^

$(BUILD)/mod_acl.so: $(MODULE_OBJECTS) $(BUILD)/libacl.a
	$(LINK) -shared -o $@ $^ $(ACL_LIBS)

$(BUILD)/aclctl: $(CLI_OBJECTS) $(BUILD)/libacl.a
	$(LINK) -o $@ $^ $(ACL_LIBS)

clean:
	rm -rf $(BUILD)

-include $(wildcard $(addprefix $(BUILD)/,mod_acl/*/*.d mod_acl/*/*/*.d \
	tests/*/*.d tests/*/*/*.d))
