#!/bin/sh
# Copies what `make installable` built. Reads BUILD, PREFIX and DESTDIR, and for a package
# ZSH_FOLDER and WITHOUT_JARS.
set -eu
umask 022
. packaging/places.sh

# put MODE FILE PLACE
put() {
    echo "$3" >>"$manifest"
    mkdir -p "$root/${3%/*}"
    install -m "$1" "$2" "$root/$3"
}

# put_in FOLDER FILE...: passes over a pattern that matched nothing.
put_in() {
    folder=$1
    shift
    for file in "$@"; do
        if [ -f "$file" ]; then
            mode=644
            [ "$(head -c 2 "$file")" != "#!" ] || mode=755
            put "$mode" "$file" "$folder/${file##*/}"
        fi
    done
}

# An earlier version's jars or schemas must not mix with these.
[ ! -f "$manifest" ] || sh packaging/uninstall.sh >/dev/null
if ! mkdir -p "${manifest%/*}" || ! touch "$manifest"; then
    echo "Cannot write under $root. Use sudo, or: make install PREFIX=\"\$HOME/.local\"" >&2
    exit 1
fi

put 755 "$BUILD/stowage" bin/stowage
put 644 "$BUILD/share/stowage.1" share/man/man1/stowage.1
put 644 "$BUILD/share/stowage.bash" share/bash-completion/completions/stowage
put 644 "$BUILD/share/stowage.zsh" "${ZSH_FOLDER:-share/zsh/site-functions}/_stowage"
put 644 "$BUILD/share/stowage.fish" share/fish/vendor_completions.d/stowage.fish
put_in share/doc/stowage README.md LICENSE
put_in share/doc/stowage/docs docs/*
put_in share/stowage/schemas schemas/*.json
put_in share/stowage/examples profiler/examples/*
put_in share/stowage/spark spark/*.py

# The layout of the source tree, which bookkeeper.mk expects.
put 755 packaging/build-bookkeeper.sh share/stowage/build-bookkeeper.sh
put_in share/stowage/source make/bookkeeper.mk
put_in share/stowage/source/profiler/bookkeeper profiler/bookkeeper/pom.xml
put_in share/stowage/source/profiler/bookkeeper/stowage profiler/bookkeeper/stowage/*.java
if [ -z "${WITHOUT_JARS:-}" ] && [ -f "$BUILD/bookkeeper/stowage-load.jar" ]; then
    put_in share/stowage/bookkeeper "$BUILD"/bookkeeper/*.jar
fi

echo "Installed $root/bin/stowage"
case :$PATH: in
*:"$PREFIX/bin":*) ;;
*) [ -n "${DESTDIR:-}" ] || echo "Add $PREFIX/bin to your PATH to run it by name." ;;
esac
