package stowage;

import java.util.SplittableRandom;

/** The sizes, mix and locality of requests, from the STOWAGE_ variables of the environment. */
final class AccessPattern {
    final long dataBytes;
    final double readShare;
    private final double zipfExponent;
    private final int[] sizes;
    private final double[] shares;
    private final SplittableRandom random = new SplittableRandom();

    AccessPattern() {
        dataBytes = Long.parseLong(System.getenv("STOWAGE_DATA_BYTES"));
        readShare = Double.parseDouble(System.getenv("STOWAGE_READ_SHARE"));
        zipfExponent = Double.parseDouble(System.getenv("STOWAGE_ZIPF_EXPONENT"));
        String[] entries = System.getenv("STOWAGE_REQUEST_SIZES").split(",");
        sizes = new int[entries.length];
        shares = new double[entries.length];
        for (int i = 0; i < entries.length; i++) {
            String[] parts = entries[i].split(":");
            sizes[i] = Integer.parseInt(parts[0]);
            shares[i] = Double.parseDouble(parts[1]);
        }
    }

    int largestBytes() {
        int largest = 0;
        for (int size : sizes) {
            largest = Math.max(largest, size);
        }
        return largest;
    }

    int nextBytes() {
        double left = random.nextDouble();
        for (int i = 0; i < sizes.length - 1; i++) {
            left -= shares[i];
            if (left < 0) {
                return sizes[i];
            }
        }
        return sizes[sizes.length - 1];
    }

    /** Spreads the reads evenly, so that even a short trial has the right mix. */
    boolean isRead(long requestNumber) {
        return Math.floor((requestNumber + 1) * readShare) > Math.floor(requestNumber * readShare);
    }

    /** One of {@code count} entries. The popular ones are scattered, so that none share a page. */
    long nextEntry(long count) {
        if (zipfExponent == 0) {
            return random.nextLong(count);
        }
        return new SplittableRandom(nextRank(count)).nextLong(count);
    }

    /** Inverts the integral of x^-exponent from 1/2 to count + 1/2, and rounds to a rank. */
    private long nextRank(long count) {
        double low = 0.5;
        double high = count + 0.5;
        double share = random.nextDouble();
        double power = 1 - zipfExponent;
        if (Math.abs(power) < 1e-6) {
            return Math.round(low * Math.pow(high / low, share));
        }
        double weight = (1 - share) * Math.pow(low, power) + share * Math.pow(high, power);
        return Math.round(Math.pow(weight, 1 / power));
    }
}
