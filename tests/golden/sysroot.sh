#!/usr/bin/env bash
# usage: sysroot.sh ARCHITECTURE FOLDER
#
# Unpacks the engine's libraries for another of Debian's architectures into FOLDER. apt keeps its
# state beside that folder, so this needs no root and changes nothing on the system.
set -euo pipefail

# The C and C++ libraries come with the cross compiler.
readonly PACKAGES=(
  libboost1.81-dev libboost-container1.81-dev libboost-container1.81.0 libboost-json1.81-dev
  libboost-json1.81.0 libfmt-dev libfmt9 libgmp-dev libgmp10 libsecp256k1-dev libsecp256k1-1
  libsodium-dev libsodium23 libssl-dev libssl3 libutf8proc-dev libutf8proc2 nettle-dev libnettle8
  libgtest-dev libgmock-dev
)

architecture=$1
sysroot=$(realpath -m "$2")
stamp=$sysroot/unpacked
[[ -f $stamp && $(<"$stamp") == "${PACKAGES[*]}" ]] && exit

echo "Unpacking Debian's $architecture libraries into $2"
apt=$sysroot.apt
mkdir -p "$apt"/{lists/partial,cache,packages} "$sysroot"
touch "$apt/status"
# The system's configuration has hooks that write to its own caches.
printf '#clear %s;\n' APT::Update::{Pre-Invoke,Post-Invoke,Post-Invoke-Success} >"$apt/apt.conf"
options=(-qq -c "$apt/apt.conf" -o "APT::Architecture=$architecture"
  -o "APT::Architectures=$architecture" -o "APT::Sandbox::User=$(id -un)"
  -o "Dir::State=$apt" -o "Dir::State::status=$apt/status" -o "Dir::Cache=$apt/cache")
apt-get "${options[@]}" update
(cd "$apt/packages" && apt-get "${options[@]}" download "${PACKAGES[@]}")
for package in "$apt"/packages/*.deb; do dpkg -x "$package" "$sysroot"; done
rm -r "$apt"
echo "${PACKAGES[*]}" >"$stamp"
