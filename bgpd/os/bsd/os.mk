# What the two systems share, and then what each does in its own way.
OS_SRCS :=	$(wildcard $(addprefix bgpd/os/bsd/,*.c wire/*.c $(SYSTEM)/*.c))

RUNDIR ?=	/var/run/bgpd
ifeq ($(SYSTEM),freebsd)
SYSCONFDIR ?=	/usr/local/etc
endif
