OS_SRCS :=		$(wildcard bgpd/os/linux/*.c)
OS_CPPFLAGS =		-D_GNU_SOURCE
OS_COMMON_PKGS =	libbsd-overlay
OS_BGPD_PKGS =		libmnl libnftnl libseccomp
