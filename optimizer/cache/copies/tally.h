/* tally.h: reads that change nothing in a stock, counted once for all the stocks.
 *
 * Most reads are a hit for some policies and pass through the rest. They are summed by the set of
 * policies that they hit or passed, and shared out to the ledgers when the period ends. */
#ifndef STOW_OPTIMIZER_CACHE_COPIES_TALLY_H
#define STOW_OPTIMIZER_CACHE_COPIES_TALLY_H

#include "optimizer/cache/copies/stock.h"

struct stow_tally_sum {
    double reads;
    double asked_bytes;
    double copies;
};

struct stow_read_tally {
    struct stow_stock *stocks; /* Stock n has bit n. */
    size_t stock_count;
    size_t period;
    struct stow_tally_sum *hits; /* By set of stocks. */
    struct stow_tally_sum *passes;
};

struct stow_read_tally stow_read_tally_new(struct stow_stock *stocks, size_t stock_count,
                                           struct stow_arena *arena);

/* Call it before the ledgers are read. */
void stow_read_tally_enter(struct stow_read_tally *tally);

static inline void stow_tally_sum_add(struct stow_tally_sum *sum,
                                      const struct stow_copy_access *read)
{
    sum->reads += read->share;
    sum->asked_bytes += read->asked_bytes;
    sum->copies++;
}

static inline void stow_read_tally_add(struct stow_read_tally *tally,
                                       const struct stow_copy_access *read, unsigned hit,
                                       unsigned passed)
{
    size_t period = stow_period_of(tally->stocks[0].ledger, read->time_s);
    if (period != tally->period) {
        stow_read_tally_enter(tally);
        tally->period = period;
    }
    stow_tally_sum_add(&tally->hits[hit], read);
    stow_tally_sum_add(&tally->passes[passed], read);
}

#endif
