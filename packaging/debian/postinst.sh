#!/bin/sh
# Makes the service's user and folder. The service is neither enabled nor started.
set -e
[ "$1" = configure ] || exit 0

getent passwd arbiterd >/dev/null ||
  adduser --quiet --system --group --no-create-home --home /var/lib/arbiterd arbiterd
[ -d "$DPKG_ROOT/var/lib/arbiterd" ] ||
  install -d -m 0700 -o arbiterd -g arbiterd "$DPKG_ROOT/var/lib/arbiterd"

# So that a purge can undo the operator's `systemctl enable`.
if command -v deb-systemd-helper >/dev/null; then
  deb-systemd-helper update-state arbiterd.service >/dev/null || true
fi
if [ -d "$DPKG_ROOT/run/systemd/system" ]; then
  systemctl --system daemon-reload || true
  [ -z "$2" ] || deb-systemd-invoke try-restart arbiterd.service || true
fi
