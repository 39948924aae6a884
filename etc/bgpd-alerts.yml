# Alert rules for Prometheus. Name this file under rule_files, and scrape the
# address that `metrics listen on` gives in bgpd.conf.
groups:
  - name: bgpd
    rules:
      - alert: BgpdSessionDown
        expr: bgpd_peer_state_raw != 6
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: The session with {{ $labels.remote_addr }} is down.
          action: bgpctl show summary failed

      - alert: BgpdDeferral
        expr: bgpd_deferral_active == 1
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: After a restart, no route change is being sent or installed.
          action: bgpctl show status

      - alert: BgpdRollbackPending
        expr: bgpd_rollback_pending == 1
        labels:
          severity: info
        annotations:
          summary: A reload will be undone unless it is confirmed.
          action: bgpctl confirm

      - alert: BgpdRolledBack
        expr: increase(bgpd_rollbacks_total[1h]) > 0
        labels:
          severity: warning
        annotations:
          summary: A reload was undone, so the file is not what is running.
          action: bgpctl reload dry-run

      - alert: BgpdReloadFailed
        expr: bgpd_last_reload_successful == 0
        labels:
          severity: warning
        annotations:
          summary: The last reload failed, and a restart may fail too.
          action: bgpctl show status

      - alert: BgpdKernelRefusesRoutes
        expr: bgpd_fib_refused_routes > 0
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: The kernel does not take some of the best routes.
          action: bgpctl show fib bgp

      - alert: BgpdKernelBacklog
        expr: bgpd_fib_pending_routes > 0 and bgpd_deferral_active == 0
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: The kernel's routing table is not keeping up.
          action: bgpctl show status

      - alert: BgpdRoutesDeletedByOthers
        expr: increase(bgpd_fib_foreign_deletions_total[1h]) > 0
        labels:
          severity: warning
        annotations:
          summary: Another program deletes our routes from the kernel.
          action: see RUNNING BESIDE OTHER SOFTWARE in bgpd(8)

      - alert: BgpdTableDecoupled
        expr: bgpd_fib_decoupled_tables > 0
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: A kernel table is decoupled, against the configuration.
          action: bgpctl show tables

      - alert: BgpdRpkiCacheStale
        expr: bgpd_rtr_stale == 1
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: The data of RPKI cache {{ $labels.remote_addr }} is missing or stale.
          action: bgpctl show rtr

      - alert: BgpdNoRpkiData
        expr: sum without (remote_addr, remote_port, description, type) (bgpd_rtr_records) == 0
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: No RPKI cache has given data, so no route is found invalid.
          action: bgpctl show rtr

      - alert: BgpdEngineCrashed
        expr: increase(bgpd_engine_crashes_total[1h]) > 0
        labels:
          severity: warning
        annotations:
          summary: A child process died and was replaced.
          action: read the log

      - alert: BgpdRdeUnresponsive
        expr: bgpd_rde_responsive == 0
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: The route decision engine does not answer.
          action: bgpctl show status
