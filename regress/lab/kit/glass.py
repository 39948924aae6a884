"""OpenBGPD's looking glass, bgplgd, and a web server's side of FastCGI."""

import os
import shutil
import socket
import struct
from pathlib import Path

import pytest

from .daemon import Daemon
from .router import assert_no_report
from .wait import TIMEOUT

BEGIN_REQUEST, END_REQUEST, PARAMS, STDIN, STDOUT, STDERR = 1, 3, 4, 5, 6, 7
HEADER = struct.Struct("!BBHHBx")


def _record(kind, body=b""):
    return HEADER.pack(1, kind, 1, len(body), 0) + body


def _pair(name, value):
    lengths = struct.pack("!II", 1 << 31 | len(name), 1 << 31 | len(value))
    return lengths + (name + value).encode()


class Glass(Daemon):
    """Its configuration is a bgpctl, and the socket for that to use."""

    PROGRAM = "/usr/sbin/bgplgd"

    def __init__(self, host, folder, config):
        if not Path(self.PROGRAM).exists() or os.geteuid() != 0:
            pytest.skip(f"{self.PROGRAM} must be installed, and needs root")
        super().__init__(host, folder)
        self.socket = folder / "fastcgi"
        program, self.control = config

        # It runs as a user who may not be able to reach the build.
        self.bgpctl = shutil.copy(program, folder)
        os.chmod(self.bgpctl, 0o755)

    def start(self):
        self._launch([self.PROGRAM, "-d", "-U", "root", "-p", self.bgpctl,
                      "-S", self.control, "-s", self.socket], self._listens)
        return self

    def _listens(self):
        with socket.socket(socket.AF_UNIX) as link:
            return link.connect_ex(str(self.socket)) == 0

    def get(self, url):
        """The body of an answer that came with no error."""
        path, _, query = url.partition("?")
        streams = {STDOUT: b"", STDERR: b"", END_REQUEST: b""}
        with socket.socket(socket.AF_UNIX) as link:
            link.settimeout(TIMEOUT)
            link.connect(str(self.socket))
            link.sendall(
                _record(BEGIN_REQUEST, struct.pack("!H6x", 1)) +
                _record(PARAMS, _pair("REQUEST_METHOD", "GET") +
                        _pair("PATH_INFO", path) +
                        _pair("QUERY_STRING", query)) +
                _record(PARAMS) + _record(STDIN))
            answer = link.makefile("rb")
            while not streams[END_REQUEST]:
                _, kind, _, length, padding = HEADER.unpack(
                    answer.read(HEADER.size))
                streams[kind] += answer.read(length + padding)[:length]
        head, _, body = streams[STDOUT].decode().partition("\r\n\r\n")
        assert_no_report(streams[STDERR].decode())
        assert "Status:" not in head and '"FAILED"' not in body, (url, streams)
        return body
