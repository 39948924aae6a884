"""A program on a terminal of its own."""

import fcntl
import os
import pty
import re
import select
import struct
import termios

from .wait import TIMEOUT


class Terminal:
    def __init__(self, host, *argv, **options):
        self.fd, theirs = pty.openpty()
        fcntl.ioctl(theirs, termios.TIOCSWINSZ,
                    struct.pack("4H", 100, 500, 0, 0))
        self.process = host.spawn("setsid", "--ctty", *argv, stdin=theirs,
                                  stdout=theirs, stderr=theirs, **options)
        os.close(theirs)

    def type(self, text):
        os.write(self.fd, text.encode())

    def read(self, until=None):
        """What it shows, as far as that pattern or else to its end."""
        shown = b""
        while until is None or not re.search(until.encode(), shown, re.S):
            assert select.select([self.fd], [], [], TIMEOUT)[0], shown
            try:
                shown += os.read(self.fd, 65536)
            except OSError:
                assert until is None, shown
                break
        return shown.decode(errors="replace").replace("\r\n", "\n")
