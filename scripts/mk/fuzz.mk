# `make fuzz` runs each tests/fuzz/NAME_fuzz.c under libFuzzer, ASan and UBSan,
# starting from tests/fuzz/seeds/NAME/ and with tests/fuzz/NAME.dict if there is
# one. Longer, or only some: make fuzz FUZZ_SECONDS=600 FUZZERS=policy

FUZZERS ?= $(patsubst tests/fuzz/%_fuzz.c,%,$(wildcard tests/fuzz/*_fuzz.c))
FUZZ_SECONDS ?= 5
FUZZ_SEED ?= 1
FUZZ_CC ?= clang
FUZZ_CFLAGS := -O1 -g -fno-omit-frame-pointer -fno-sanitize-recover=all \
	-fsanitize=fuzzer-no-link,address,undefined

# A pool hands out parts of large blocks, which hides overruns from ASan. In
# the fuzzers, tests/fuzz/pool.c gives each allocation a block of its own.
FUZZ_WRAPPED := apr_palloc apr_pstrdup apr_pstrmemdup

.PHONY: fuzz run-fuzzers

fuzz: packages-fuzz
	$(MAKE) BUILD=$(BUILD)/fuzz CC="$(FUZZ_CC)" CFLAGS="$(FUZZ_CFLAGS)" run-fuzzers

run-fuzzers: $(FUZZERS:%=run-fuzzer-%)

.PRECIOUS: $(BUILD)/%_fuzz $(BUILD)/%.o
$(BUILD)/%_fuzz: $(BUILD)/tests/fuzz/%_fuzz.o $(BUILD)/tests/fuzz/pool.o $(BUILD)/libacl.a
	$(LINK) -fsanitize=fuzzer \
		$(FUZZ_WRAPPED:%=-Wl,--wrap=%) -o $@ $^ $(ACL_LIBS)

# Leaks are looked for at the end only, when the pool has gone.
run-fuzzer-%: $(BUILD)/%_fuzz
	@mkdir -p $(BUILD)/corpus/$*
	@$< -seed=$(FUZZ_SEED) -max_total_time=$(FUZZ_SECONDS) -max_len=4096 \
		-timeout=20 -detect_leaks=0 -artifact_prefix=$(BUILD)/$*- \
		$(addprefix -dict=,$(wildcard tests/fuzz/$*.dict)) \
		$(BUILD)/corpus/$* tests/fuzz/seeds/$* 2>$(BUILD)/$*.log \
		|| { tail -n 60 $(BUILD)/$*.log; exit 1; }
	@echo "$*: $$(grep '^Done' $(BUILD)/$*.log)"
