"""`bgpctl show status`, its metrics, and the alert rules that read them."""

import re
import subprocess

import yaml

from kit import wait_equal, wait_for, wire
from kit.router import SOURCE
from observe.test_metrics import samples, values
from session.test_restart import able, restart
from policy.test_rpki import Script, answer, roa

P = "198.51.100.0/24"
RULES = SOURCE / "etc/bgpd-alerts.yml"


def text(router, command="show status"):
    return router.bgpctl(command).stdout


def metric(router, name, **labels):
    return values(samples(router), name, **labels)


def firing(lab, before, after):
    """The alerts that Prometheus raises 20 minutes after a change."""
    def series(name, labels):
        pairs = ",".join(f'{key}="{text}"' for key, text in labels.items())
        return f"{name}{{{pairs}}}"
    old = {series(name, labels): value for name, labels, value in before}
    test = lab.folder / "alerts_test.yml"
    test.write_text(yaml.safe_dump({"rule_files": [str(RULES)], "tests": [{
        "interval": "1m",
        "input_series": [
            {"series": series(name, labels),
             "values": f"{old.get(series(name, labels), 0):.0f} "
                       f"{value:.0f}x30"}
            for name, labels, value in after],
        "promql_expr_test": [{"expr": 'ALERTS{alertstate="firing"}',
                              "eval_time": "20m", "exp_samples": []}]}]}))
    done = subprocess.run(["promtool", "test", "rules", test], text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    names = set(re.findall(r'alertname="Bgpd(\w+)"', done.stdout))
    assert bool(names) == bool(done.returncode), done.stdout
    return names


def test_a_healthy_daemon(lab):
    router, a = lab.star(65001)
    assert re.fullmatch(r"""bgpd \S+, up for 00:0\d:\d\d
Sessions: 1 of 1 established
Last reload: none
Rollback: none pending
Deferral: none
Kernel: 0 routes to write, none refused
Crashes: none
""", text(router))
    assert len(text(router, "show summary").splitlines()) == 2
    assert firing(lab, samples(router), samples(router)) == set()


def test_the_rules_are_sound_and_name_real_metrics(lab):
    subprocess.run(["promtool", "check", "rules", "--lint-fatal", RULES],
                   check=True)
    router, a = lab.star(65001, config="rtr 198.18.0.99")
    assert set(re.findall(r"bgpd_\w+", RULES.read_text())) <= {
        name for name, _, _ in samples(router)}


def test_a_deferral(lab):
    router, a, b = lab.star(able(65001, "descr first"), able(65002))
    before = samples(router)
    restart(router)
    a.establish()
    line = (r"Deferral: after a graceful restart, no change is sent or "
            rf"installed until {a.address} and 1 more have been heard, "
            r"or for 00:0[12]:\d\d at most\n")
    assert re.search(
        line + rf"  neighbor {a.address} \(first\): connected, and still "
        rf"sending\n  neighbor {b.address}: not connected\n", text(router))
    for summary in "show", "show summary failed":
        assert re.search(rf"\n\n{line}$", text(router, summary))
    assert "Deferral" not in text(router, "show summary terse")
    assert set(router.ctl("show summary")) == {"neighbors"}
    assert metric(router, "deferral_awaited", type="neighbor") == [2]
    assert metric(router, "peer_awaited", remote_addr=b.address) == [1]
    assert 0 < metric(router, "deferral_remaining_seconds")[0] <= 120
    assert firing(lab, before, samples(router)) == {"Deferral", "SessionDown"}

    a.send(wire.end_of_rib(4, 6))
    b.establish().send(wire.end_of_rib(4, 6))
    wait_equal(lambda: metric(router, "deferral_active"), [0])


def test_reloads_and_a_rollback(lab):
    router, = lab.star()
    before, sound = samples(router), router.config
    router.reload(sound + "\nholdtime banana\n", check=False)
    assert re.search(r"Last reload: failed, \S+ ago: \S+bgpd.conf:\d+.*banana",
                     text(router))
    assert firing(lab, before, samples(router)) == {"ReloadFailed"}

    router.configure(sound)
    router.bgpctl("reload confirm 600")
    assert router.ctl("show status")["reload"] | {"age": 0, "age_sec": 0} == {
        "running": False, "result": "done", "count": 2, "failures": 1,
        "age": 0, "age_sec": 0}
    assert re.search(r"\n\nRollback: the last reload is undone in 00:..:.., "
                     r"unless you run bgpctl confirm\n$", text(router, "show"))
    assert firing(lab, before, samples(router)) == {"RollbackPending"}
    router.bgpctl("reload confirm 1")
    wait_equal(lambda: metric(router, "rollback_pending"), [0])
    assert firing(lab, before, samples(router)) == {"RolledBack"}


def test_the_kernel_and_a_crash(lab):
    router, a = lab.star(65001, config="rde selection-deferral 1")
    before = samples(router)
    a.announce(P)
    a.on_refresh = lambda family: a.announce(P)
    wait_for(router.host.gateways, "the route")
    router.host.ip(f"route del {P}")
    wait_for(lambda: "1 deleted by other programs" in text(router), "it")
    router.crash("rde")
    router.bgpctl("fib decouple")
    wait_equal(lambda: metric(router, "fib_pending_routes"), [0])
    assert "1 table decoupled" in text(router)
    assert "Crashes: 1 of the route decision engine, 0 of" in text(router)
    assert firing(lab, before, samples(router)) == {
        "RoutesDeletedByOthers", "EngineCrashed", "TableDecoupled"}


def test_a_route_that_the_kernel_refuses(lab):
    router, a = lab.star(65001, establish=False)
    router.stop()
    router.start(wrapper=["setpriv", "--bounding-set=-net_admin",
                          "--inh-caps=-net_admin"])
    a.establish()
    before, prefixes = samples(router), (P, "2001:db8:beef::/48")

    def kernel():
        return router.ctl("show status")["kernel"]

    assert (kernel()["refused"], kernel()["refusals"]) == (0, 0)
    a.announce(*prefixes)
    wait_equal(lambda: kernel()["refused"], 2)
    assert kernel()["refusals"] >= 2
    assert metric(router, "fib_refused_routes") == [2]
    assert firing(lab, before, samples(router)) == {"KernelRefusesRoutes"}

    a.withdraw(*prefixes)
    wait_equal(lambda: kernel()["refused"], 0)
    assert kernel()["refusals"] >= 2
    assert metric(router, "fib_refused_routes") == [0]
    assert firing(lab, before, samples(router)) == set()


def test_caches(lab):
    router, a = lab.star(65001)
    cache = Script(a.host)
    router.reload(router.config + f"rtr {a.address} {{ descr near }}\n")
    before = samples(router)
    assert re.search(rf"RPKI cache {a.address}, port 323 \(near\): .*, "
                     "no data", text(router))
    assert firing(lab, before, before) == {"RpkiCacheStale", "NoRpkiData"}
    cache.accept().sendall(answer(roa(P, 7)))
    wait_equal(lambda: metric(router, "rtr_records", type="ipv4",
                              description="near"), [1])
    assert metric(router, "rtr_state", state="established") == [1]
    assert metric(router, "rtr_up") == [1]
    assert metric(router, "rtr_data_age_seconds")[0] < 600
    assert firing(lab, before, samples(router)) == set()
