# For compose.yaml, or for a Prometheus in the arbiters' Kubernetes namespace.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: arbiterd
    scheme: https
    tls_config:
      ca_file: /run/client/ca.crt
      cert_file: /run/client/client.crt
      key_file: /run/client/client.key
    static_configs:
      - targets:
          - arbiter-0.arbiters:7520
          - arbiter-1.arbiters:7520
          - arbiter-2.arbiters:7520
          - arbiter-3.arbiters:7520
