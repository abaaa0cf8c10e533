package stowage;

import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.Random;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.apache.bookkeeper.client.BKException;
import org.apache.bookkeeper.client.BookKeeper;
import org.apache.bookkeeper.client.BookKeeperAdmin;
import org.apache.bookkeeper.client.LedgerHandle;
import org.apache.bookkeeper.conf.ClientConfiguration;
import org.apache.bookkeeper.conf.ServerConfiguration;

/**
 * Paced, mixed, random reads and writes against one bookie. It takes ZooKeeper's address, makes a
 * new cluster there, prints "ready", and then obeys the lines of its input:
 *
 * <pre>
 * fill                        stores the data, and prints "filled"
 * run RATE WARM_UP_S TIME_S   prints "started", and later a line of JSON; a RATE of 0 is flat out
 * </pre>
 *
 * Reads go to the ledger that was filled. Writes go to a ledger that is deleted after each run.
 */
public final class LoadGenerator {
    private static final int MOST_REQUESTS_IN_FLIGHT = 1024;
    private static final int MOST_BYTES_IN_FLIGHT = 16 << 20;
    private static final int TIMEOUT_S = 60;
    private static final int START_TRIES = 600;
    private static final long START_PAUSE_MS = 100;

    private final AccessPattern pattern = new AccessPattern();
    private final byte[] payload = new byte[pattern.largestBytes()];
    private final int slotCount =
            Math.min(MOST_REQUESTS_IN_FLIGHT, MOST_BYTES_IN_FLIGHT / payload.length);
    private final Semaphore slots = new Semaphore(slotCount);
    private final ClientConfiguration settings = new ClientConfiguration();
    private BookKeeper client;
    private LedgerHandle stored;

    private LoadGenerator(String metadataAddress) {
        new Random().nextBytes(payload);
        settings.setMetadataServiceUri(metadataAddress);
        // The stock limit is 5,000 requests a second for each ledger.
        settings.setThrottleValue(0);
        settings.setAddEntryTimeout(TIMEOUT_S);
        settings.setReadEntryTimeout(TIMEOUT_S);
        settings.setZkTimeout(2 * TIMEOUT_S * 1000);
        settings.setFirstSpeculativeReadTimeout(0);
        settings.setNumIOThreads(1);
        settings.setNumWorkerThreads(1);
    }

    private LedgerHandle newLedger() throws BKException, InterruptedException {
        return client.createLedger(1, 1, 1, BookKeeper.DigestType.CRC32C, new byte[0]);
    }

    /** A bookie opens its port, and registers, before it serves; only an entry proves it ready. */
    private void awaitBookie() throws BKException, InterruptedException {
        for (int tries = 1; ; tries++) {
            try {
                newLedger().addEntry(new byte[1]);
                return;
            } catch (BKException notYet) {
                if (tries == START_TRIES) {
                    throw notYet;
                }
                Thread.sleep(START_PAUSE_MS);
            }
        }
    }

    private void awaitAllAnswers() throws InterruptedException {
        slots.acquire(slotCount);
        slots.release(slotCount);
    }

    private void fill() throws Exception {
        client = new BookKeeper(settings);
        awaitBookie();
        stored = newLedger();
        AtomicInteger failure = new AtomicInteger(BKException.Code.OK);
        for (long bytes = 0; bytes < pattern.dataBytes && failure.get() == BKException.Code.OK; ) {
            int size = pattern.nextBytes();
            slots.acquire();
            stored.asyncAddEntry(payload, 0, size, (code, ledger, entry, context) -> {
                failure.compareAndSet(BKException.Code.OK, code);
                slots.release();
            }, null);
            bytes += size;
        }
        awaitAllAnswers();
        if (failure.get() != BKException.Code.OK) {
            throw BKException.create(failure.get());
        }
        System.out.println("filled");
    }

    private void send(long requestNumber, long dueNanos, LedgerHandle written, Tally tally) {
        if (pattern.isRead(requestNumber)) {
            long entry = pattern.nextEntry(stored.getLastAddConfirmed() + 1);
            stored.readAsync(entry, entry).whenComplete((entries, failure) -> {
                if (entries != null) {
                    entries.close();
                }
                tally.add(dueNanos, failure == null);
                slots.release();
            });
            return;
        }
        written.asyncAddEntry(payload, 0, pattern.nextBytes(), (code, ledger, entry, context) -> {
            tally.add(dueNanos, code == BKException.Code.OK);
            slots.release();
        }, null);
    }

    private void run(double rate, double warmUpSeconds, double seconds) throws Exception {
        LedgerHandle written = newLedger();
        System.out.println("started");
        long start = System.nanoTime();
        long end = start + (long) ((warmUpSeconds + seconds) * 1e9);
        Tally tally = new Tally(start + (long) (warmUpSeconds * 1e9), end);
        long waitedNanos = 0;
        for (long number = 0, now = start; now - end < 0; now = System.nanoTime()) {
            long due = rate > 0 ? start + (long) (number * 1e9 / rate) : now;
            if (due - now > 0) {
                LockSupport.parkNanos(Math.min(due - now, end - now));
            } else if (slots.tryAcquire()) {
                send(number++, due, written, tally);
                continue;
            } else if (slots.tryAcquire(end - now, TimeUnit.NANOSECONDS)) {
                slots.release();
            }
            waitedNanos += System.nanoTime() - now;
        }
        awaitAllAnswers();
        written.close();
        client.deleteLedger(written.getId());
        // With hardly a wait for the clock or the bookie, this thread was going as fast as it can.
        System.out.println(tally.toJson(waitedNanos < (end - start) / 10));
    }

    private void obey(BufferedReader input) throws Exception {
        ServerConfiguration cluster = new ServerConfiguration();
        cluster.setMetadataServiceUri(settings.getMetadataServiceUri());
        if (!BookKeeperAdmin.initNewCluster(cluster)) {
            throw new IllegalStateException("ZooKeeper already holds a cluster");
        }
        System.out.println("ready");
        for (String line = input.readLine(); line != null; line = input.readLine()) {
            String[] words = line.split(" ");
            if (words[0].equals("fill")) {
                fill();
            } else {
                run(
                        Double.parseDouble(words[1]),
                        Double.parseDouble(words[2]),
                        Double.parseDouble(words[3]));
            }
        }
    }

    public static void main(String[] arguments) {
        // The client's threads would keep the JVM alive, so it is told to exit.
        try {
            new LoadGenerator(arguments[0])
                    .obey(new BufferedReader(
                            new InputStreamReader(System.in, StandardCharsets.UTF_8)));
            System.exit(0);
        } catch (Exception failure) {
            System.err.println(failure);
            System.exit(1);
        }
    }
}
