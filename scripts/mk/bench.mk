# `make bench` measures all; `make bench PARTS="instructions load"` some.

BENCH_PROBE := $(BUILD)/scripts/bench/probe

$(BENCH_PROBE): %: %.o $(BUILD)/libacl.a
	$(LINK) -o $@ $^ $(ACL_LIBS)

.PHONY: bench
bench: all $(BENCH_PROBE)
	BUILD=$(BUILD) scripts/bench/run $(PARTS)

-include $(BENCH_PROBE).d
