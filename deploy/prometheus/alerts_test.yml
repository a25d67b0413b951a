rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: just within every limit
    interval: 1m
    input_series:
      - {series: 'up{job="arbiterd"}', values: 1+0x20}
      - {series: 'arbiterd_arbiters', values: 4+0x20}
      - {series: 'arbiterd_quorum', values: 3+0x20}
      - {series: 'arbiterd_arbiters_in_touch', values: 4+0x20}
      - {series: 'arbiterd_uncertified_age_seconds', values: 30+0x20}
      - {series: 'arbiterd_log_state{state="following"}', values: 1+0x20}
      - {series: 'arbiterd_log_state{state="missing"}', values: 0+0x20}
      - {series: 'arbiterd_peer_differs{peer="b"}', values: 0+0x20}
      - {series: 'arbiterd_role{role="voting"}', values: 1+0x20}
      - {series: 'arbiterd_role{role="diverged"}', values: 0+0x20}
      - {series: 'arbiterd_ready', values: 1+0x20}
      - {series: 'arbiterd_lag_rounds', values: 1000+0x20}
      - {series: 'arbiterd_queue_limit_requests', values: 100+0x20}
      - {series: 'arbiterd_queue_requests', values: 80+0x20}
      - {series: 'arbiterd_refusals_total{code="invalid_argument"}', values: 0+600x20}
      - {series: 'arbiterd_refusals_total{code="unavailable"}', values: 0+5x20}
      - {series: 'arbiterd_admission_duration_seconds_bucket{le="1"}', values: 0+995x20}
      - {series: 'arbiterd_admission_duration_seconds_bucket{le="5"}', values: 0+1000x20}
      - {series: 'arbiterd_admission_duration_seconds_bucket{le="+Inf"}', values: 0+1000x20}
      - {series: 'arbiterd_storage_capacity_bytes', values: 100+0x20}
      - {series: 'arbiterd_storage_free_bytes', values: 10+0x20}
      - {series: 'arbiterd_storage_errors_total', values: 3+0x20}
      - {series: 'arbiterd_certificate_expiry_timestamp_seconds{section="tls",file="cert"}', values: 1900800+0x20}
      - {series: 'arbiterd_certificate_reload_failing{section="tls"}', values: 0+0x20}
      - {series: 'arbiterd_fold_halted{fold="f"}', values: 0+0x20}
    promql_expr_test:
      - expr: &firing count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 20m
        exp_samples: []

  - name: just past every limit
    interval: 1m
    input_series:
      - {series: 'up{job="arbiterd"}', values: 0+0x20}
      - {series: 'arbiterd_arbiters', values: 4+0x20}
      - {series: 'arbiterd_quorum', values: 3+0x20}
      - {series: 'arbiterd_arbiters_in_touch', values: 2+0x20}
      - {series: 'arbiterd_uncertified_age_seconds', values: 31+0x20}
      - {series: 'arbiterd_log_state{state="following"}', values: 0+0x20}
      - {series: 'arbiterd_log_state{state="missing"}', values: 1+0x20}
      - {series: 'arbiterd_peer_differs{peer="b"}', values: 1+0x20}
      - {series: 'arbiterd_role{role="voting"}', values: 0+0x20}
      - {series: 'arbiterd_role{role="diverged"}', values: 1+0x20}
      - {series: 'arbiterd_ready', values: 0+0x20}
      - {series: 'arbiterd_lag_rounds', values: 1001+0x20}
      - {series: 'arbiterd_queue_limit_requests', values: 100+0x20}
      - {series: 'arbiterd_queue_requests', values: 81+0x20}
      - {series: 'arbiterd_refusals_total{code="unavailable"}', values: 0+7x20}
      - {series: 'arbiterd_admission_duration_seconds_bucket{le="1"}', values: 0+985x20}
      - {series: 'arbiterd_admission_duration_seconds_bucket{le="5"}', values: 0+1000x20}
      - {series: 'arbiterd_admission_duration_seconds_bucket{le="+Inf"}', values: 0+1000x20}
      - {series: 'arbiterd_storage_capacity_bytes', values: 100+0x20}
      - {series: 'arbiterd_storage_free_bytes', values: 9+0x20}
      - {series: 'arbiterd_storage_errors_total', values: 0+1x20}
      - {series: 'arbiterd_certificate_expiry_timestamp_seconds{section="tls",file="cert"}', values: 1728000+0x20}
      - {series: 'arbiterd_certificate_reload_failing{section="tls"}', values: 1+0x20}
      - {series: 'arbiterd_fold_halted{fold="f"}', values: 1+0x20}
    promql_expr_test:
      # The others wait, in case it passes.
      - expr: *firing
        eval_time: 0m
        exp_samples:
          - {labels: '{alertname="ArbiterOnlyServesReads"}', value: 1}
          - {labels: '{alertname="CertificateExpiresSoon"}', value: 1}
      - expr: *firing
        eval_time: 20m
        exp_samples:
          - {labels: '{alertname="ArbiterDown"}', value: 1}
          - {labels: '{alertname="ArbiterLacksQuorum"}', value: 1}
          - {labels: '{alertname="RoundsAreNotCertified"}', value: 1}
          - {labels: '{alertname="LogIsNotFollowed"}', value: 1}
          - {labels: '{alertname="PeerDiffers"}', value: 1}
          - {labels: '{alertname="ArbiterOnlyServesReads"}', value: 1}
          - {labels: '{alertname="ArbiterIsNotReady"}', value: 1}
          - {labels: '{alertname="ArbiterLags"}', value: 1}
          - {labels: '{alertname="QueueIsFilling"}', value: 1}
          - {labels: '{alertname="RequestsAreRefused"}', value: 1}
          - {labels: '{alertname="AdmissionIsSlow"}', value: 1}
          - {labels: '{alertname="DiskIsFilling"}', value: 1}
          - {labels: '{alertname="StorageFails"}', value: 1}
          - {labels: '{alertname="CertificateExpiresSoon"}', value: 1}
          - {labels: '{alertname="CertificateDoesNotLoad"}', value: 1}
          - {labels: '{alertname="FoldHasHalted"}', value: 1}

  - name: one of four is lost, a lone arbiter misses nobody, and the job has another name
    interval: 1m
    input_series:
      - {series: 'arbiterd_arbiters{job="four"}', values: 4+0x20}
      - {series: 'arbiterd_quorum{job="four"}', values: 3+0x20}
      - {series: 'arbiterd_arbiters_in_touch{job="four"}', values: 3+0x20}
      - {series: 'arbiterd_arbiters{job="one"}', values: 1+0x20}
      - {series: 'arbiterd_quorum{job="one"}', values: 1+0x20}
      - {series: 'arbiterd_arbiters_in_touch{job="one"}', values: 1+0x20}
    promql_expr_test:
      - expr: *firing
        eval_time: 20m
        exp_samples:
          - {labels: '{alertname="NoArbiterIsScraped"}', value: 1}
          - {labels: '{alertname="NetworkHasNoSpare"}', value: 1}
