"""`bgpctl show metrics`, and the same over HTTP."""

import json
import os
import re
import signal
import socket
import subprocess
from urllib.parse import quote

import yaml

from kit import wait_equal, wait_for, wire
from kit.router import neighbor

PORT = 9179
LISTEN = f"metrics listen on 127.0.0.1 port {PORT}\n"
BARE = "AS 65000\nrouter-id 192.0.2.1\n"
GET = b"GET /metrics HTTP/1.0\r\n\r\n"
P, Q = "198.51.100.0/24", "203.0.113.0/24"


def parse(text):
    """[(name, labels, value)], insisting that every line is whole."""
    label = r'(\w+)="((?:[^"\\]|\\["\\])*)"'
    found = []
    for line in text.splitlines():
        assert line.isprintable(), line
        if not line.startswith("#"):
            name, labels, *_, value = re.fullmatch(
                rf"(\w+)(?:{{((?:{label},?)+)}})? ([\d.]+)", line).groups()
            found.append((name, {
                key: re.sub(r"\\(.)", r"\1", text) for key, text
                in re.findall(label, labels or "")}, float(value)))
    return found


def samples(router):
    return parse(router.bgpctl("show metrics").stdout)


def values(among, name, **labels):
    return [value for its_name, its_labels, value in among
            if its_name == "bgpd_" + name
            and labels.items() <= its_labels.items()]


def series(among):
    return [(name, labels) for name, labels, _ in among]


def open_socket(router, port=PORT, request=b""):
    with router.host.entered():
        client = socket.socket()
    client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 65536)
    client.settimeout(60)
    client.connect(("127.0.0.1", port))
    client.sendall(request)
    return client


def read_all(client):
    with client, client.makefile("rb") as file:
        try:
            return file.read()
        except ConnectionResetError:
            return b""


def fetch(router, request=GET, port=PORT):
    """(status, headers, body), or None if nobody listens."""
    try:
        answer = read_all(open_socket(router, port, request)).decode()
    except ConnectionRefusedError:
        return None
    headers, _, body = answer.partition("\r\n\r\n")
    return int(headers.split()[1]), headers, body


def lint(router, text):
    done = router.host.run("promtool", "check", "metrics", input=text)
    assert done.stdout + done.stderr == ""


def test_figures(lab):
    version = b'x"} 1\nbgpd_forged{a="\\\x1b[2J\0\xe2\x80\xae\xc3\xa9'
    router, a, b = lab.star(
        dict(asn=65001, settings="descr 'a\"b'", extra_capabilities=[
            wire.capability(wire.CAP_SOFTWARE_VERSION, version)]), 65002,
        config=LISTEN + "as-set few { 1 2 3 }\nprefix-set one { 10.0.0.0/8 }",
        rules=f"allow from any\nallow to any\ndeny from any prefix {Q}")
    a.announce(P, Q)
    a.announce("192.0.2.0/24", origin=9)
    b.wait_route(P)
    of_a = dict(remote_addr=a.address, remote_as="65001", description='a"b')
    wait_equal(lambda: values(
        samples(router), "peer_malformed_updates_total", **of_a), [1])

    now = samples(router)
    for name, labels, expected in (
            ("peer_state", dict(of_a, bgpd_peer_state="Established"), [1]),
            ("peer_state", of_a, [0] * 6 + [1]),
            ("peer_state_raw", {}, [6, 6]),
            ("peer_prefixes_receive", {}, [2, 0]),
            ("peer_prefixes_accepted", {}, [1, 0]),
            ("peer_prefixes_transmit", {}, [0, 1]),
            ("peer_message_receive_total", dict(messages="update"), [2, 0]),
            ("peer_sessions_established_total", {}, [1, 1]),
            ("peer_software_info", dict(of_a, version=(
                r'x"} 1\x0abgpd_forged{a="\\x1b[2J\x00\xe2\x80\xaeé')), [1]),
            ("forged", {}, []),
            ("rde_set_usage_objects", {}, [3, 1]),
            ("rde_memory_usage_objects", dict(type="paths"), [2]),
            ("rde_memory_usage_bytes", dict(type="total"), [
                router.ctl("show rib memory")["memory"]["total"]["size"]])):
        assert values(now, name, **labels) == expected, name

    lint(router, router.bgpctl("show metrics").stdout)
    assert series(parse(fetch(router)[2])) == series(now)
    for flag, read in ("-j", json.loads), ("-y", yaml.safe_load):
        records = [(r["name"], r["labels"], r["value"]) for r in read(
            router.bgpctl(f"{flag} show metrics").stdout)["metrics"]]
        assert series(records) == series(now)
        assert values(records, "peer_prefixes_receive") == [2, 0]

    b.close()
    wait_equal(lambda: values(
        samples(router), "peer_sessions_dropped_total"), [0, 1])

    os.kill(router.pids["rde"], signal.SIGSTOP)
    try:
        a.withdraw(P)
        now = samples(router)
    finally:
        os.kill(router.pids["rde"], signal.SIGCONT)
    assert values(now, "rde_responsive") == [0]
    assert values(now, "rde_memory_usage_bytes") == []
    assert values(now, "peer_input_queue_bytes") == [27, 0]
    wait_equal(lambda: values(samples(router), "rde_responsive"), [1])


