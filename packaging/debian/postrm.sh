#!/bin/sh
# Keys, signing records and ledgers cannot be made again, so even a purge leaves them and their user.
set -e

if [ "$1" = remove ] && [ -d "$DPKG_ROOT/run/systemd/system" ]; then
  systemctl --system daemon-reload || true
fi
if [ "$1" = purge ]; then
  if command -v deb-systemd-helper >/dev/null; then
    deb-systemd-helper purge arbiterd.service >/dev/null || true
  fi
  [ ! -d "$DPKG_ROOT/var/lib/arbiterd" ] ||
    echo "arbiterd: the keys and data in /var/lib/arbiterd, and the user arbiterd, are kept."
fi
