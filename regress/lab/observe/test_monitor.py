"""Decoded messages: `bgpctl monitor`, `log messages` and `log updates`."""

import json
import signal
import subprocess

import yaml

from kit import wait_equal, wait_for, wire
from kit.router import BGPCTL, assert_no_report

HOSTILE = 'a"\\\x1b[2J\n\u202e{x}'
ESCAPED = r'a"\\x1b[2J\x0a\xe2\x80\xae{x}'


def monitor(router, *words):
    """A running monitor, which has printed its first line."""
    process = router.host.spawn(
        BGPCTL, "-s", router.socket, *words, text=True,
        stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    process.first = process.stdout.readline()
    return process


def read_until(process, text):
    lines = []
    for line in process.stdout:
        lines.append(line)
        if text in line:
            return lines
    raise AssertionError(f"no {text!r} in {lines[-20:]}")


def ending(process):
    _, errors = process.communicate()
    assert_no_report(errors)
    return process.returncode, errors


def flood(speaker, count):
    attributes = speaker.attributes()
    speaker.send(b"".join(
        wire.update(attributes, bytes([24, 11, n >> 8, n & 255]))
        for n in range(count)))


def received(router, speaker):
    return router.neighbor(speaker)["stats"]["prefixes"]["received"]


def test_a_session_from_start_to_end(lab):
    version = wire.capability(75, HOSTILE.encode())
    router, a, b = lab.star(
        dict(asn=65001, extra_capabilities=[version], settings="log messages"),
        dict(asn=65002, settings="log updates"), establish=False)
    as_json = monitor(router, "-j", "monitor", a.address)
    as_yaml = monitor(router, "-y", "monitor", a.address)
    as_text = monitor(router, "monitor")
    assert json.loads(as_json.first)["event"] == "start"

    b.establish()
    a.establish()
    a.announce("198.51.100.0/24", med=5)
    b.wait_route("198.51.100.0/24")
    words = HOSTILE.encode()
    a.send(wire.notification(6, 2, bytes([len(words)]) + words))

    last = "they shut the session down"
    events = [json.loads(line) for line in read_until(as_json, last)]
    assert {e["neighbor"] for e in events} == {a.address}
    seen = {(e.get("direction"), e.get("type")): e for e in events}
    assert {("sent", "OPEN"), ("sent", "KEEPALIVE")} <= set(seen)
    assert seen["received", "OPEN"]["capabilities"][-1]["value"] == HOSTILE
    assert seen["received", "NOTIFICATION"]["text"] == HOSTILE
    update = seen["received", "UPDATE"]
    assert update["announced"] == ["198.51.100.0/24"]
    assert dict(name="MULTI_EXIT_DISC", flags=0x80, type=4, length=4,
                value=5) in update["attributes"]
    assert [e["to"] for e in events if e["event"] == "state"] == [
        "OpenSent", "OpenConfirm", "Established", "Idle"]

    documents = list(yaml.safe_load_all(
        as_yaml.first + "".join(read_until(as_yaml, last))))
    assert documents[1:] == events

    text = "".join(read_until(as_text, last))
    router.wait_log(last)
    for output in text, router.log:
        assert f'value "{ESCAPED}"' in output
        assert f'text "{ESCAPED}"' in output
        assert "\x1b" not in output and "\u202e" not in output
    assert f"{b.address} sent UPDATE: " in text
    assert f"{a.address}: sent OPEN: " in router.log
    assert f"{b.address}: sent   announced: 198.51.100.0/24" in router.log
    assert f"{b.address}: sent OPEN" not in router.log

    router.bgpctl(f"neighbor {b.address} clear", "bye")
    assert 'text "bye"' in read_until(as_text, "sent NOTIFICATION")[-1]
    assert "no such neighbor" in router.bgpctl(
        "monitor 192.0.2.9", check=False).stderr

    as_text.send_signal(signal.SIGINT)
    assert ending(as_text) == (0, "")
    as_yaml.stdout.close()
    as_yaml.wait()
    assert as_yaml.stderr.read() == ""
    assert router.stop() == 0
    assert ending(as_json) == (1, "bgpctl: bgpd has gone away\n")


def test_a_slow_monitor_is_told_what_it_missed(lab):
    count = 50000
    router, a = lab.star(65001)
    slow = monitor(router, "-j", "monitor")
    flood(a, count)
    wait_equal(lambda: received(router, a), count)

    *shown, last = map(json.loads, read_until(slow, '"missed"'))
    updates = [e for e in shown if e.get("announced")]
    assert 0 < len(updates) < count
    # A KEEPALIVE or two may be among the missed.
    assert 0 <= len(updates) + last["missed"] - count <= 4

    a.announce("198.51.100.0/24")
    read_until(slow, "198.51.100.0/24")
    slow.send_signal(signal.SIGINT)
    assert ending(slow) == (0, "")


def test_a_slow_log_is_told_what_it_missed(lab):
    count = 10000
    router, a = lab.star(dict(asn=65001, settings="log updates"))
    before = router.neighbor(a)["stats"]["message"]["received"]["updates"]
    router.process.send_signal(signal.SIGSTOP)
    flood(a, count)
    wait_equal(lambda: received(router, a), count)
    router.process.send_signal(signal.SIGCONT)

    router.wait_log("messages were not logged")
    line = next(line for line in router.log.splitlines()
                if "were not logged" in line)
    logged = router.log.count("received UPDATE") - before
    assert logged + int(line.split()[0]) == count
    assert router.neighbor(a)["sessions"] == dict(established=1, dropped=0)


def test_log_verbose_and_brief(lab):
    router, a = lab.star(65001, establish=False)
    router.bgpctl("log verbose")
    a.establish()
    a.announce("198.51.100.0/24")
    router.wait_log("OpenSent -> OpenConfirm, reason: we accepted their OPEN")
    router.wait_log(f"next hop {a.address} is valid")

    router.bgpctl("log brief")
    a.close()
    router.wait_log("Established -> Idle")
    a.establish()
    wait_for(lambda: router.log.count("-> Established") == 2, "the log")
    assert router.log.count("-> OpenConfirm") == 1
