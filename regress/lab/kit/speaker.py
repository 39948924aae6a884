"""A BGP speaker that does only what the test tells it to.

It has one connection at a time. One thread reads and decodes all that
arrives, and another sends KEEPALIVEs once the handshake is done.
"""

import contextlib
import select
import socket
import threading
import time

from . import wire
from .network import family_of, socket_family
from .wait import TIMEOUT, wait_equal, wait_for


class Speaker:
    def __init__(self, host, asn, address=None, remote=None, bgpid=None,
                 holdtime=90, families=(4, 6), as4=True, refresh=True,
                 extended_message=False, extra_capabilities=(), others=(),
                 numbered=False):
        self.host = host
        self.asn = asn
        self.address = address or host.ip4
        self.remote = remote
        self.bgpid = bgpid or host.ip4
        self.holdtime = holdtime
        self.name = f"speaker {self.address}"
        self.capabilities = list(map(wire.multiprotocol, (*families, *others)))
        self._dialect = {"others": others, "numbered": numbered}
        for wanted, code, value in (
                (refresh, wire.CAP_REFRESH, b""),
                (as4, wire.CAP_AS4, wire.u32(asn)),
                (extended_message, wire.CAP_EXTENDED_MESSAGE, b"")):
            if wanted:
                self.capabilities.append(wire.capability(code, value))
        self.capabilities += extra_capabilities

        self.keepalives = True
        self.reading = True
        self.read_limit = float("inf")
        self.on_refresh = None
        self.faults = []
        self.socket = self.listener = None
        self._threads = []
        self._sending = threading.Lock()
        self._forget()

    def _forget(self):
        self.messages = []
        self.octets_read = 0
        self.routes = {}
        self.sent_open = self.received_open = None
        self.closed = False
        self._expected = 0
        self._over = threading.Event()

    # Connections

    def _endpoint(self, address, port):
        """A link-local address is on eth0, unless it ends in %interface."""
        if address.startswith("fe80:") and "%" not in address:
            address += "%eth0"
        with self.host.entered():
            return socket.getaddrinfo(
                address, port, flags=socket.AI_NUMERICHOST)[0][4]

    def bound_socket(self, port=0):
        with self.host.entered():
            sock = socket.socket(socket_family(self.address))
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        sock.settimeout(TIMEOUT)
        sock.bind(self._endpoint(self.address, port))
        return sock

    def open_tcp(self, remote=None, port=179, sock=None):
        """Connects, and sends nothing. `sock` is from bound_socket()."""
        self.remote = remote or self.remote
        sock = sock or self.bound_socket()
        sock.connect(self._endpoint(self.remote, port))
        return self._attach(sock)

    def listen(self, port=179):
        self.listener = self.bound_socket(port)
        self.listener.listen()
        return self

    def accept(self):
        """Takes the next connection, and sends nothing."""
        sock, _ = self.listener.accept()
        sock.settimeout(TIMEOUT)
        return self._attach(sock)

    def _attach(self, sock):
        self.close()
        self._forget()
        self.socket = sock
        self._start(self._read)
        return self

    def _start(self, function):
        self._threads.append(threading.Thread(target=function, daemon=True))
        self._threads[-1].start()

    def close(self):
        """Hangs up without a NOTIFICATION."""
        if self.socket is None:
            return
        self._over.set()
        with contextlib.suppress(OSError):
            self.socket.shutdown(socket.SHUT_RDWR)
        while self._threads:
            self._threads.pop().join()
        self.socket.close()
        self.socket = None

    def handshake(self, message=None, **fields):
        """Exchanges OPENs and KEEPALIVEs. The arguments are send_open()'s."""
        __tracebackhide__ = True
        self.send_open(message, **fields)
        self.expect(wire.Open)
        self.send(wire.keepalive())
        self.expect(wire.Keepalive)
        self.start_keepalives()
        return self

    def connect(self, remote=None, port=179):
        """Connects until the other side accepts and sends its OPEN.

        It must be willing to speak first, so no DelayOpen is cut short.
        """
        __tracebackhide__ = True

        def answered():
            try:
                self.open_tcp(remote, port)
            except ConnectionError:
                return False
            wait_for(lambda: self.messages or self.closed, "an OPEN")
            return self.received_open
        wait_for(answered, f"{remote or self.remote} to take a connection")
        return self

    def establish(self, remote=None, port=179, **fields):
        __tracebackhide__ = True
        return self.connect(remote, port).handshake(**fields)

    # What was agreed

    def _both_have(self, code):
        return all(side and side.capability(code) is not None
                   for side in (self.sent_open, self.received_open))

    @property
    def as4(self):
        return self._both_have(wire.CAP_AS4)

    @property
    def message_limit(self):
        extended = self._both_have(wire.CAP_EXTENDED_MESSAGE)
        return wire.EXTENDED_MAX if extended else wire.MESSAGE_MAX

    @property
    def ibgp(self):
        return self.received_open.asn == self.asn

    # Sending

    def send(self, data):
        """Sends any bytes. The time limit is for a stall, not the whole."""
        with self._sending:
            rest = memoryview(data)
            while rest:
                rest = rest[self.socket.send(rest):]

    def open_message(self, **fields):
        """Our OPEN; `fields` override the arguments of wire.open_message()."""
        return wire.open_message(**{
            "asn": self.asn, "bgpid": self.bgpid, "holdtime": self.holdtime,
            "capabilities": self.capabilities, **fields})

    def send_open(self, message=None, **fields):
        message = message or self.open_message(**fields)
        with contextlib.suppress(wire.Malformed):
            self.sent_open = wire.Open(message[wire.HEADER_SIZE:])
        self.send(message)

    def start_keepalives(self):
        holdtime = min(side.holdtime for side in
                       (self.sent_open, self.received_open) if side)

        def keep_alive():
            with contextlib.suppress(OSError):
                while not self._over.wait(holdtime / 6):
                    if self.keepalives:
                        self.send(wire.keepalive())
        if holdtime != 0:
            self._start(keep_alive)

    def _usual(self):
        if self.ibgp:
            return {"path": [], "localpref": 100, "as4": self.as4}
        return {"path": [self.asn], "as4": self.as4}

    def attributes(self, **values):
        """A sound attribute list for IPv4 routes, changed by `values`."""
        return wire.attributes(
            **{**self._usual(), "nexthop": self.host.ip4, **values})

    def announcements(self, *prefixes, **values):
        """The bytes that announce() would send."""
        return b"".join(
            wire.announcements(some, **{
                **self._usual(), "nexthop": self.host.address(family),
                **values})
            for family, some in _by_family(prefixes))

    def announce(self, *prefixes, **values):
        self.send(self.announcements(*prefixes, **values))

    def withdraw(self, *prefixes):
        for _, some in _by_family(prefixes):
            self.send(wire.withdrawals(some))

    # Receiving

    def _read(self):
        pending = b""
        readable = select.poll()
        readable.register(self.socket, select.POLLIN)
        while not self._over.is_set():
            readable.poll()
            if not self.reading or self.octets_read >= self.read_limit:
                time.sleep(0.02)
                continue
            try:
                data = self.socket.recv(1 << 18)
            except OSError:
                break
            if not data:
                break
            pending = self._take_messages(pending + data)
            self.octets_read += len(data)
        self.closed = True

    def _take_messages(self, data):
        """Returns what is left after the last whole message."""
        at = 0
        while len(data) - at >= wire.HEADER_SIZE:
            size = max(data[at + 16] << 8 | data[at + 17], wire.HEADER_SIZE)
            if len(data) - at < size:
                break
            try:
                self._take(data[at:at + size])
            except wire.Malformed as fault:
                self.faults.append(f"{fault}: {data[at:at + size].hex()}")
            at += size
        return data[at:]

    def _take(self, data):
        if len(data) > wire.MESSAGE_MAX and len(data) > self.message_limit:
            raise wire.Malformed(f"a message of {len(data)} octets")
        message = wire.decode(data, self.as4, **self._dialect)
        if isinstance(message, wire.Open):
            self.received_open = message
        elif isinstance(message, wire.Update):
            for prefix in message.withdrawn:
                self.routes.pop(prefix, None)
            self.routes.update(message.announced)
        self.messages.append(message)
        if (self.on_refresh and isinstance(message, wire.RouteRefresh)
                and message.subtype == 0):
            threading.Thread(target=self._answer, args=[message.afi],
                             daemon=True).start()

    def _answer(self, afi):
        with contextlib.suppress(OSError, AttributeError):
            self.on_refresh(4 if afi == 1 else 6)

    def received(self, kind):
        """This connection's messages of one class, such as wire.Update."""
        return [m for m in self.messages if isinstance(m, kind)]

    def expect(self, kind, timeout=TIMEOUT):
        """Returns the next message of this class, passing over others."""
        __tracebackhide__ = True

        def arrived():
            closed = self.closed
            while self._expected < len(self.messages):
                self._expected += 1
                if isinstance(self.messages[self._expected - 1], kind):
                    return True
            assert not closed, (f"{self.name} expected {kind.__name__}, but "
                                f"was cut off after {self.messages[-3:]}")
        wait_for(arrived, f"{kind.__name__} at {self.name}", timeout)
        return self.messages[self._expected - 1]

    def expect_notification(self, code, subcode=None, data=None):
        """Waits for this NOTIFICATION and the hang-up, and returns it."""
        __tracebackhide__ = True
        got = self.expect(wire.Notification)
        wanted = wire.Notification(
            code, got.subcode if subcode is None else subcode,
            got.data if data is None else data)
        assert got == wanted, f"{self.name} expected {wanted}, and got {got}"
        self.wait_closed()
        return got

    def wait_closed(self):
        __tracebackhide__ = True
        wait_for(lambda: self.closed, f"{self.name} to be cut off")

    def wait_route(self, prefix, **values):
        """Returns the route once it is here, with these values if any."""
        __tracebackhide__ = True
        route = None

        def present_values():
            nonlocal route
            route = self.routes.get(prefix)
            return route and {key: getattr(route, key) for key in values}
        wait_equal(present_values, values)
        return route

    def has_end_of_rib(self, family=4):
        return any(m.ends(family) for m in self.received(wire.Update))

    def wait_withdrawn(self, prefix):
        __tracebackhide__ = True
        wait_for(lambda: prefix not in self.routes,
                 f"{prefix} to leave {self.name}")

    def wait_prefixes(self, *prefixes):
        """Waits until it holds these and no others."""
        __tracebackhide__ = True
        wait_equal(lambda: set(self.routes), set(prefixes))

    def finish(self):
        __tracebackhide__ = True
        self.reading = True
        assert not self.faults, f"{self.name} was sent {self.faults[0]}"

    def transcript(self):
        return "\n".join(map(repr, self.messages[-20:] + self.faults[:5]))


def _by_family(prefixes):
    for family in 4, 6:
        if some := [p for p in prefixes if family_of(p) == family]:
            yield family, some
