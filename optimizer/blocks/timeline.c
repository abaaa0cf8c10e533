#include "optimizer/blocks/timeline.h"

#include <assert.h>

void stow_timeline_add(struct stow_timeline *timeline, double latency_ms)
{
    assert(timeline->reads < timeline->expected_reads);
    if (timeline->reads * STOW_MOST_SLICES >= timeline->slice_count * timeline->expected_reads) {
        timeline->slice_count++;
    }
    struct stow_slice *slice = &timeline->slices[timeline->slice_count - 1];
    slice->reads++;
    slice->total_ms += latency_ms;
    timeline->reads++;
    timeline->total_ms += latency_ms;
}

double stow_timeline_mean_ms(const struct stow_timeline *timeline)
{
    return timeline->reads > 0 ? timeline->total_ms / (double)timeline->reads : 0;
}

cJSON *stow_put_timeline(cJSON *parent, const struct stow_timeline *timeline)
{
    cJSON *list = stow_put_array(parent, "timeline");
    uint64_t reads = 0;
    for (size_t i = 0; i < timeline->slice_count; i++) {
        const struct stow_slice *slice = &timeline->slices[i];
        reads += slice->reads;
        cJSON *entry = stow_put_object(list, NULL);
        stow_put_number(entry, "reads", (double)reads);
        stow_put_number(entry, "mean_latency_ms", slice->total_ms / (double)slice->reads);
    }
    return list;
}
