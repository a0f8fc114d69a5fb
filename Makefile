# `make` builds build/mod_acl.so and build/aclctl. Other targets are in mk/.

VERSION := 0.1.0
BUILD ?= build
APXS ?= apxs

LIBRARIES := apr-1 apr-util-1 sqlite3 libsodium jansson liboath libqrencode

# PostgreSQL support is built if libpq is there; POSTGRESQL=no leaves it out.
POSTGRESQL ?= $(shell pkg-config --exists libpq && echo yes || echo no)
ifeq ($(POSTGRESQL),yes)
LIBRARIES += libpq
FEATURES := -DACL_WITH_POSTGRESQL
else
LEFT_OUT := $(BUILD)/mod_acl/store/postgres%
endif

CFLAGS ?= -O2 -g
ACL_CFLAGS = -std=c11 -Wall -Wextra -Wshadow -Wformat=2 -Wstrict-prototypes \
	-Wmissing-prototypes $(WERROR) -fPIC -fvisibility=hidden -pthread \
	-fstack-protector-strong -fno-plt
ACL_CPPFLAGS := -Imod_acl -I$(BUILD) -D_GNU_SOURCE $(FEATURES) -DACL_VERSION='"$(VERSION)"' \
	$(patsubst -I%,-isystem %,$(shell pkg-config --silence-errors --cflags $(LIBRARIES)))
ACL_LIBS := $(shell pkg-config --silence-errors --libs $(LIBRARIES)) -lcsv -pthread
HTTPD_CPPFLAGS = -isystem $(shell $(APXS) -q INCLUDEDIR)

objects_in = $(patsubst %.c,$(BUILD)/%.o,$(wildcard $(1:%=mod_acl/%/*.c)))
LIBRARY_OBJECTS := $(filter-out $(LEFT_OUT), \
	$(call objects_in,core policy store account manage import web))
MODULE_OBJECTS := $(call objects_in,httpd)
CLI_OBJECTS := $(call objects_in,cli)

.PHONY: all clean
.DELETE_ON_ERROR:
all: $(BUILD)/mod_acl.so $(BUILD)/aclctl

include $(wildcard mk/*.mk)

$(BUILD)/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(ACL_CPPFLAGS) $(CPPFLAGS) $(ACL_CFLAGS) $(CFLAGS) -MMD -MP -c -o $@ $<

$(MODULE_OBJECTS): ACL_CPPFLAGS += $(HTTPD_CPPFLAGS)

$(BUILD)/libacl.a: $(LIBRARY_OBJECTS)
	@rm -f $@
	$(AR) qcs $@ $^

$(BUILD)/mod_acl.so: $(MODULE_OBJECTS) $(BUILD)/libacl.a
	$(CC) $(CFLAGS) $(LDFLAGS) -shared -Wl,--as-needed -o $@ $^ $(ACL_LIBS)

$(BUILD)/aclctl: $(CLI_OBJECTS) $(BUILD)/libacl.a
	$(CC) $(CFLAGS) $(LDFLAGS) -Wl,--as-needed -o $@ $^ $(ACL_LIBS)

clean:
	rm -rf $(BUILD)

-include $(wildcard $(BUILD)/mod_acl/*/*.d $(BUILD)/tests/*/*.d)
