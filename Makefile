# GNU make. `make` builds, `make test` tests, `make demo` shows it running.

VERSION =	0.1.0

PREFIX ?=	/usr/local
SYSCONFDIR ?=	/etc
RUNDIR ?=	/run/bgpd
BUILD ?=	build
OS ?=		linux

CFLAGS ?=	-O2 -g
WARNINGS =	-Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes \
		-Wformat=2 -Wpointer-arith -Wvla

COMMON_PKGS =	libbsd-overlay libevent_core
BGPD_PKGS =	$(COMMON_PKGS) libmnl yaml-0.1
BGPCTL_PKGS =	$(COMMON_PKGS) yaml-0.1 zlib

ALL_CPPFLAGS =	-I. -D_GNU_SOURCE -DVERSION='"$(VERSION)"' \
		-DSYSCONFDIR='"$(SYSCONFDIR)"' -DRUNDIR='"$(RUNDIR)"' \
		$(PKG_CFLAGS) $(CPPFLAGS)
ALL_CFLAGS =	-std=c11 $(WARNINGS) $(CFLAGS) $(if $(SANITIZE),$(SANITIZERS))
SANITIZERS =	-O1 -Werror -fsanitize=address,undefined \
		-fno-sanitize-recover=all -fno-omit-frame-pointer
PKG_CFLAGS :=	$(shell pkg-config --cflags $(BGPD_PKGS) zlib 2>/dev/null)
BGPD_LIBS =	$(shell pkg-config --libs $(BGPD_PKGS))
BGPCTL_LIBS =	$(shell pkg-config --libs $(BGPCTL_PKGS)) -lbz2

COMMON_SRCS =	$(wildcard common/*.c common/*/*.c)
BGPD_SRCS =	$(wildcard bgpd/*.c bgpd/*/*.c bgpd/os/$(OS)/*.c)
BGPCTL_SRCS =	$(wildcard bgpctl/*.c)
SRCS =		$(COMMON_SRCS) $(BGPD_SRCS) $(BGPCTL_SRCS)
objects =	$(patsubst %.c,$(BUILD)/obj/%.o,$(1))

.PHONY: all clean
all: $(BUILD)/bgpd $(BUILD)/bgpctl

$(BUILD)/bgpd: $(call objects,$(BGPD_SRCS)) $(BUILD)/libcommon.a
	$(CC) $(ALL_CFLAGS) $(LDFLAGS) -o $@ $^ $(BGPD_LIBS)

$(BUILD)/bgpctl: $(call objects,$(BGPCTL_SRCS)) $(BUILD)/libcommon.a
	$(CC) $(ALL_CFLAGS) $(LDFLAGS) -o $@ $^ $(BGPCTL_LIBS)

$(BUILD)/libcommon.a: $(call objects,$(COMMON_SRCS))
	rm -f $@ && $(AR) rcs $@ $^

UNIT_SRCS =	$(wildcard regress/unit/*_test.c)
.SECONDARY:
$(BUILD)/unit/%: $(BUILD)/obj/regress/unit/%.o $(BUILD)/libtest.a
	@mkdir -p $(@D)
	$(CC) $(ALL_CFLAGS) $(LDFLAGS) -o $@ $^ $(BGPD_LIBS) $(BGPCTL_LIBS) -lcmocka

$(BUILD)/libtest.a: $(call objects,$(filter-out %/main.c,$(SRCS)))
	rm -f $@ && $(AR) qcs $@ $^

$(BUILD)/obj/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(ALL_CPPFLAGS) $(ALL_CFLAGS) -MMD -MP -c -o $@ $<

clean:
	rm -rf $(BUILD)

-include $(patsubst %.o,%.d,$(call objects,$(SRCS) $(UNIT_SRCS)))
