#!/usr/bin/env bash
# A tour of one arbiter, on a free port and in a folder that is removed afterwards.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
PATH=${ARBITERD_BIN:-$root/build/bin}:$PATH
folder=$(mktemp -d)
daemon=
trap '[[ -z $daemon ]] || { kill "$daemon" && wait "$daemon"; }; rm -rf "$folder"' EXIT
cd "$folder"
ln -s "$root/examples" examples

say() {
  printf '\n# %s\n' "$1"
}

# show STATUS COMMAND: prints the command and runs it. It must exit with that status.
show() {
  local status=0
  printf '$ %s\n' "$2"
  eval "$2" || status=$?
  ((status == $1))
}

say "Start an arbiter whose rules limit an AI agent's tool calls."
echo '$ arbiterd --dev --rules examples/agent-quotas.kappa &'
: >arbiterd.log
arbiterd --dev --rules examples/agent-quotas.kappa --listen 127.0.0.1:0 2>>arbiterd.log &
daemon=$!
until ARBITER_ADDR=$(sed -n 's/.* listening on //p' arbiterd.log) && [[ -n $ARBITER_ADDR ]]; do
  kill -0 "$daemon" 2>/dev/null || { daemon= && cat arbiterd.log >&2 && exit 1; }
  sleep 0.05
done
export ARBITER_ADDR

say "Each request is decided, applied, recorded and signed."
show 0 'arbiter admit --file examples/agent-quotas.jsonl'

say "A dry run explains itself."
show 1 'arbiter check --explain caller=agent-1 tool=purchase price=35'

say "A receipt verifies offline, with nothing but the genesis."
show 1 'arbiter admit --json --receipts caller=agent-1 tool=read_file path=/workspace/.env > receipt.jsonl'
show 0 'arbiter verify --genesis arbiter-data/genesis.json receipt.jsonl'

say "Nobody can turn that denial into an admission."
show 1 "sed 's/\"admitted\":false/\"admitted\":true/' receipt.jsonl | arbiter verify --genesis arbiter-data/genesis.json -"

cat <<'NEXT'

That arbiter is now gone. To start your own:

  build/bin/arbiterd --dev --rules examples/agent-quotas.kappa

and then, in another terminal:

  build/bin/arbiter admit caller=alice tool=search query=cats

README.md goes on from there, and docs/kappa.md is the language of the rules.
NEXT
