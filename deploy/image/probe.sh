#!/bin/sh
# probe.sh PATH: asks the arbiter in this container. An HTTP probe could show no client certificate.
set -eu
cd /run/arbiterd
exec curl --silent --show-error --fail-with-body --max-time 4 --noproxy '*' \
  --cacert ca.crt --cert arbiter.crt --key arbiter-tls.key "https://127.0.0.1:7520$1"
