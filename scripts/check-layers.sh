#!/bin/sh
# Fails if a folder includes a header from a layer that it may not use (docs/development.md).
set -eu

status=0
for rule in base:base 'catalogs:base|catalogs' 'workloads:base|workloads' \
    'profiler:base|workloads|profiler' 'optimizer:base|catalogs|workloads|optimizer' \
    'report:base|report'; do
    folder=${rule%%:*}
    [ -d "$folder" ] || continue
    if grep -rnE --include='*.[ch]' '^#include "' "$folder" | grep -vE "#include \"(${rule#*:})/"; then
        echo "$folder/ may include only from: ${rule#*:}" >&2
        status=1
    fi
done
exit $status
