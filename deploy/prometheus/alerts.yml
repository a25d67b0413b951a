# For a scrape job named arbiterd. `promtool test rules alerts_test.yml` tries each rule.
groups:
  - name: arbiterd-network
    rules:
      - alert: ArbiterDown
        expr: up{job="arbiterd"} == 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} does not answer. Read its log."
      - alert: NoArbiterIsScraped
        expr: absent(up{job="arbiterd"})
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Prometheus has no target in the job arbiterd, so nothing is watched."
      - alert: ArbiterLacksQuorum
        expr: arbiterd_arbiters_in_touch < arbiterd_quorum
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} hears too few arbiters to certify anything. Bring some back."
      - alert: NetworkHasNoSpare
        expr: arbiterd_arbiters_in_touch == arbiterd_quorum < arbiterd_arbiters
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} hears a bare quorum. One more loss stops the network."
      - alert: RoundsAreNotCertified
        expr: arbiterd_uncertified_age_seconds > 30
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} runs rounds that get no certificate. See arbiter status."
      - alert: LogIsNotFollowed
        expr: arbiterd_log_state{state!="following"} == 1
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "The log in etcd is {{ $labels.state }} for {{ $labels.instance }}. See docs/etcd.md."
      - alert: PeerDiffers
        expr: arbiterd_peer_differs == 1
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.peer }} has another fork, rule version or root than {{ $labels.instance }}."

  - name: arbiterd-arbiter
    rules:
      - alert: ArbiterOnlyServesReads
        expr: arbiterd_role{role=~"diverged|outdated"} == 1
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} is {{ $labels.role }}. See Recovering in docs/network.md."
      - alert: ArbiterIsNotReady
        expr: arbiterd_ready == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot do its job. Its /readyz says why."
      - alert: ArbiterLags
        expr: arbiterd_lag_rounds > 1000
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} is {{ $value }} rounds behind its peers."
      - alert: QueueIsFilling
        expr: arbiterd_queue_requests / arbiterd_queue_limit_requests > 0.8
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Requests come to {{ $labels.instance }} faster than it decides them."
      - alert: RequestsAreRefused
        expr: rate(arbiterd_refusals_total{code=~"resource_exhausted|unavailable|deadline_exceeded|internal"}[5m]) > 0.1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Callers of {{ $labels.instance }} get {{ $labels.code }} instead of decisions."
      - alert: AdmissionIsSlow
        expr: histogram_quantile(0.99, rate(arbiterd_admission_duration_seconds_bucket[5m])) > 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Over 1% of requests wait more than a second at {{ $labels.instance }}."
      - alert: DiskIsFilling
        expr: arbiterd_storage_free_bytes / arbiterd_storage_capacity_bytes < 0.1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has less than a tenth of its disk left."
      - alert: StorageFails
        expr: increase(arbiterd_storage_errors_total[15m]) > 0
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} could not write or read its data. Its log has the cause."
      - alert: CertificateExpiresSoon
        expr: arbiterd_certificate_expiry_timestamp_seconds - time() < 21 * 86400
        labels: {severity: warning}
        annotations:
          summary: "The {{ $labels.file }} under [{{ $labels.section }}] of {{ $labels.instance }} expires within three weeks."
      - alert: CertificateDoesNotLoad
        expr: arbiterd_certificate_reload_failing == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot use the new files under [{{ $labels.section }}], and keeps the old."
      - alert: FoldHasHalted
        expr: arbiterd_fold_halted == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The fold {{ $labels.fold }} has halted on {{ $labels.instance }}. See arbiter fold list."
