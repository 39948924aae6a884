# Compiles and links both programs for OpenBSD and FreeBSD. The second target
# also runs clang-tidy on the files that Linux does not compile.

ZIG ?=		$(BUILD)/zig
BSD_SYSTEMS ?=	openbsd freebsd

.PHONY: bsd-check bsd-lint bsd-tidy

bsd-check bsd-lint:
	@regress/packages install build bsd $(if $(filter bsd-lint,$@),lint)
	@for system in $(BSD_SYSTEMS); do \
		regress/bsd/cross $(ZIG) $$system $(BUILD)/$$system \
		    $(MAKE) $(JOBS) all $(if $(filter bsd-lint,$@),bsd-tidy) || exit; \
	done

# These are for regress/bsd/cross, which says where the system's headers are.
BSD_TIDIED =	$(patsubst %.c,$(BUILD)/bsd-tidy/%, \
		$(filter-out bgpd/os/bsd/wire/%,$(OS_SRCS)))

bsd-tidy: $(BSD_TIDIED)
	@:

$(BUILD)/bsd-tidy/%: $(BUILD)/obj/%.o .clang-tidy
	$(call say,TIDY,$*.c)
	$(Q)clang-tidy --quiet $*.c -- $(TARGET_FLAGS) $(ALL_CPPFLAGS) -std=c11 \
	    $(WARNINGS) -fno-caret-diagnostics
	@touch $@
