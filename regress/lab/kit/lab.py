"""All that one test builds."""

import itertools
import os
import textwrap
from pathlib import Path

from . import isolate, network
from .router import BUILD, Router, neighbor
from .speaker import Speaker

ALLOW_ALL = "allow from any\nallow to any\n"


class Lab:
    def __init__(self):
        assert isolate.inside, "a lab is made only inside isolated()"
        os.environ["PATH"] += ":/usr/sbin:/sbin"
        os.environ.pop("NOTIFY_SOCKET", None)
        os.umask(0o022)
        self.folder = Path("/run/lab")
        self.folder.mkdir()
        self.members = []
        self.lans = []
        self._hosts = itertools.count(1)
        self._networks = itertools.count()

    def host(self, name=None):
        return network.Host(name or f"host{next(self._hosts)}")

    def link(self, a, b):
        return network.link(next(self._networks), a, b)

    def lan(self, *hosts):
        lan = network.Lan(next(self._networks))
        self.lans.append(lan)
        for host in hosts:
            lan.attach(host)
        return lan

    def hosts(self, count):
        """New hosts on a new LAN."""
        hosts = [self.host() for _ in range(count)]
        self.lan(*hosts)
        return hosts

    def _add(self, member):
        self.members.append(member)
        return member

    def daemon(self, kind, host, config, **options):
        name = f"{kind.__name__.lower()}{len(self.members) + 1}"
        return self._add(kind(host, self.folder / name, config, **options))

    def router(self, host, config, start=True, build=BUILD):
        __tracebackhide__ = True
        router = self.daemon(Router, host, config, build=build)
        return router.start() if start else router

    def peer(self, kind, host, config, **options):
        """Starts a Bird, an Frr or an OpenBgpd."""
        __tracebackhide__ = True
        return self.daemon(kind, host, config, **options).start()

    def speaker(self, host, asn, **options):
        return self._add(Speaker(host, asn, **options))

    def star(self, *speakers, asn=65000, config="", settings="",
             rules=ALLOW_ALL, family=4, establish=True, build=BUILD):
        """Returns our router and its neighbors, all on one LAN.

        Each of `speakers` is an AS number, or a dict of Speaker's arguments
        with, perhaps, `settings` and `family` for that neighbor alone.
        """
        __tracebackhide__ = True
        center, *hosts = self.hosts(1 + len(speakers))
        text = f"AS {asn}\nrouter-id {center.ip4}\n{textwrap.dedent(config)}\n"
        made = []
        for host, spec in zip(hosts, speakers):
            spec = dict(spec) if isinstance(spec, dict) else {"asn": spec}
            over = spec.pop("family", family)
            own = spec.pop("settings", "")
            speaker = self.speaker(host, address=host.address(over),
                                   remote=center.address(over), **spec)
            text += neighbor(
                speaker.address, speaker.asn, "passive",
                *(f"announce IPv{f} unicast"
                  for f in spec.get("families") or (4, 6)), settings, own)
            made.append(speaker)
        router = self.router(center, text + textwrap.dedent(rules),
                             build=build)
        if establish and made:
            for speaker in made:
                speaker.establish()
            router.wait_states(made)
        return (router, *made)

    def finish(self):
        """Stops our routers, and fails if anything went wrong unnoticed."""
        __tracebackhide__ = True
        for member in reversed(self.members):
            member.finish()
