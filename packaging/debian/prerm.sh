#!/bin/sh
set -e

if [ "$1" = remove ] && [ -d "$DPKG_ROOT/run/systemd/system" ]; then
  deb-systemd-invoke stop arbiterd.service || true
fi
