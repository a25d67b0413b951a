#!/usr/bin/env bash
# Makes every file that compose.yaml and kubernetes/ mount. It needs arbiter and openssl.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)

usage() {
  cat <<'USAGE'
usage: found.sh DIR [--public-keys K0,K1,K2,K3] --rules FILE [OPTION...]

  DIR            a new folder for the network's files
  --public-keys  those that the Kubernetes pods have made. Without it, the keys are made for Compose
  the rest       goes to `arbiter genesis`: --callers, --caller, --corpus, --genesis
USAGE
}

fail() {
  echo "found: $1" >&2
  exit 2
}

[[ ${1:-} != @(-h|--help) ]] || { usage && exit; }
[[ -n ${1:-} && $1 != -* ]] || { usage >&2 && exit 2; }
folder=$(realpath -m "$1")
shift
[[ ! -e $folder ]] || fail "$folder exists, and may hold keys; name a new folder"
[[ $folder != *[\':$'\n']* ]] || fail "Compose cannot mount a path with a quote, a colon or a line end"
keys=()
if [[ ${1:-} == --public-keys ]]; then
  IFS=, read -ra keys <<<"${2:-}"
  ((${#keys[@]} == 4)) || fail "--public-keys takes four keys, with commas between them"
  shift 2
fi

umask 077
mkdir "$folder"
# Half a network is of no use, and none of its keys has signed yet.
trap 'rm -rf "$folder"' EXIT

if ((${#keys[@]} == 0)); then
  mkdir -p "$folder"/volumes/{arbiter-{0,1,2,3},etcd-{0,1,2},prometheus}
  for i in 0 1 2 3; do
    keys+=("$(arbiter keygen --arbiter --out "$folder/volumes/arbiter-$i/arbiter.key")")
  done
  printf "NETWORK='%s'\nOWNER=%s:%s\n" "$folder" "$(id -u)" "$(id -g)" >"$folder/compose.env"
fi
founders=(--caller "operator=$(arbiter keygen --out "$folder/caller.key")")
pins=()
for i in 0 1 2 3; do
  founders+=(--arbiter "arbiter-$i=${keys[i]}")
  pins+=(-e "s/\"arbiter-$i\./\"${keys[i]}@arbiter-$i./")
done
arbiter genesis --out "$folder/genesis.json" "${founders[@]}" "$@"
"$here/certify.sh" "$folder"
cp "$folder/genesis.json" "$folder/arbiters"
sed "${pins[@]}" "$here/arbiterd.toml" >"$folder/arbiters/arbiterd.toml"
trap - EXIT
