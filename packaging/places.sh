# shellcheck shell=sh
# Sourced: where an installation goes, from PREFIX and DESTDIR.

case $PREFIX in
"~"/*) PREFIX=$HOME/${PREFIX#??} ;; # Some shells leave the ~ of PREFIX=~/.local as it is.
/* | "") ;;
*)
    echo "PREFIX is \"$PREFIX\"; expected an absolute path" >&2
    exit 2
    ;;
esac
root=${DESTDIR:-}$PREFIX
# Each installed file, relative to the root, so that exactly those are removed.
manifest=$root/share/stowage/installed-files
export root manifest
