#!/bin/sh
# Removes the files that install.sh put under DESTDIR and PREFIX, and its own folders once empty.
set -eu
. packaging/places.sh

if [ ! -f "$manifest" ]; then
    echo "\`make install\` has put nothing under $root; give the PREFIX that it had."
    exit 0
fi

while IFS= read -r place; do
    rm -f "$root/$place"
done <"$manifest"
rm "$manifest"

for folder in "$root/share/stowage" "$root/share/doc/stowage"; do
    [ ! -d "$folder" ] || find "$folder" -depth -type d -empty -delete
done
echo "Removed stowage from $root"
