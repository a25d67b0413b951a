#!/bin/sh
# Flags that are for one start of one arbiter, such as --join, are taken from a file on its volume.
set -euf
once=/var/lib/arbiterd/next-start
flags=
if [ -e $once ]; then
  flags=$(cat $once)
  rm $once
fi
# shellcheck disable=SC2086 # The file holds several words.
exec arbiterd --config /run/arbiterd/arbiterd.toml $flags "$@"
