# GNU make. V=1 shows the commands.
#
#	make			build/bgpd and build/bgpctl
#	make demo		three routers and a failover, on a private network
#	make test		unit and lab tests, under ASan and UBSan
#	make test-new-peers	lab tests against Debian 13's FRR and OpenBGPD
#	make test-vm		the IPsec and VPN tests, under Debian's kernel in qemu
#	make fuzz		each parser under libFuzzer, for FUZZ_SECONDS
#	make soak		the model test and many crashes, for SOAK_MINUTES
#	make coverage		the share of lines that the tests run
#	make bench		speed and memory, beside other daemons; takes BENCH
#	make lint		the formatter, the linters and the compiler's warnings
#	make install		also uninstall; both take DESTDIR

VERSION =	0.1.0

PREFIX ?=	/usr/local
SBINDIR ?=	$(PREFIX)/sbin
MANDIR ?=	$(PREFIX)/share/man
UNITDIR ?=	$(PREFIX)/lib/systemd/system
SYSUSERSDIR ?=	$(PREFIX)/lib/sysusers.d
SYSCONFDIR ?=	/etc
RUNDIR ?=	/run/bgpd

BUILD ?=	build
OS ?=		linux
PKG_CONFIG ?=	pkg-config
PYTHON ?=	/usr/bin/python3
DEBIAN13 ?=	$(BUILD)/debian13
VM ?=		$(BUILD)/vm
FUZZ_SECONDS ?=	300
FUZZ_FLAGS ?=	-max_total_time=$(FUZZ_SECONDS)
SOAK_MINUTES ?=	15

CFLAGS ?=	-O2 -g
WARNINGS =	-Wall -Wextra -Wshadow -Wstrict-prototypes \
		-Wmissing-prototypes -Wformat=2 -Wpointer-arith -Wvla
SANITIZERS =	-O1 -fsanitize=address,undefined -fno-sanitize-recover=all \
		-fno-omit-frame-pointer
# The counters are mapped from a file at the start, since no child can open one.
COUNTING =	-O1 -fcoverage-mapping -mllvm -runtime-counter-relocation \
		-fprofile-instr-generate=$(abspath $(BUILD))/coverage/counts/%m%c \
		-Wno-unused-command-line-argument
# One runtime starts, and looks for leaks, sooner than GCC's shared two.
RUNTIME =	$(if $(findstring clang,$(shell $(CC) --version)),, \
		-static-libasan -static-libubsan)

COMMON_PKGS =	libbsd-overlay libevent_core yaml-0.1
BGPD_PKGS =	$(COMMON_PKGS) libevent_extra libmnl libnftnl libseccomp
BGPCTL_PKGS =	$(COMMON_PKGS) zlib
PKG_CFLAGS :=	$(shell $(PKG_CONFIG) --cflags $(BGPD_PKGS) zlib 2>/dev/null)
BGPD_LIBS =	$(shell $(PKG_CONFIG) --libs $(BGPD_PKGS))
BGPCTL_LIBS =	$(shell $(PKG_CONFIG) --libs $(BGPCTL_PKGS)) -lbz2

ALL_CPPFLAGS =	-I. -D_GNU_SOURCE -DVERSION='"$(VERSION)"' \
		-DSYSCONFDIR='"$(SYSCONFDIR)"' -DRUNDIR='"$(RUNDIR)"' \
		$(PKG_CFLAGS) $(CPPFLAGS)
ALL_CFLAGS =	-std=c11 $(WARNINGS) $(CFLAGS) $(if $(SANITIZE),$(SANITIZERS)) \
		$(if $(SANITIZE)$(WERROR),-Werror)

