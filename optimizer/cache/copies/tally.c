#include "optimizer/cache/copies/tally.h"

struct stow_read_tally stow_read_tally_new(struct stow_stock *stocks, size_t stock_count,
                                           struct stow_arena *arena)
{
    return (struct stow_read_tally){
        .stocks = stocks,
        .stock_count = stock_count,
        .hits = STOW_NEW(arena, struct stow_tally_sum, (size_t)1 << stock_count),
        .passes = STOW_NEW(arena, struct stow_tally_sum, (size_t)1 << stock_count),
    };
}

static void enter_sums(const struct stow_read_tally *tally, struct stow_tally_sum *sums,
                       struct stow_usage (*usage_of)(const struct stow_demand *))
{
    for (size_t set = 0; set < (size_t)1 << tally->stock_count; set++) {
        if (sums[set].copies == 0) {
            continue;
        }
        struct stow_usage usage =
            usage_of(&(struct stow_demand){.reads = sums[set].reads,
                                           .asked_bytes = sums[set].asked_bytes,
                                           .copies = sums[set].copies});
        for (size_t i = 0; i < tally->stock_count; i++) {
            if (set >> i & 1) {
                stow_usage_add(&tally->stocks[i].ledger->periods[tally->period].usage, usage, 1);
            }
        }
        sums[set] = (struct stow_tally_sum){0};
    }
}

void stow_read_tally_enter(struct stow_read_tally *tally)
{
    enter_sums(tally, tally->hits, stow_hit_usage);
    enter_sums(tally, tally->passes, stow_pass_usage);
}
