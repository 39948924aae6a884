# GNU make. V=1 shows the commands.
#
#	make			build/bgpd and build/bgpctl
#	make demo		three routers and a failover, on a private network
#	make test		unit and lab tests, under ASan and UBSan
#	make released		the released versions, which the tests compare with
#	make test-new-peers	lab tests against Debian 13's FRR and OpenBGPD
#	make test-vm		the IPsec and VPN tests, under Debian's kernel in qemu
#	make test-service	the package under systemd, in a fresh Debian system
#	make bsd-check		compile and link for OpenBSD and FreeBSD
#	make fuzz		each parser under libFuzzer, for FUZZ_SECONDS
#	make soak		the model test and many crashes, for SOAK_MINUTES
#	make coverage		the share of lines that the tests run
#	make bench		speed and memory, beside other daemons; takes BENCH
#	make lint		the formatter, the linters and the compiler's warnings
#	make install		also uninstall; take DESTDIR, PREFIX and SYSCONFDIR
#	make deb		a Debian package, in build/
#	make dist		the last commit as a tarball, in build/

VERSION =	0.1.0

# The system to build for, and the directory of bgpd/os/ that serves it.
HOST :=		$(shell uname -s | tr '[:upper:]' '[:lower:]')
SYSTEM ?=	$(HOST)
OS_linux =	linux
OS_openbsd =	bsd
OS_freebsd =	bsd
OS :=		$(or $(OS_$(SYSTEM)),$(error SYSTEM is "$(SYSTEM)", but bgpd \
		builds only for linux, openbsd and freebsd))

BUILD ?=	build
PKG_CONFIG ?=	pkg-config
PYTHON ?=	/usr/bin/python3

CFLAGS ?=	-O2 -g
WARNINGS =	-Wall -Wextra -Wshadow -Wstrict-prototypes \
		-Wmissing-prototypes -Wformat=2 -Wpointer-arith -Wvla
HARDENING ?=	-fPIE -fstack-protector-strong
LD_HARDENING ?=	-pie -Wl,-z,relro,-z,now
# It needs the optimizer, and would hide calls from the sanitizers.
FORTIFY =	$(if $(filter-out -O0,$(lastword $(filter -O%,$(CFLAGS)))), \
		$(if $(findstring _FORTIFY_SOURCE,$(CPPFLAGS) $(CFLAGS)),, \
		-U_FORTIFY_SOURCE -D_FORTIFY_SOURCE=2))
SANITIZERS =	-O1 -fsanitize=address,undefined -fno-sanitize-recover=all \
		-fno-omit-frame-pointer
# One runtime starts, and looks for leaks, sooner than GCC's shared two.
RUNTIME =	$(if $(findstring clang,$(shell $(CC) --version)),, \
		-static-libasan -static-libubsan)

include bgpd/os/$(OS)/os.mk

SYSCONFDIR ?=	/etc
RUNDIR ?=	/run/bgpd

COMMON_PKGS =	$(OS_COMMON_PKGS) libevent_core yaml-0.1
BGPD_PKGS =	$(COMMON_PKGS) libevent_extra $(OS_BGPD_PKGS)
BGPCTL_PKGS =	$(COMMON_PKGS) zlib
PKG_CFLAGS :=	$(shell $(PKG_CONFIG) --cflags $(BGPD_PKGS) zlib 2>/dev/null)
BGPD_LIBS =	$(shell $(PKG_CONFIG) --libs $(BGPD_PKGS)) -lm
BGPCTL_LIBS =	$(shell $(PKG_CONFIG) --libs $(BGPCTL_PKGS)) -lbz2

ALL_CPPFLAGS =	-I. $(OS_CPPFLAGS) -DVERSION='"$(VERSION)"' \
		-DSYSCONFDIR='"$(SYSCONFDIR)"' -DRUNDIR='"$(RUNDIR)"' \
		$(PKG_CFLAGS) $(CPPFLAGS)
ALL_CFLAGS =	-std=c11 $(WARNINGS) $(HARDENING) $(CFLAGS) \
		$(if $(SANITIZE),$(SANITIZERS),$(FORTIFY)) \
		$(if $(SANITIZE)$(WERROR),-Werror)

COMMON_SRCS :=	$(wildcard common/*.c common/*/*.c)
BGPD_SRCS :=	$(wildcard bgpd/*.c bgpd/*/*.c) \
		$(filter-out bgpd/os/%,$(wildcard bgpd/*/*/*.c)) $(OS_SRCS)
BGPCTL_SRCS :=	$(wildcard bgpctl/*.c bgpctl/*/*.c)
# The coding of BSD's kernel messages does no I/O, so any system can test it.
WIRE_SRCS :=	$(filter-out $(OS_SRCS),$(wildcard bgpd/os/bsd/wire/*.c))
SRCS =		$(COMMON_SRCS) $(BGPD_SRCS) $(BGPCTL_SRCS) $(WIRE_SRCS)

PROGRAMS =	$(BUILD)/bgpd $(BUILD)/bgpctl
MANUALS =	$(wildcard man/*.[1-9])

objects =	$(patsubst %.c,$(BUILD)/obj/%.o,$(1))
Q =		$(if $(V),,@)
say =		@mkdir -p $(@D)$(if $(V),, && printf '  %-5s %s\n' $(1) $(2))
link =		$(CC) $(ALL_CFLAGS) $(if $(SANITIZE),$(RUNTIME)) \
		$(LD_HARDENING) $(LDFLAGS) -o $@ $(filter %.o,$^) $(filter %.a,$^)

# For the targets that run make again: use every core, unless told a number.
MAKEFLAGS +=	--no-print-directory
JOBS =		$(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc))

export CC PKG_CONFIG PYTHON
export PYTHONDONTWRITEBYTECODE = 1

.PHONY: all packages clean
.DELETE_ON_ERROR:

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
SETTINGS =	$(VERSION) $(SYSTEM) $(SYSCONFDIR) $(RUNDIR) $(HARDENING) $(SANITIZE)
$(BUILD)/settings: packages
	@mkdir -p $(@D)
	@echo $(SETTINGS) | cmp -s - $@ || echo $(SETTINGS) >$@

packages:
	@$(if $(filter linux,$(SYSTEM)),regress/packages check build,:)

clean:
	rm -rf $(BUILD)

-include $(patsubst %.o,%.d,$(call objects,$(SRCS)))

include etc/install.mk etc/release.mk regress/tests.mk regress/bsd/check.mk
