#!/usr/bin/env bash
# Issues, or renews, the TLS certificates of a network that found.sh lays out.
set -euo pipefail
readonly AUTHORITY_DAYS=3650 CERTIFICATE_DAYS=397

fail() {
  echo "certify: $1" >&2
  exit 2
}

if (($# == 0)) || [[ $1 == -* ]]; then
  fail "give the network's folder, and then any further names by which clients call the arbiters"
fi
[[ -f $1/genesis.json ]] || fail "$1 has no genesis.json; found.sh makes a network"
folder=$1
shift
for name in "$@"; do
  [[ $name =~ ^[A-Za-z0-9][A-Za-z0-9.-]*$ ]] || fail "'$name' is not a host name"
done
cd -- "$folder"
umask 077
mkdir -p authorities arbiters etcd client

make_key() {
  [[ -e $1 ]] || openssl genpkey -algorithm EC -pkeyopt ec_paramgen_curve:P-256 -out "$1"
}

make_authority() {
  [[ ! -e authorities/$1.crt ]] || return 0
  make_key "authorities/$1.key"
  openssl req -x509 -config /dev/null -key "authorities/$1.key" -out "authorities/$1.crt" \
    -subj "/CN=Authority of $1" -days $AUTHORITY_DAYS \
    -addext basicConstraints=critical,CA:TRUE -addext keyUsage=critical,keyCertSign
}

# issue AUTHORITY CERTIFICATE KEY [NAME...]: for a client, and with names for a server too.
issue() {
  local authority=authorities/$1 certificate=$2 key=$3 names
  shift 3
  local uses=(-addext extendedKeyUsage=clientAuth)
  if (($# > 0)); then
    names=$(printf '%s\n' "$@" | sed -E 's/^[0-9.]+$/IP:&/; t; s/^/DNS:/' | paste -sd ,)
    uses=(-addext 'extendedKeyUsage=serverAuth,clientAuth' -addext "subjectAltName=$names")
  fi
  make_key "$key"
  openssl req -x509 -config /dev/null -CA "$authority.crt" -CAkey "$authority.key" -key "$key" \
    -subj "/CN=$(basename "$certificate" .crt)" -days $CERTIFICATE_DAYS -out "$certificate.new" \
    -addext basicConstraints=critical,CA:FALSE "${uses[@]}"
  # In one step, as a running server may be reading it.
  mv "$certificate.new" "$certificate"
}

# Two, so that no client of the arbiters can write to etcd.
make_authority arbiters
make_authority etcd
cp authorities/arbiters.crt arbiters/ca.crt
cp authorities/arbiters.crt client/ca.crt
cp authorities/etcd.crt arbiters/etcd-ca.crt
cp authorities/etcd.crt etcd/ca.crt

# The names given once are kept for every renewal.
touch authorities/names
mapfile -t further < <(printf '%s\n' "$@" | sort -u - authorities/names | sed '/^$/d')
issue arbiters arbiters/arbiter.crt arbiters/arbiter-tls.key arbiter-{0,1,2,3}.arbiters \
  arbiterd arbiterd.arbiterd.svc localhost 127.0.0.1 "${further[@]}"
printf '%s\n' "${further[@]}" >authorities/names
issue arbiters client/client.crt client/client.key
issue etcd etcd/member.crt etcd/member.key etcd-{0,1,2}.etcd localhost
issue etcd arbiters/etcd-client.crt arbiters/etcd-client.key
