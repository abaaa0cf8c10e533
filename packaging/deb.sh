#!/bin/sh
# Packs what `make installable` built as BUILD/stowage_VERSION_ARCHITECTURE.deb. Needs no root.
# DEBFULLNAME and DEBEMAIL name the maintainer.
set -eu
umask 022

version=$("$BUILD/stowage" --version | cut -d ' ' -f 2)
architecture=$(dpkg --print-architecture)
maintainer="${DEBFULLNAME:-The stowage project} <${DEBEMAIL:-nobody@stowage.invalid}>"
# With one date for every file, the same commit gives the same package.
SOURCE_DATE_EPOCH=${SOURCE_DATE_EPOCH:-$(git log -1 --format=%ct 2>/dev/null || date +%s)}
export SOURCE_DATE_EPOCH

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
tree=$work/debian/stowage
docs=$tree/usr/share/doc/stowage

# BookKeeper's jars are other people's, under their own licences, so users fetch them.
DESTDIR=$tree PREFIX=/usr ZSH_FOLDER=share/zsh/vendor-completions WITHOUT_JARS=1 \
    sh packaging/install.sh >/dev/null
rm "$tree/usr/share/stowage/installed-files" "$docs/LICENSE"
install -m 644 packaging/copyright "$docs"
cat >"$work/debian/changelog" <<END
stowage ($version) unstable; urgency=medium

  * Version $version. The history is in the repository.

 -- $maintainer  $(date -u -R -d "@$SOURCE_DATE_EPOCH")
END
gzip -9n <"$work/debian/changelog" >"$docs/changelog.gz"
gzip -9n "$tree/usr/share/man/man1/stowage.1"
strip --remove-section=.comment --remove-section=.note "$tree/usr/bin/stowage"

mkdir "$tree/DEBIAN"
cat >"$work/debian/control" <<END
Source: stowage
Maintainer: $maintainer

$(cat packaging/control)
END
(
    cd "$work"
    dpkg-shlibdeps "$tree/usr/bin/stowage"
    dpkg-gencontrol -P"$tree"
    cd "$tree"
    find usr -type f -exec md5sum {} + | LC_ALL=C sort -k 2 >DEBIAN/md5sums
)
find "$tree" -exec touch -d "@$SOURCE_DATE_EPOCH" {} +

package=$BUILD/stowage_${version}_$architecture.deb
dpkg-deb --root-owner-group --build "$tree" "$package" >/dev/null
echo "Built $package"
