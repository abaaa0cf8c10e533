#!/bin/sh
# Profiles Debian's redis-server with its append-only log on. Options go to `stowage profile`:
#
#     sudo sh profiler/examples/redis.sh --dir /mnt/data --quick --out-file redis.json
#
# The single quotes keep the $STOWAGE_ variables for the shell that stowage starts.
# shellcheck disable=SC2016
set -eu

HERE=$(cd "$(dirname "$0")" && pwd)
export HERE
exec "${STOWAGE:-stowage}" profile --driver command --in-memory \
    --server-command 'exec redis-server --bind 127.0.0.1 --port "$STOWAGE_PORT" \
        --dir "$STOWAGE_DIR" --save "" --appendonly yes --auto-aof-rewrite-percentage 0' \
    --fill-command 'exec python3 "$HERE/redis_load.py" fill' \
    --load-command 'exec python3 "$HERE/redis_load.py" load' \
    "$@"
