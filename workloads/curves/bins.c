#include "workloads/curves/bins.h"

struct stow_bins stow_bins_new(const uint64_t *limits, size_t count, struct stow_arena *arena)
{
    uint64_t *own = STOW_NEW(arena, uint64_t, count + 1);
    for (size_t i = 0; i < count; i++) {
        own[i] = limits[i];
    }
    own[count] = UINT64_MAX;
    size_t hint_count = stow_bin_hint(UINT64_MAX) + 1;
    uint32_t *hints = STOW_NEW(arena, uint32_t, hint_count);
    uint32_t bin = 0;
    for (size_t hint = 0; hint < hint_count; hint++) {
        while (stow_bin_hint(own[bin]) < hint) {
            bin++;
        }
        hints[hint] = bin;
    }
    return (struct stow_bins){own, count, hints};
}
