# `make demo` serves the example sites on loopback until Ctrl-C. It takes a free
# port unless told one: make demo PORT=8080

# The build prints only its errors here, so that the addresses are easy to find.
.PHONY: demo
demo:
	@echo "Building mod_acl"
	@$(MAKE) --no-print-directory $(if $(findstring -j,$(MAKEFLAGS)),,-j"$$(nproc)") all \
		$(if $(filter 1,$V),,>/dev/null)
	@BUILD=$(BUILD) exec scripts/demo/run $(PORT)
