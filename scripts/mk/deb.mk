# `make deb` builds the Debian package in build/, from a copy of the sources,
# and `make install-deb` also installs it.

DEB = $(BUILD)/libapache2-mod-acl_$(VERSION)_$(shell dpkg --print-architecture).deb
DEB_SOURCES := Makefile conf debian docs mod_acl scripts README.md
AS_ROOT = $(if $(filter 0,$(shell id -u)),,sudo)

.PHONY: deb install-deb test-debian13 test-package

deb:
	rm -rf $(BUILD)/deb
	mkdir -p $(BUILD)/deb
	cp -R $(DEB_SOURCES) $(BUILD)/deb
	cd $(BUILD)/deb && env -u MAKEFLAGS -u MAKELEVEL -u BUILD \
		dpkg-buildpackage --build=binary --no-sign
	@echo "Built $(DEB)"

install-deb: deb
	$(AS_ROOT) apt-get install --yes --reinstall $(abspath $(DEB))

# Builds without a warning, tests and packages in a throwaway Debian 13.
test-debian13: tests/browser/node_modules/.package-lock.json
	scripts/in-debian trixie --old-file=$< WERROR=-Werror "TESTS=$(TESTS)" test deb

# The tests build for themselves, from a clone.
test-package:
	@BUILD=$(BUILD) ACL_TEST_TIMEOUT=1800 tests/TEST $(or $(TESTS),tests/package)
