/* The short way through a CSV trace as programs write it: "1767225600.398,read,a/b,4096". It takes
 * only rows that native.c would read the same, and judges none to be malformed. */
#include "base/bytes.h"
#include "workloads/traces/formats/native_layout.h"

bool stow_native_is_plain(const struct stow_scan *scan, const struct stow_native_layout *layout)
{
    for (size_t role = 0; role < STOW_OFFSET_ROLE; role++) {
        if (layout->columns[role] == STOW_ABSENT) {
            return false;
        }
    }
    bool has_plain_times = layout->second_time_column == STOW_ABSENT &&
                           !layout->has_compact_dates && !layout->counts_in_days &&
                           layout->decimal_mark != ',' && layout->time_power >= 0;
    return stow_scan_takes_bare(scan) && has_plain_times && !layout->has_extras &&
           layout->header_cells > 0 && layout->container_column == STOW_ABSENT &&
           layout->size_unit_bytes == 1 && !layout->own_operations->name;
}

static inline bool read_op(struct stow_span cell, enum stow_op *op)
{
    *op = stow_span_is(cell, "read") ? STOW_READ : STOW_WRITE;
    return *op == STOW_READ || stow_span_is(cell, "write");
}

/* `power` digits after the point make a microsecond. */
static inline bool read_time(struct stow_span cell, size_t power, int64_t *time_us)
{
    if (cell.length > STOW_SCAN_BYTES + power) {
        return false;
    }
    unsigned end = 1U << cell.length;
    size_t point = (size_t)__builtin_ctz(stow_places_of(cell.bytes, '.') | end);
    size_t decimals = point < cell.length ? cell.length - point - 1 : 0;
    uint64_t units = 0;
    uint64_t fraction = 0;
    if (!stow_read_short_number(cell.bytes, point, &units) || decimals > power ||
        (decimals > 0 && !stow_read_digits(cell.bytes + point + 1, decimals, &fraction)) ||
        __builtin_mul_overflow(units, stow_powers_of_ten[power], &units) ||
        units > (uint64_t)STOW_LATEST_US) {
        return false;
    }
    *time_us = (int64_t)(units + fraction * stow_powers_of_ten[power - decimals]);
    return true;
}

static inline bool read_request(const struct stow_csv *row, const struct stow_native_layout *layout,
                                struct stow_bare_request *request)
{
    if (row->cells.count != layout->header_cells || row->has_open_quote) {
        return false;
    }
    const struct stow_span *cells = row->cells.items;
    const size_t *columns = layout->columns;
    struct stow_span size = cells[columns[STOW_SIZE_ROLE]];
    request->key = cells[columns[STOW_KEY_ROLE]];
    return request->key.length > 0 && request->key.bytes[0] != '\'' &&
           read_op(cells[columns[STOW_OP_ROLE]], &request->op) &&
           read_time(cells[columns[STOW_TIME_ROLE]], (size_t)layout->time_power,
                     &request->time_us) &&
           stow_read_short_number(size.bytes, size.length, &request->size_bytes) &&
           request->size_bytes < STOW_SIZE_LIMIT_BYTES;
}

void stow_scan_plain_rows(struct stow_scan *scan, struct stow_csv *csv,
                          const struct stow_native_layout *layout, stow_row_parser *parse,
                          void *state)
{
    while (stow_csv_next(csv)) {
        struct stow_bare_request request;
        if (read_request(csv, layout, &request)) {
            stow_scan_take_bare(scan, &request);
        } else {
            stow_scan_row(scan, csv, parse, state);
        }
    }
}
