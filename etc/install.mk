# Installing.

PREFIX ?=	/usr/local
SBINDIR ?=	$(PREFIX)/sbin
MANDIR ?=	$(PREFIX)/share/man
UNITDIR ?=	$(PREFIX)/lib/systemd/system
SYSUSERSDIR ?=	$(PREFIX)/lib/sysusers.d

.PHONY: install uninstall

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
