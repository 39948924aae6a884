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

bsd-tidy: $(patsubst %.c,$(BUILD)/tidy/%,$(filter-out bgpd/os/bsd/wire/%,$(OS_SRCS)))
	@:
