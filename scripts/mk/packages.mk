# Debian packages. `make packages-LIST` installs scripts/packages/LIST.txt, and
# the goals below install theirs before anything is built.

PACKAGES_deps := build
PACKAGES_check := build server test
PACKAGES_test-debian13 := in-debian
PACKAGES_test := build server test browser demo
PACKAGES_test-sanitized := build server test demo
PACKAGES_test-postgresql := build server test
PACKAGES_test-recipes := build server test recipes
PACKAGES_test-package := build deb server package
PACKAGES_install := build
PACKAGES_deb := build deb
PACKAGES_install-deb := build deb
PACKAGES_lint := build lint
PACKAGES_fuzz := build fuzz
PACKAGES_demo := build server demo
PACKAGES_bench := build server bench

PACKAGE_LISTS := $(basename $(notdir $(wildcard \
	$(foreach goal,$(MAKECMDGOALS),$(PACKAGES_$(goal):%=scripts/packages/%.txt)))))

.PHONY: deps always
deps: ; @:
always:

packages-%: always
	@scripts/install-packages $*

# pkg-config has been asked by now. When an included file is remade, make starts
# over, and so asks again with the packages in place.
ifneq ($(and $(PACKAGE_LISTS),$(if $(MAKE_RESTARTS),,first)),)
ifneq ($(shell scripts/install-packages --missing $(PACKAGE_LISTS)),)
include $(BUILD)/installed.mk
$(BUILD)/installed.mk: always
	@scripts/install-packages $(PACKAGE_LISTS)
	@mkdir -p $(@D) && touch $@
endif
endif
