#include "report/tally.h"

#include <string.h>
#include <xxhash.h>

size_t stow_tally_add(struct stow_tally *tally, const char *name, double amount)
{
    tally->by_hash.arena = tally->arena;
    /* Should two names share a hash, the later one takes the next. */
    for (uint64_t hash = XXH3_64bits(name, strlen(name));; hash++) {
        size_t index = stow_map_add(&tally->by_hash, hash);
        if (index == tally->entries.count) {
            STOW_PUSH(tally->arena, &tally->entries, (struct stow_tally_entry){.name = name});
        }
        if (stow_same(tally->entries.items[index].name, name)) {
            tally->entries.items[index].sum += amount;
            return index;
        }
    }
}