def test_a_neighbor_that_does_not_read_has_queues(lab):
    router, a, b = lab.star(65001, 65002, config="fib-update no")
    b.reading = False
    communities = [f"1:{n}" for n in range(900)]
    for n in range(3000):
        a.announce(f"10.{n // 256}.{n % 256}.0/24", med=n,
                   communities=communities)

    def queued():
        now = samples(router)
        return [values(now, f"peer_{name}", remote_addr=b.address)[0] > 0
                for name in ("output_queue_bytes", "export_queue_prefixes")]
    wait_equal(queued, [True, True])
    b.close()
    wait_equal(queued, [False, False])


def test_prometheus_scrapes_delays(lab):
    here, there = lab.hosts(2)
    router = lab.router(here, BARE + LISTEN + neighbor(there.ip4, 65001)
                        + "\nallow from any\n")
    lab.router(there, f"AS 65001\nrouter-id 192.0.2.2\nnetwork {P}\n"
               + neighbor(here.ip4, 65000, "diagnostic send all")
               + "\nallow to any\n")
    wait_for(lambda: any(values(samples(router), "peer_delay_seconds_count")),
             "a delay")
    now = samples(router)
    buckets = values(now, "peer_delay_seconds_bucket")
    assert len(buckets) == 14 and buckets == sorted(buckets)
    assert buckets[-2:] == values(now, "peer_delay_seconds_count") * 2
    assert values(now, "peer_diagnostic_checksum_errors_total") == [0]
    lint(router, fetch(router)[2])

    config = lab.folder / "prometheus.yml"
    config.write_text(yaml.safe_dump({"scrape_configs": [{
        "job_name": "bgpd", "scrape_interval": "2s",
        "static_configs": [{"targets": [f"127.0.0.1:{PORT}"]}]}]}))
    here.spawn("prometheus", f"--config.file={config}",
               f"--storage.tsdb.path={lab.folder}/tsdb",
               "--web.listen-address=127.0.0.1:9090",
               stderr=subprocess.DEVNULL)

    def query(expression):
        answer = fetch(router, f"GET /api/v1/query?query={quote(expression)} "
                       "HTTP/1.0\r\n\r\n".encode(), 9090)
        return answer and answer[0] == 200 and [
            (row["metric"]["remote_addr"], row["value"][1])
            for row in json.loads(answer[2])["data"]["result"]]
    wait_equal(lambda: query("bgpd_peer_prefixes_receive"), [(there.ip4, "1")])
    assert query("histogram_quantile(1, bgpd_peer_delay_seconds_bucket) "
                 "> bool 0") == [(there.ip4, "1")]


