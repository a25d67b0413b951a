#!/usr/bin/env bash
# One etcd and four arbiters on loopback, until Ctrl-C.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
bin=${ARBITERD_BIN:-$root/build/bin}
readonly ARBITERS=4 HTTP_PORT_OFFSET=100 LOG_PORT_OFFSET=200 START_LIMIT_S=60 STOP_LIMIT_S=20

usage() {
  cat <<'USAGE'
usage: ./dev cluster [--rules FILE] [--dir DIR] [--base-port P] [--callers signed|vouched]

  --rules FILE    the network's rules (default: examples/agent-quotas.kappa)
  --dir DIR       keep the network here, or resume the one that is (default: a temporary folder)
  --base-port P   the arbiters listen on P to P+3, and for HTTP on P+100 to P+103; etcd on P+200
                  and P+201 (default: 7420)
  --callers KIND  signed (default) or vouched
USAGE
}

fail() {
  echo "cluster: $1" >&2
  exit "${2:-1}"
}

rules='' folder='' base_port='' callers=''
while (($# > 0)); do
  [[ $1 != --*=* ]] || set -- "${1%%=*}" "${1#*=}" "${@:2}"
  case $1 in
    --rules) rules=${2:-} ;;
    --dir) folder=${2:-} ;;
    --base-port) base_port=${2:-} ;;
    --callers) callers=${2:-} ;;
    -h | --help) usage && exit ;;
    *) usage >&2 && fail "there is no option '$1'" 2 ;;
  esac
  [[ -n ${2:-} ]] || fail "$1 needs a value" 2
  shift 2
done
command -v etcd >/dev/null || fail "etcd is not installed; ./dev cluster installs it" 2
[[ -x $bin/arbiterd ]] || fail "$bin/arbiterd is not built; ./dev cluster builds it" 2
# These would turn the programs towards some other network or etcd.
unset ARBITER_TLS_CA ARBITER_TLS_CERT ARBITER_TLS_KEY "${!ETCD_@}"

# A network that is resumed keeps its settings, so an option that says otherwise is a mistake.
take_saved_settings() {
  local genesis saved_port
  genesis=$("$bin/arbiter" genesis show --json "$folder/genesis.json")
  saved_port=$(sed -n 's/^listen = "127.0.0.1:\([0-9]*\)"$/\1/p' "$folder/node0/config.toml")
  if [[ -z $saved_port || ! -f $folder/node$((ARBITERS - 1))/config.toml ]] ||
    ! grep -qxF "endpoints = [\"127.0.0.1:$((saved_port + LOG_PORT_OFFSET))\"]" \
      "$folder/node0/config.toml"; then
    fail "$folder holds a network that this script did not make" 2
  fi
  [[ ${base_port:=$saved_port} == "$saved_port" ]] || fail "$folder has --base-port $saved_port" 2
  [[ -z $callers || $genesis == *"\"callers\":\"$callers\""* ]] ||
    fail "$folder does not have --callers $callers" 2
  [[ -z $rules || $genesis == *"$("$bin/arbiter" rules hash "$rules" || echo '<none>')"* ]] ||
    fail "$folder has other rules than $rules" 2
}

# The kernel's tables tell, so whatever listens there is never spoken to.
check_port_is_free() {
  local pattern
  pattern=$(printf '^ *[0-9]+: [0-9A-F]+:%04X [0-9A-F:]+ 0A ' "$1")
  if grep -qsE "$pattern" /proc/net/tcp /proc/net/tcp6; then
    fail "port $1 is taken; stop what listens there, or choose another --base-port" 2
  fi
}

declare -A pids=()

start() {
  local name=$1
  shift
  [[ ! -f $folder/$name.log ]] || mv "$folder/$name.log" "$folder/$name.log.old"
  : >"$folder/$name.log"
  # Out of the terminal's reach, so that Ctrl-C stops them in order, through `stop`.
  setsid "$@" >>"$folder/$name.log" 2>&1 </dev/null &
  pids[$name]=$!
}

is_running() {
  [[ -n ${pids[$1]:-} ]] && kill -0 "${pids[$1]}" 2>/dev/null
}

stop() {
  local name deadline=$((SECONDS + STOP_LIMIT_S))
  for name in "$@"; do
    if is_running "$name"; then kill "${pids[$name]}" || true; fi
  done
  for name in "$@"; do
    while is_running "$name" && ((SECONDS < deadline)); do sleep 0.05; done
    if is_running "$name"; then
      echo "cluster: $name did not stop in $STOP_LIMIT_S s, and is killed" >&2
      kill -KILL "${pids[$name]}" || true
    fi
  done
}

