#!/bin/sh
# For an installed stowage: fetches BookKeeper with Maven and builds the load generator, into the
# folder where `stowage profile --driver bookkeeper` looks. Run it as the user who will profile.
set -eu

source=$(dirname "$0")/source
home=${XDG_DATA_HOME:-$HOME/.local/share}/stowage

# Not built in place, since make cannot take a path with a space, and a failure should leave nothing.
work=$(mktemp -d /tmp/stowage-bookkeeper-XXXXXX)
trap 'rm -rf "$work"' EXIT
trap 'exit 130' INT TERM
cp -R "$source/." "$work"
make --silent -C "$work" -f bookkeeper.mk BUILD="$work/build" bookkeeper

mkdir -p "$home/bookkeeper"
rm -f "$home"/bookkeeper/*.jar
mv "$work"/build/bookkeeper/*.jar "$home/bookkeeper"
echo "The jars are in $home/bookkeeper"
