#!/usr/bin/env bash
# Makes the .deb from a build that has the target `manual`, and prints its path.
set -euo pipefail
if (($# != 2)); then
  echo "usage: $0 BUILD_FOLDER OUTPUT_FOLDER" >&2
  exit 2
fi
here=$(cd "$(dirname "$0")" && pwd)
build=$(cd "$1" && pwd)
output=$(cd "$2" && pwd)
umask 022
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# The last commit's time, where there is one, so that the same build gives the same package.
: "${SOURCE_DATE_EPOCH:=$(git -C "$here" log -1 --format=%ct 2>/dev/null || date +%s)}"
export SOURCE_DATE_EPOCH

# Debian's tools look for all this under debian/.
cd "$work"
root=$work/debian/arbiterd
doc=$root/usr/share/doc/arbiterd
DESTDIR=$root cmake --install "$build" --component programs --prefix /usr >/dev/null
strip --remove-section=.comment "$root"/usr/bin/arbiter*
version=$("$root/usr/bin/arbiterd" --version | cut -d ' ' -f 2)
cp "$here/control" debian/
cat >debian/changelog <<CHANGELOG
arbiterd ($version) bookworm; urgency=medium

  * Version $version. The repository's log has the changes.

 -- $(sed -n 's/^Maintainer: //p' debian/control)  $(date -uR -d "@$SOURCE_DATE_EPOCH")
CHANGELOG

cp "$here/copyright" debian/changelog "$doc"
ln -s ../../common-licenses/Apache-2.0 "$doc/LICENSE"
# The source is not installed, so a link into it becomes the path.
sed -Ei 's#\[([^]]*)\]\(\.\./((bench|engine|tests)/[^)]*|CMakeLists.txt)\)#\1 (\2 in the source)#g' \
  "$doc"/docs/*.md
gzip -9n "$doc/changelog" "$root"/usr/share/man/man1/*
install -D -m 0644 -t "$root/lib/systemd/system" "$here/arbiterd.service"
mkdir -p "$root/etc/arbiterd" "$root/DEBIAN"
sed -e 's|^genesis = .*|genesis = "genesis.json"|' \
  -e 's|^key = .*|key = "/var/lib/arbiterd/arbiter.key"|' \
  -e 's|^data = .*|data = "/var/lib/arbiterd/data"|' \
  "$root/usr/share/arbiterd/config/arbiterd.toml" >"$root/etc/arbiterd/arbiterd.toml"

cp "$here/conffiles" "$root/DEBIAN"
for script in postinst prerm postrm; do
  install "$here/$script.sh" "$root/DEBIAN/$script"
done
(cd "$root" && find lib usr -type f -print0 | LC_ALL=C sort -z | xargs -0 md5sum >DEBIAN/md5sums)
# Whatever the checkout's umask was.
chmod -R u+w,go=rX "$root"
dpkg-shlibdeps "$root"/usr/bin/arbiter*
dpkg-gencontrol -P"$root"

package=$output/arbiterd_${version}_$(dpkg --print-architecture).deb
dpkg-deb --root-owner-group --build "$root" "$package" >/dev/null
echo "$package"