stop_all() {
  trap '' INT TERM HUP PIPE
  set +e
  stop "${nodes[@]}"
  stop etcd
  local name clean=true
  for name in "${nodes[@]}"; do
    [[ -z ${pids[$name]:-} ]] || wait "${pids[$name]}" || {
      echo "cluster: $name ended with status $?" >&2
      clean=false
    }
  done
  wait
  [[ -z $temporary ]] || rm -rf "$temporary"
  $clean || exit 1
}

fail_with_log() {
  tail -n 20 "$folder/$1.log" >&2
  fail "$1 $2; the end of its log is above"
}

check_all_run() {
  local name
  for name in "${!pids[@]}"; do
    is_running "$name" || fail_with_log "$name" "has ended"
  done
}

# await NAME COMMAND...: until the command succeeds.
await() {
  local deadline=$((SECONDS + START_LIMIT_S))
  until check_all_run && "${@:2}"; do
    ((SECONDS < deadline)) || fail_with_log "$1" "was not ready in $START_LIMIT_S s"
    sleep 0.1
  done
}

is_voting() {
  local status
  status=$("$bin/arbiter" status --json --timeout 5 --addr "127.0.0.1:$1" 2>/dev/null) &&
    [[ $status == *'"role":"voting"'* && $status == *'"log":"following"'* ]]
}

say_what_is_next() {
  local arbiter signing='caller=alice' place
  arbiter=$(printf %q "$bin/arbiter")
  place=$(printf %q "$(cd "$folder" && pwd)")
  [[ ! -f $folder/caller.key ]] || signing="--key $place/caller.key"
  cat <<NEXT
The cluster is ready: $ARBITERS arbiters vote on 127.0.0.1:$base_port to $((base_port + ARBITERS - 1)).
Their files and logs are in $place${temporary:+, which is removed at the end}.

In another terminal:

  export ARBITER_ADDR=127.0.0.1:$base_port
  $arbiter status
  $arbiter admit $signing tool=search query=cats --json --receipts > receipts.jsonl
  $arbiter verify --genesis $place/genesis.json receipts.jsonl

Ctrl-C stops them all.
NEXT
}

is_new=true
if [[ -n $folder && -e $folder/genesis.json ]]; then
  is_new=false
  take_saved_settings
fi
max_base_port=$((65535 - LOG_PORT_OFFSET - 1))
if [[ ! ${base_port:=7420} =~ ^[1-9][0-9]{0,4}$ ]] || ((base_port > max_base_port)); then
  fail "--base-port is from 1 to $max_base_port" 2
fi
etcd_port=$((base_port + LOG_PORT_OFFSET))
nodes=()
for ((i = 0; i < ARBITERS; i++)); do
  nodes+=("node$i")
  check_port_is_free $((base_port + i))
  check_port_is_free $((base_port + HTTP_PORT_OFFSET + i))
done
check_port_is_free "$etcd_port"
check_port_is_free $((etcd_port + 1))

temporary=
trap stop_all EXIT
trap 'exit 0' INT TERM HUP
if [[ -z $folder ]]; then
  temporary=$(mktemp -d)
  folder=$temporary
fi
if $is_new; then
  "$bin/arbiter" init --dir "$folder" --rules "${rules:-$root/examples/agent-quotas.kappa}" \
    --arbiters "$ARBITERS" --etcd "127.0.0.1:$etcd_port" --base-port "$base_port" \
    --callers "${callers:-signed}" >/dev/null
fi

client_url=http://127.0.0.1:$etcd_port
peer_url=http://127.0.0.1:$((etcd_port + 1))
start etcd etcd --name cluster --data-dir "$folder/etcd" --initial-cluster "cluster=$peer_url" \
  --listen-client-urls "$client_url" --advertise-client-urls "$client_url" \
  --listen-peer-urls "$peer_url" --initial-advertise-peer-urls "$peer_url"
# Its own log says that the port is its own.
await etcd grep -q 'ready to serve client requests' "$folder/etcd.log"
for node in "${nodes[@]}"; do
  start "$node" "$bin/arbiterd" --config "$folder/$node/config.toml"
done
for i in "${!nodes[@]}"; do
  await "${nodes[i]}" grep -q 'listening on' "$folder/${nodes[i]}.log"
  await "${nodes[i]}" is_voting $((base_port + i))
done
say_what_is_next

while check_all_run; do sleep 0.2; done
