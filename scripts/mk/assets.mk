# Builds the pages, scripts, styles, translations and the API's description into
# the module.

ASSETS := $(sort $(shell find mod_acl/web -type f \( -name '*.html' \
	-o -name '*.css' -o -name '*.js' -o -name '*.json' -o -name '*.svg' \
	-o -name '*.po' \)))

# A folder's time tells when a file in it was removed.
$(BUILD)/assets.inc: scripts/embed $(ASSETS) $(sort $(dir $(ASSETS)))
	@mkdir -p $(@D)
	$(call step,EMBED) scripts/embed mod_acl/web $(ASSETS:mod_acl/web/%=%) >$@

$(BUILD)/mod_acl/web/asset.o: $(BUILD)/assets.inc
