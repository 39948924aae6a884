# The tarball and the Debian package.

RELEASE =	bgpd-$(VERSION)
DEB =		$(abspath $(BUILD))/deb

.PHONY: dist deb

dist:
	@mkdir -p $(BUILD)
	git archive --prefix=$(RELEASE)/ -o $(BUILD)/$(RELEASE).tar.gz HEAD

# debhelper wants debian/ at the top of a tree, so it is given one of its own.
deb:
	@regress/packages install build deb
	@rm -rf $(DEB)/tree $(DEB)/bgpd_* && mkdir -p $(DEB)/tree
	@cp -R etc/debian README.md $(DEB)/tree
	@sed -e 's/@VERSION@/$(VERSION)/' \
	    -e "s/@MAINTAINER@/$$(sed -n 's/^Maintainer: //p' etc/debian/control | \
		sed 's/[/&]/\\&/g')/" \
	    -e "s/@DATE@/$$(date -Ru -d @$(RELEASE_TIME))/" \
	    etc/debian/changelog >$(DEB)/tree/debian/changelog
	cd $(DEB)/tree && SOURCE=$(CURDIR) dpkg-buildpackage -b -d -uc -us
	@cp $(DEB)/bgpd_$(VERSION)_*.deb $(BUILD)
	@ls $(BUILD)/bgpd_$(VERSION)_*.deb

RELEASE_TIME =	$(or $(SOURCE_DATE_EPOCH),$(shell git log -1 --format=%ct \
		2>/dev/null || date -r Makefile +%s))
