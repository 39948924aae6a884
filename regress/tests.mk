# The demonstration, the tests, the benchmarks and the linters.

DEBIAN13 ?=	$(BUILD)/debian13
SUITE ?=	$(shell . /etc/os-release && echo $$VERSION_CODENAME)
SERVICE_ROOT ?=	$(BUILD)/service/$(SUITE)
VM ?=		$(BUILD)/vm
RELEASED ?=	$(BUILD)/released
FUZZ_SECONDS ?=	300
FUZZ_FLAGS ?=	-max_total_time=$(FUZZ_SECONDS)
SOAK_MINUTES ?=	15

# The counters are mapped from a file at the start, since no child can open one.
COUNTING =	-O1 -fcoverage-mapping -mllvm -runtime-counter-relocation \
		-fprofile-instr-generate=$(abspath $(BUILD))/coverage/counts/%m%c \
		-Wno-unused-command-line-argument

UNIT_SRCS :=	$(wildcard regress/unit/*_test.c)
TOOL_SRCS :=	$(wildcard regress/lab/*.c)
BENCH_SRCS :=	$(wildcard regress/bench/*.c)
FUZZ_SRCS :=	$(wildcard regress/fuzz/*.c)
ALL_SRCS =	$(SRCS) $(UNIT_SRCS) $(TOOL_SRCS) $(BENCH_SRCS) $(FUZZ_SRCS)
TEST_PROGRAMS =	$(patsubst regress/%.c,$(BUILD)/%,$(UNIT_SRCS) $(TOOL_SRCS))
RELEASED_COMMITS = $(shell grep -o '^[0-9a-f]*' regress/releases)
SCRIPTS =	$(shell grep -rlE '^\#!/bin/(ba|k)?sh' .ci etc regress)

.PHONY: demo test test-programs test-new-peers test-vm test-service \
	released bench fuzz soak coverage lint lint-c

demo:
	@regress/packages install build lab
	@$(MAKE) $(JOBS) all
	@BGPD_BUILD=$(BUILD) PYTHONPATH=regress/lab $(PYTHON) -m tools.demo

test:
	@regress/packages install build lab test peers
	@$(MAKE) $(JOBS) BUILD=$(BUILD)/san SANITIZE=yes all test-programs
	@$(MAKE) $(JOBS) released
	@BGPD_BUILD=$(BUILD)/san BGPD_RELEASED=$(RELEASED) \
	    $(PYTHON) regress/run.py $(TESTS)

released: $(RELEASED_COMMITS:%=$(RELEASED)/%/built)
	@:

# A release is built once, by its own Makefile.
$(RELEASED)/%/built:
	@if git cat-file -e '$*^{commit}' 2>/dev/null; then \
		echo "Building release $*"; \
		rm -rf $(@D) && mkdir -p $(@D) && \
		git archive $* | tar -x -C $(@D) && \
		$(MAKE) -s -C $(@D) BUILD=build CFLAGS=-O1 SANITIZE= WERROR= \
		    all >/dev/null && touch $@; \
	else \
		echo "Release $* is not in git's history: its tests are skipped."; \
	fi

test-new-peers:
	@regress/packages install build lab test
	@regress/debian trixie $(DEBIAN13) frr openbgpd tshark
	@BGPD_DEBIAN13=$(abspath $(DEBIAN13)) $(MAKE) test \
	    TESTS='$(addprefix regress/lab/,tools/new_peers.py policy/test_openbgpd_policy.py)'

test-vm:
	@regress/packages install build lab test peers vm
	@$(MAKE) $(JOBS) all
	@regress/vm $(VM) env BGPD_BUILD=$(BUILD) BGPD_TEST_WORKERS=2 $(PYTHON) \
	    -B regress/run.py $(or $(TESTS),$(addprefix regress/lab/,session/test_ipsec.py \
	    kernel/test_vpn.py))

test-service: deb
	@regress/packages install lab test peers service
	lintian --fail-on error $(DEB)/bgpd_*.changes
	@regress/debian $(SUITE) $(SERVICE_ROOT) systemd $(DEB)/bgpd_*.deb
	@BGPD_SERVICE_ROOT=$(abspath $(SERVICE_ROOT)) BGPD_TEST_WORKERS=2 \
	    BGPD_BUILD=$(DEB)/build $(PYTHON) regress/run.py \
	    $(or $(TESTS),$(addprefix regress/lab/,tools/service.py tools/release.py))

fuzz:
	@regress/packages install build fuzz
	@$(MAKE) $(JOBS) BUILD=$(BUILD)/fuzz CC=clang SANITIZE=yes \
	    CFLAGS='-g -fsanitize=fuzzer-no-link' $(BUILD)/fuzz/fuzzer
	@regress/fuzz/run $(BUILD)/fuzz/fuzzer $(BUILD)/fuzz/found $(FUZZ_FLAGS)

$(BUILD)/fuzzer: $(call objects,$(FUZZ_SRCS)) $(BUILD)/libtest.a
	$(call say,LINK,$@)
	$(Q)$(link) -fsanitize=fuzzer $(BGPD_LIBS) $(LDLIBS)

# Under the sanitizers, a full table would take too long.
soak:
	@regress/packages install build lab test
	@$(MAKE) $(JOBS) all
	@BGPD_BUILD=$(BUILD) BGPD_SOAK=$(SOAK_MINUTES) $(PYTHON) regress/run.py \
	    -rP regress/lab/scale/test_model.py -k killed
	@BGPD_SOAK=$(SOAK_MINUTES) $(MAKE) test \
	    TESTS='-rP regress/lab/scale/test_model.py -k settles'

coverage:
	@regress/packages install build lab test peers fuzz coverage
	@$(MAKE) $(JOBS) BUILD=$(BUILD)/coverage CC=clang CFLAGS='$(COUNTING)' \
	    all test-programs
	@$(MAKE) $(JOBS) released
	@BGPD_RELEASED=$(RELEASED) \
	    regress/coverage $(BUILD)/coverage $(PYTHON) regress/run.py

test-programs: $(TEST_PROGRAMS)
	@:

$(TEST_PROGRAMS): $(BUILD)/%: $(BUILD)/obj/regress/%.o $(BUILD)/libtest.a
	$(call say,LINK,$@)
	$(Q)$(link) $(BGPD_LIBS) $(BGPCTL_LIBS) -lcmocka $(LDLIBS)

# These take the place of the system's own back end, on a model of the kernel.
MODELED_SRCS =	$(patsubst %,bgpd/os/bsd/%.c, \
		backlog multipath kernel onlink fib_owner route rtlabel)
$(BUILD)/unit/rtable_test: $(call objects,$(MODELED_SRCS))

bench:
	@regress/packages install build lab $(if $(filter --alone,$(BENCH)),,peers)
	@$(MAKE) $(JOBS) all $(BUILD)/bench/bgpload
	@BGPD_BUILD=$(BUILD) PYTHONPATH=regress/lab \
	    $(PYTHON) regress/bench/bench.py $(BENCH)

$(BUILD)/bench/bgpload: $(call objects,$(BENCH_SRCS)) $(BUILD)/libcommon.a
	$(call say,LINK,$@)
	$(Q)$(link) $(BGPD_LIBS) $(LDLIBS)

lint:
	@regress/packages install build lint
	clang-format --dry-run -Werror \
	    $$(find bgpd bgpctl common regress -name '*.[ch]')
	shellcheck $(SCRIPTS)
	flake8 regress regress/includes
	$(PYTHON) regress/includes
	mandoc -Tlint -Wwarning $(MANUALS)
	@$(MAKE) $(JOBS) -k -Otarget BUILD=$(BUILD)/lint WERROR=yes lint-c

lint-c: $(call objects,$(ALL_SRCS)) $(ALL_SRCS:%.c=$(BUILD)/tidy/%)
	@:

$(BUILD)/tidy/%: $(BUILD)/obj/%.o .clang-tidy
	$(call say,TIDY,$*.c)
	$(Q)clang-tidy --quiet $*.c -- $(ALL_CPPFLAGS) -std=c11 $(WARNINGS) \
	    -fno-caret-diagnostics
	@touch $@

-include $(patsubst %.o,%.d,$(call objects,$(MODELED_SRCS) \
	$(filter regress/%,$(ALL_SRCS))))