COMMON_SRCS :=	$(wildcard common/*.c common/*/*.c)
BGPD_SRCS :=	$(wildcard bgpd/*.c bgpd/*/*.c bgpd/os/$(OS)/*.c)
BGPCTL_SRCS :=	$(wildcard bgpctl/*.c bgpctl/*/*.c)
UNIT_SRCS :=	$(wildcard regress/unit/*_test.c)
TOOL_SRCS :=	$(wildcard regress/lab/*.c)
BENCH_SRCS :=	$(wildcard regress/bench/*.c)
FUZZ_SRCS :=	$(wildcard regress/fuzz/*.c)
SRCS =		$(COMMON_SRCS) $(BGPD_SRCS) $(BGPCTL_SRCS)
ALL_SRCS =	$(SRCS) $(UNIT_SRCS) $(TOOL_SRCS) $(BENCH_SRCS) $(FUZZ_SRCS)

PROGRAMS =	$(BUILD)/bgpd $(BUILD)/bgpctl
TEST_PROGRAMS =	$(patsubst regress/%.c,$(BUILD)/%,$(UNIT_SRCS) $(TOOL_SRCS))
MANUALS =	$(wildcard man/*.[1-9])
SCRIPTS =	.ci/run regress/packages regress/debian13 regress/vm \
		regress/coverage regress/fuzz/run

objects =	$(patsubst %.c,$(BUILD)/obj/%.o,$(1))
Q =		$(if $(V),,@)
say =		@mkdir -p $(@D)$(if $(V),, && printf '  %-5s %s\n' $(1) $(2))
link =		$(CC) $(ALL_CFLAGS) $(if $(SANITIZE),$(RUNTIME)) $(LDFLAGS) \
		-o $@ $^

# For the targets that run make again: use every core, unless told a number.
MAKEFLAGS +=	--no-print-directory
JOBS =		$(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc))

export CC PKG_CONFIG PYTHON
export PYTHONDONTWRITEBYTECODE = 1

.PHONY: all packages demo test test-programs test-new-peers test-vm bench \
	fuzz soak coverage lint lint-c install uninstall clean
.DELETE_ON_ERROR:

# Building

all: $(PROGRAMS)
	@:

$(BUILD)/bgpd: $(call objects,$(BGPD_SRCS)) $(BUILD)/libcommon.a
	$(call say,LINK,$@)
	$(Q)$(link) $(BGPD_LIBS) $(LDLIBS)

$(BUILD)/bgpctl: $(call objects,$(BGPCTL_SRCS)) $(BUILD)/libcommon.a
	$(call say,LINK,$@)
	$(Q)$(link) $(BGPCTL_LIBS) $(LDLIBS)

$(BUILD)/libcommon.a: $(call objects,$(COMMON_SRCS))
$(BUILD)/libtest.a: $(call objects,$(filter-out %/main.c,$(SRCS)))
$(BUILD)/libcommon.a $(BUILD)/libtest.a:
	$(call say,AR,$@)
	$(Q)rm -f $@ && $(AR) qcs $@ $^

$(BUILD)/obj/%.o: %.c $(BUILD)/settings
	$(call say,CC,$<)
	$(Q)$(CC) $(ALL_CPPFLAGS) $(ALL_CFLAGS) -MMD -MP -c -o $@ $<

# Rewritten only when one of these changes, which rebuilds everything.
SETTINGS =	$(VERSION) $(SYSCONFDIR) $(RUNDIR) $(SANITIZE)
$(BUILD)/settings: packages
	@mkdir -p $(@D)
	@echo $(SETTINGS) | cmp -s - $@ || echo $(SETTINGS) >$@

packages:
	@regress/packages check build

clean:
	rm -rf $(BUILD)

-include $(patsubst %.o,%.d,$(call objects,$(ALL_SRCS)))

# Trying it out

demo:
	@regress/packages install build lab
	@$(MAKE) $(JOBS) all
	@BGPD_BUILD=$(BUILD) $(PYTHON) regress/lab/demo.py

test:
	@regress/packages install build lab test peers
	@$(MAKE) $(JOBS) BUILD=$(BUILD)/san SANITIZE=yes all test-programs
	@BGPD_BUILD=$(BUILD)/san $(PYTHON) regress/run.py $(TESTS)

test-new-peers:
	@regress/packages install build lab test
	@regress/debian13 $(DEBIAN13)
	@BGPD_DEBIAN13=$(abspath $(DEBIAN13)) $(MAKE) test \
	    TESTS='$(addprefix regress/lab/,new_peers.py test_openbgpd_policy.py)'

test-vm:
	@regress/packages install build lab test peers vm
	@$(MAKE) $(JOBS) all
	@regress/vm $(VM) env BGPD_BUILD=$(BUILD) BGPD_TEST_WORKERS=2 $(PYTHON) \
	    -B regress/run.py $(or $(TESTS),$(addprefix regress/lab/,test_ipsec.py test_vpn.py))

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
	    -rP regress/lab/test_model.py -k killed
	@BGPD_SOAK=$(SOAK_MINUTES) $(MAKE) test \
	    TESTS='-rP regress/lab/test_model.py -k settles'

coverage:
	@regress/packages install build lab test peers fuzz coverage
	@$(MAKE) $(JOBS) BUILD=$(BUILD)/coverage CC=clang CFLAGS='$(COUNTING)' \
	    all test-programs
	@regress/coverage $(BUILD)/coverage $(PYTHON) regress/run.py

test-programs: $(TEST_PROGRAMS)
	@:

$(TEST_PROGRAMS): $(BUILD)/%: $(BUILD)/obj/regress/%.o $(BUILD)/libtest.a
	$(call say,LINK,$@)
	$(Q)$(link) $(BGPD_LIBS) $(BGPCTL_LIBS) -lcmocka $(LDLIBS)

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
	flake8 regress
	mandoc -Tlint -Wwarning $(MANUALS)
	@$(MAKE) $(JOBS) -k -Otarget BUILD=$(BUILD)/lint WERROR=yes lint-c

lint-c: $(call objects,$(ALL_SRCS)) $(ALL_SRCS:%.c=$(BUILD)/tidy/%)
	@:

$(BUILD)/tidy/%: $(BUILD)/obj/%.o .clang-tidy
	$(call say,TIDY,$*.c)
	$(Q)clang-tidy --quiet $*.c -- $(ALL_CPPFLAGS) -std=c11 $(WARNINGS) \
	    -fno-caret-diagnostics
	@touch $@

# Installing

CONFIG =	$(DESTDIR)$(SYSCONFDIR)/bgpd.conf
UNIT =		$(DESTDIR)$(UNITDIR)/bgpd.service
SYSUSERS =	$(DESTDIR)$(SYSUSERSDIR)/bgpd.conf
manual =	$(DESTDIR)$(MANDIR)/man$(subst .,,$(suffix $(1)))/$(notdir $(1))

# Copies a text file, and puts the chosen paths in place of the default ones.
define install_text
sed -e 's|/usr/local/sbin/|$(SBINDIR)/|g' -e 's|/run/bgpd|$(RUNDIR)|g' \
    -e 's|/etc/bgpd\.|$(SYSCONFDIR)/bgpd.|g' $(1) | \
    install -D -m 644 /dev/stdin "$(2)"

endef

install: all
	install -D -t "$(DESTDIR)$(SBINDIR)" $(PROGRAMS)
	@$(foreach m,$(MANUALS),$(call install_text,$(m),$(call manual,$(m))))
	@$(call install_text,etc/bgpd.service,$(UNIT))
	@$(call install_text,etc/bgpd.sysusers,$(SYSUSERS))
	test -e "$(CONFIG)" -o -L "$(CONFIG)" || \
	    install -D -m 600 etc/bgpd.conf "$(CONFIG)"

# A configuration that has been edited stays.
uninstall:
	rm -f "$(DESTDIR)$(SBINDIR)/bgpd" "$(DESTDIR)$(SBINDIR)/bgpctl"
	rm -f $(foreach m,$(MANUALS),"$(call manual,$(m))")
	rm -f "$(UNIT)" "$(SYSUSERS)"
	! cmp -s etc/bgpd.conf "$(CONFIG)" || rm "$(CONFIG)"
