#include "optimizer/cache/copies/records.h"

#include <assert.h>

static size_t round_up(size_t bytes, size_t unit_bytes)
{
    return (bytes + unit_bytes - 1) / unit_bytes * unit_bytes;
}

void stow_records_add_field(struct stow_records *records, struct stow_slots *view,
                            size_t item_bytes)
{
    assert(records->field_count < STOW_MOST_FIELDS && records->all.count == 0 && view->count == 0);
    size_t offset =
        round_up(records->used_bytes, item_bytes < sizeof(double) ? item_bytes : sizeof(double));
    records->fields[records->field_count].view = view;
    records->fields[records->field_count++].offset = offset;
    records->used_bytes = offset + item_bytes;
}

void stow_records_cover(struct stow_records *records, size_t count)
{
    if (count <= records->all.count) {
        return;
    }
    stow_slots_grow(&records->all, count - 1, round_up(records->used_bytes, STOW_LINE_BYTES));
    for (size_t i = 0; i < records->field_count; i++) {
        *records->fields[i].view = (struct stow_slots){
            .arena = records->all.arena,
            .items = records->all.items + records->fields[i].offset,
            .count = records->all.count,
            .stride_bytes = records->all.stride_bytes,
        };
    }
}