def test_http_and_its_limits(lab):
    count = 1500
    router = lab.router(lab.host(), BARE + LISTEN + "\n".join(
        neighbor(f"10.0.{n // 250}.{n % 250 + 1}", 65001, "passive")
        for n in range(count)))
    engine = router.pids["session"]

    def descriptors():
        return len(os.listdir(f"/proc/{engine}/fd"))

    for line, status in (
            ("GET /", 404), ("GET /metrics/x", 404), ("HEAD /metrics", 200),
            ("POST /metrics", 405), ("OPTIONS /metrics", 405),
            ("CONNECT localhost:1", 404)):
        request = f"{line} HTTP/1.1\r\nContent-Length: 0\r\n\r\n".encode()
        assert fetch(router, request)[::2] == (status, ""), line
    assert fetch(router, b"GET /" + b"x" * 9000)[0] == 400
    _, headers, body = fetch(
        router, b"GET /metrics?a HTTP/1.0\r\nConnection: keep-alive\r\n\r\n")
    assert "version=0.0.4" in headers and "Content-Length" not in headers
    assert len(values(parse(body), "peer_state")) == 7 * count
    assert len(values(samples(router), "peer_info")) == count
    at_rest = descriptors()

    # One does not read, one hangs up, and one closes only its own half.
    stalled, rude, terse = (open_socket(router, request=GET) for _ in range(3))
    terse.shutdown(socket.SHUT_WR)
    for client in stalled, rude:
        assert client.recv(8) == b"HTTP/1.0"
    rude.close()
    assert b"bgpd_scrape_seconds" in read_all(terse)
    assert read_all(open_socket(router, request=(
        b"POST /metrics HTTP/1.1\r\nTransfer-Encoding: chunked\r\n\r\n"
        + b"0" * 40000 + b"\r\n\r\n"))) == b""

    # Idle connections give way to a scrape, and run out of time.
    idle = [open_socket(router) for _ in range(40)]
    assert "bgpd_scrape_seconds" in fetch(router)[2]
    assert descriptors() <= at_rest + 16
    assert [read_all(client) for client in idle] == [b""] * 40
    router.reload(router.config)
    assert b"bgpd_scrape_seconds" in read_all(stalled)
    wait_for(lambda: descriptors() <= at_rest, "connections to close")

    with open_socket(router, request=GET) as unfinished:
        unfinished.recv(8)
        router.reload(router.config.replace(LISTEN, ""))
        assert fetch(router) is None


def test_running_out_of_descriptors(lab):
    router = lab.router(lab.host(), BARE + LISTEN, start=False)
    router.start(wrapper=("prlimit", "--nofile=24:24"))
    idle = [open_socket(router) for _ in range(30)]
    router.wait_log("cannot accept a connection for metrics")
    for client in idle:
        client.close()
    assert fetch(router)[0] == 200


def test_the_listener_follows_the_configuration(lab):
    router = lab.router(lab.host(), BARE)
    moved = LISTEN.replace(str(PORT), str(PORT + 1))

    def served():
        return [bool(fetch(router, port=port)) for port in (PORT, PORT + 1)]

    assert served() == [False, False]
    router.reload(BARE + LISTEN)
    assert served() == [True, False]

    with router.host.entered(), socket.create_server(("127.0.0.1", 9000)):
        for port in 9000, 179:
            done = router.reload(BARE + LISTEN.replace(str(PORT), str(port)),
                                 check=False)
            assert (f"cannot listen for metrics on 127.0.0.1 port {port}: "
                    "Address already in use") in done.stdout + done.stderr
    assert served() == [True, False]

    router.configure(BARE + moved)
    router.bgpctl("reload confirm 3")
    assert fetch(router, port=PORT + 1)
    router.wait_log("previous configuration is in force again")
    wait_equal(served, [True, False])
    router.reload(BARE + moved)
    assert served() == [False, True]


def test_a_link_local_client_is_served_inside_the_sandbox(lab):
    router, a = lab.star(65001, config=f"metrics listen on :: port {PORT}")
    with a.host.entered():
        client = socket.create_connection(
            (f"{router.host.link_local}%eth0", PORT), 60)
    client.sendall(GET)
    assert client.recv(15) == b"HTTP/1.0 200 OK"
