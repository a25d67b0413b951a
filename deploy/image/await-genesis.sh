#!/bin/sh
# Makes the key on the arbiter's own volume, prints the public key, and waits for a genesis.
# A key that came from a Secret would bring an empty signing record to each new volume, and could
# then sign a round twice.
set -eu
key=/var/lib/arbiterd/arbiter.key
[ -e $key ] || arbiter keygen --arbiter --out $key >/dev/null
arbiter pubkey $key
until [ -e /run/arbiterd/genesis.json ]; do sleep 1; done
