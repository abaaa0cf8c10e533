package stowage;

import java.util.Locale;

/** The requests that end within a span of time: how many, how many failed, and how slowly. */
final class Tally {
    /** Each bucket is 2% wider than the last, from a microsecond to an hour. */
    private static final double BUCKET_GROWTH = 1.02;
    private static final int BUCKETS = 1120;

    private final long fromNanos;
    private final long toNanos;
    private final long[] buckets = new long[BUCKETS];
    private long served;
    private long errors;

    Tally(long fromNanos, long toNanos) {
        this.fromNanos = fromNanos;
        this.toNanos = toNanos;
    }

    /** Latency runs from when the request was due, so a stall counts against all that it delays. */
    synchronized void add(long dueNanos, boolean succeeded) {
        long now = System.nanoTime();
        if (now - fromNanos < 0 || now - toNanos > 0) {
            return;
        }
        if (!succeeded) {
            errors++;
            return;
        }
        double micros = Math.max((now - dueNanos) / 1e3, 1);
        buckets[Math.min((int) (Math.log(micros) / Math.log(BUCKET_GROWTH)), BUCKETS - 1)]++;
        served++;
    }

    private String percentileMillis(double share) {
        if (served == 0) {
            return "null";
        }
        int bucket = 0;
        for (long seen = buckets[0]; seen < share * served; seen += buckets[bucket]) {
            bucket++;
        }
        return Double.toString(Math.pow(BUCKET_GROWTH, bucket + 0.5) / 1e3);
    }

    synchronized String toJson(boolean generatorWasLimit) {
        return String.format(
                Locale.ROOT,
                "{\"requests_per_s\": %f, \"errors\": %d, \"generator_was_limit\": %b,"
                        + " \"latency_ms\": {\"p50\": %s, \"p95\": %s, \"p99\": %s}}",
                served * 1e9 / (toNanos - fromNanos),
                errors,
                generatorWasLimit,
                percentileMillis(0.5),
                percentileMillis(0.95),
                percentileMillis(0.99));
    }
}
