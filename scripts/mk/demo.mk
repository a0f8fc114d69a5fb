# `make demo` serves the example sites on loopback until Ctrl-C. It takes a free
# port unless told one: make demo PORT=8080

.PHONY: demo
demo: all
	@BUILD=$(BUILD) exec scripts/demo/run $(PORT)
