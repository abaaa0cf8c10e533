"""The fill and load commands of redis.sh, and a model for your own (see docs/profiling.md).

To stay short, it sends every request at the mean size, and refuses Zipf locality.
"""

import json
import os
import random
import socket
import sys
import time

VALUE = os.urandom(int(os.environ["STOWAGE_REQUEST_BYTES"]))
KEY_COUNT = int(os.environ["STOWAGE_DATA_BYTES"]) // len(VALUE)
READ_SHARE = float(os.environ["STOWAGE_READ_SHARE"])
BATCH = max(1, min(64, (1 << 18) // len(VALUE)))


def encode(*words: bytes) -> bytes:
    return b"*%d\r\n" % len(words) + b"".join(b"$%d\r\n%s\r\n" % (len(w), w) for w in words)


class Redis:
    def __init__(self) -> None:
        self.socket = socket.create_connection(("127.0.0.1", int(os.environ["STOWAGE_PORT"])))
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.answers = self.socket.makefile("rb")

    def send(self, requests: list[bytes]) -> int:
        """Sends them together, and returns how many failed or found nothing."""
        self.socket.sendall(b"".join(requests))
        errors = 0
        for _ in requests:
            line = self.answers.readline()
            if line == b"$%d\r\n" % len(VALUE):
                self.answers.read(len(VALUE) + 2)
            elif line != b"+OK\r\n":
                errors += 1
        return errors


def fill(redis: Redis) -> None:
    for first in range(0, KEY_COUNT, BATCH):
        keys = range(first, min(first + BATCH, KEY_COUNT))
        if redis.send([encode(b"SET", b"%d" % key, VALUE) for key in keys]):
            sys.exit("Redis refused a write")


def request(number: int) -> bytes:
    """Reads are spread evenly, so that even a short trial has the right mix."""
    key = b"%d" % random.randrange(KEY_COUNT)
    is_read = int((number + 1) * READ_SHARE) > int(number * READ_SHARE)
    return encode(b"GET", key) if is_read else encode(b"SET", key, VALUE)


def load(redis: Redis) -> None:
    rate = float(os.environ["STOWAGE_REQUESTS_PER_S"])
    measure_s = float(os.environ["STOWAGE_MEASURE_S"])
    print("started", flush=True)
    start = time.monotonic()
    counted_from = start + float(os.environ["STOWAGE_WARM_UP_S"])
    end = counted_from + measure_s
    sent = errors = 0
    latencies_s: list[float] = []
    while (now := time.monotonic()) < end:
        # Requests are due by the clock, however slow the server is, and latency runs from then.
        due = [start + (sent + i) / rate if rate else now for i in range(BATCH)]
        if due[0] > now:
            time.sleep(min(due[0], end) - now)
            continue
        due = [moment for moment in due if moment <= now]
        errors += redis.send([request(sent + i) for i in range(len(due))])
        sent += len(due)
        if counted_from <= (done := time.monotonic()) < end:
            latencies_s += [done - moment for moment in due]
    latencies_s.sort()
    result = {
        "requests_per_s": len(latencies_s) / measure_s,
        "errors": errors,
        "latency_ms": {
            f"p{rank}": latencies_s[len(latencies_s) * rank // 100] * 1000
            for rank in (50, 95, 99)
            if latencies_s
        },
        "generator_was_limit": time.process_time() > 0.5 * (end - start),
    }
    print(json.dumps(result))


if __name__ == "__main__":
    if float(os.environ["STOWAGE_ZIPF_EXPONENT"]):
        sys.exit("this example has only uniform locality")
    {"fill": fill, "load": load}[sys.argv[1]](Redis())
