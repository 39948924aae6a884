# Installing, with no more than the install(1) and sed(1) of any system offer.

PREFIX ?=	/usr/local
SBINDIR ?=	$(PREFIX)/sbin
DATADIR ?=	$(PREFIX)/share
BASHDIR ?=	$(DATADIR)/bash-completion/completions
ZSHDIR ?=	$(DATADIR)/zsh/site-functions

# A row of SERVICE or TEXTS is SOURCE:DESTINATION.
ifeq ($(SYSTEM),linux)
EXAMPLESDIR ?=	$(DATADIR)/doc/bgpd/examples
UNITDIR ?=	$(PREFIX)/lib/systemd/system
SYSUSERSDIR ?=	$(PREFIX)/lib/sysusers.d
TMPFILESDIR ?=	$(PREFIX)/lib/tmpfiles.d
NETWORKDDIR ?=	$(PREFIX)/lib/systemd/networkd.conf.d
SERVICE =	etc/bgpd.service:$(UNITDIR)/bgpd.service \
		etc/bgpd.networkd:$(NETWORKDDIR)/bgpd.conf \
		etc/bgpd.sysusers:$(SYSUSERSDIR)/bgpd.conf \
		etc/bgpd.tmpfiles:$(TMPFILESDIR)/bgpd.conf
else ifeq ($(SYSTEM),openbsd)
MANDIR ?=	$(PREFIX)/man
SERVICE =	etc/rc.openbsd:/etc/rc.d/bgpd_local
# Root's PATH finds the base system's programs first, so ours get a second name.
ALIASED =	bgpd bgpctl
else
SERVICE =	etc/rc.freebsd:$(PREFIX)/etc/rc.d/bgpd
endif
MANDIR ?=	$(DATADIR)/man
EXAMPLESDIR ?=	$(DATADIR)/examples/bgpd

TEXTS =		$(SERVICE) \
		$(foreach m,$(MANUALS), \
		    $(m):$(MANDIR)/man$(subst .,,$(suffix $(m)))/$(notdir $(m))) \
		$(foreach e,etc/bgpd.conf etc/bgpd.yaml etc/bgpd-alerts.yml \
		    $(wildcard etc/examples/*), \
		    $(e):$(EXAMPLESDIR)/$(notdir $(e))) \
		etc/bgpctl.bash:$(BASHDIR)/bgpctl etc/bgpctl.zsh:$(ZSHDIR)/_bgpctl
CONFIG =	$(DESTDIR)$(SYSCONFDIR)/bgpd.conf

source =	$(firstword $(subst :, ,$(1)))
destination =	$(DESTDIR)$(lastword $(subst :, ,$(1)))

# Prints a file with the chosen paths in place of the default ones.
localize =	sed -E -e 's,/usr/local/sbin/,$(SBINDIR)/,g' \
		-e 's,/usr/local/share/doc/bgpd/examples,$(EXAMPLESDIR),g' \
		-e 's,(^|[^a-z])/run/bgpd,\1$(RUNDIR),g' \
		-e 's,(^|[^a-z])/etc/bgpd\.,\1$(SYSCONFDIR)/bgpd.,g'

# The source, the destination and its mode.
define install_text
$(Q)umask 022 && mkdir -p "$$(dirname "$(2)")"
$(Q)rm -f "$(2)" && $(localize) $(1) >"$(2)" && chmod $(3) "$(2)"

endef
install_row =	$(call install_text,$(call source,$(1)),$(call destination,$(1)), \
		$(if $(filter etc/rc.%,$(1)),555,644))

.PHONY: install uninstall

install: all
	$(Q)umask 022 && mkdir -p "$(DESTDIR)$(SBINDIR)" "$(DESTDIR)$(SYSCONFDIR)"
	install -m 755 $(PROGRAMS) "$(DESTDIR)$(SBINDIR)"
	$(Q)$(foreach p,$(ALIASED),ln -sf $(p) "$(DESTDIR)$(SBINDIR)/$(p)_local" &&) :
	$(foreach row,$(TEXTS),$(call install_row,$(row)))
	test -e "$(CONFIG)" || test -L "$(CONFIG)" || \
	    install -m 600 etc/bgpd.conf "$(CONFIG)"

# A configuration that has been edited stays.
uninstall:
	rm -f "$(DESTDIR)$(SBINDIR)/bgpd" "$(DESTDIR)$(SBINDIR)/bgpctl"
	$(Q)rm -f $(foreach row,$(TEXTS),"$(call destination,$(row))") \
	    $(foreach p,$(ALIASED),"$(DESTDIR)$(SBINDIR)/$(p)_local")
	$(Q)rmdir "$(DESTDIR)$(EXAMPLESDIR)" "$(DESTDIR)$(DATADIR)/doc/bgpd" \
	    2>/dev/null || :
	! cmp -s etc/bgpd.conf "$(CONFIG)" || rm "$(CONFIG)"
