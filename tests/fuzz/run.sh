#!/usr/bin/env bash
# Builds the fuzz targets and runs them, one after another. `./dev fuzz` installs what that needs.
set -euo pipefail
cd "$(dirname "$0")/../.."

readonly FOLDER=build/fuzz
known=()
for file in tests/fuzz/targets/*.cpp; do known+=("$(basename "$file" .cpp)"); done

usage() {
  cat <<USAGE
usage: ./dev fuzz [NAME...] [--seconds N]

  NAME         one of: ${known[*]} (default: all)
  --seconds N  how long to run each (default: 600)
USAGE
}

refuse() {
  echo "./dev fuzz: $1" >&2
  usage >&2
  exit 2
}

names=()
seconds=600
while (($# > 0)); do
  case $1 in
    -h | --help)
      usage
      exit
      ;;
    --seconds)
      # To libFuzzer, 0 means for ever.
      [[ ${2:-} =~ ^[1-9][0-9]{0,8}$ ]] || refuse "--seconds takes a whole number from 1"
      seconds=$2
      shift
      ;;
    *)
      [[ $1 =~ ^[a-z]+$ && -f tests/fuzz/targets/$1.cpp ]] || refuse "there is no target '$1'"
      names+=("$1")
      ;;
  esac
  shift
done
((${#names[@]} > 0)) || names=("${known[@]}")

[[ -f $FOLDER/build.ninja ]] || cmake --preset fuzz --log-level=WARNING >/dev/null
cmake --build --preset fuzz --parallel "$(nproc)" --target "${names[@]/#/fuzz_}"

export UBSAN_OPTIONS=${UBSAN_OPTIONS:-print_stacktrace=1}
status=0
for name in "${names[@]}"; do
  mkdir -p "$FOLDER/corpus/$name" "$FOLDER/found"
  log=$FOLDER/$name.log
  echo "$name: fuzzing for $seconds s, with its log in $log"
  if "$FOLDER/tests/fuzz_$name" "$FOLDER/corpus/$name" -max_total_time="$seconds" -timeout=30 \
    -malloc_limit_mb=512 -entropic_scale_per_exec_time=1 -artifact_prefix="$FOLDER/found/$name-" \
    2>"$log"; then
    sed -nE "s/^#([0-9]+).DONE +cov: ([0-9]+).*/$name: nothing found in \1 runs, over \2 edges/p" "$log"
  else
    grep -avE '^(#[0-9]|INFO:|Base64:|0x|.NEW_FUNC)' "$log" >&2 || true
    echo "$name: FAILED" >&2
    status=1
  fi
done
exit $status
