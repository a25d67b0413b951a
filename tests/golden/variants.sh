#!/usr/bin/env bash
# usage: variants.sh [VARIANT...]
#
# Builds the golden ledger's program in each variant, under build/golden, and compares what it
# prints with expected.txt. CMAKE_BUILD_PARALLEL_LEVEL limits the jobs.
set -euo pipefail
cd "$(dirname "$0")/../.."

if [[ $(uname -m) == aarch64 ]]; then
  readonly OTHER_PROCESSOR=x86_64 OTHER_ARCHITECTURE=amd64
else
  readonly OTHER_PROCESSOR=aarch64 OTHER_ARCHITECTURE=arm64
fi
readonly VARIANTS=(gcc-O0 gcc-O3 clang-O0 clang-O3 "$OTHER_PROCESSOR-O2")

configure() {
  local variant=$1 sysroot=$PWD/build/golden/sysroot compiler
  case $variant in
    gcc-*) compiler=(-DCMAKE_CXX_COMPILER=g++) ;;
    clang-*) compiler=(-DCMAKE_CXX_COMPILER=clang++) ;;
    *)
      tests/golden/sysroot.sh "$OTHER_ARCHITECTURE" "$sysroot"
      compiler=(--toolchain "$PWD/tests/golden/cross.cmake"
        "-DGOLDEN_PROCESSOR=$OTHER_PROCESSOR" "-DGOLDEN_SYSROOT=$sysroot")
      ;;
  esac
  [[ -f build/golden/$variant/build.ninja ]] && return
  # The type None adds no flags of its own: neither line tables, nor -O0 for the tests.
  cmake -S . -B "build/golden/$variant" -G Ninja --log-level=WARNING "${compiler[@]}" \
    -DARBITERD_ENGINE_ONLY=ON -DCMAKE_BUILD_TYPE=None \
    "-DCMAKE_CXX_FLAGS=-${variant#*-} -g0 -DNDEBUG" >/dev/null
}

(($# > 0)) || set -- "${VARIANTS[@]}"
for variant in "$@"; do
  if [[ " ${VARIANTS[*]} " != *" $variant "* ]]; then
    echo "There is no variant '$variant'. They are: ${VARIANTS[*]}" >&2
    exit 2
  fi
done

differing=()
for variant in "$@"; do
  echo "Building $variant"
  configure "$variant"
  cmake --build "build/golden/$variant" --target golden_ledger \
    --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}"
  # Only that folder's tests, as the others are not built.
  ctest --test-dir "build/golden/$variant/tests/golden" --output-on-failure --no-tests=error ||
    differing+=("$variant")
done

if ((${#differing[@]} > 0)); then
  echo "The golden ledger differs from tests/golden/expected.txt in: ${differing[*]}" >&2
  exit 1
fi
echo "The golden ledger is the same in: $*"
