/* Each row becomes the object that a JSON list would hold, so both are checked by the same code. */
#include "optimizer/tiers/device_csv.h"

#include "base/csv.h"
#include "base/json.h"

enum cell_kind {
    TEXT,
    NUMBER,
    SIZE,
};

static const struct {
    const char *key;
    enum cell_kind kind;
} fields[] = {
    {"name", TEXT},
    {"model", TEXT},
    {"role", TEXT},
    {"read_latency_us", NUMBER},
    {"write_latency_us", NUMBER},
    {"usd_per_gib", NUMBER},
    {"price_usd", NUMBER},
    {"usd_per_gib_month", NUMBER},
    {"capacity", SIZE},
};

struct sheet {
    const char *name;
    struct stow_arena *arena;
    struct stow_error *err;
    struct stow_csv csv;
    size_t columns[STOW_COUNT(fields)];
    size_t header_width;
    char decimal_mark; /* 0 if no cell shows it. */
};

static bool is_header(const struct stow_csv *csv, void *context)
{
    (void)context;
    return stow_csv_column(csv, "name") != STOW_ABSENT &&
           stow_csv_column(csv, "read_latency_us") != STOW_ABSENT;
}

static bool find_header(struct sheet *sheet, const struct stow_buffer *text)
{
    struct stow_span bytes = {text->bytes, text->length};
    struct stow_stream *stream = stow_stream_of(sheet->name, bytes, sheet->arena, sheet->err);
    sheet->csv = stow_csv_new(stow_lines_new(stream), ',');
    if (!stow_csv_find_header(&sheet->csv, is_header, NULL)) {
        return false;
    }
    sheet->header_width = sheet->csv.cells.count;
    for (size_t i = 0; i < STOW_COUNT(fields); i++) {
        sheet->columns[i] = stow_csv_column(&sheet->csv, fields[i].key);
    }
    return true;
}

/* A cell without the dollar sign that a spreadsheet puts before or after money. */
static struct stow_span figure_in(const struct sheet *sheet, size_t field)
{
    struct stow_span cell = stow_csv_cell(&sheet->csv, sheet->columns[field]);
    if (!stow_take_byte(&cell, '$') && cell.length > 0 && cell.bytes[cell.length - 1] == '$') {
        cell.length--;
    }
    return stow_span_trim(cell);
}

static char find_decimal_mark(struct sheet *sheet)
{
    while (stow_csv_next(&sheet->csv)) {
        for (size_t i = 0; i < STOW_COUNT(fields); i++) {
            if (fields[i].kind == NUMBER && stow_decimal_mark_of(figure_in(sheet, i))) {
                return stow_decimal_mark_of(figure_in(sheet, i));
            }
        }
    }
    return 0;
}

/* "1,820" may be either of two numbers, and so may "1.820" where semicolons hint at commas. */
static bool is_ambiguous(const struct sheet *sheet, struct stow_span figure)
{
    return !sheet->decimal_mark && !stow_decimal_mark_of(figure) &&
           (stow_span_contains(figure, ",") ||
            (sheet->csv.separator == ';' && stow_span_contains(figure, ".")));
}

/* What is no number goes in as text, for the reader of devices to refuse. */
static void put_figure(const struct sheet *sheet, size_t field, struct stow_node row, cJSON *entry)
{
    const char *key = fields[field].key;
    struct stow_span cell = figure_in(sheet, field);
    struct stow_span figure = cell;
    if (fields[field].kind == SIZE) {
        figure.length = strspn(stow_span_text(sheet->arena, cell), "0123456789.,");
    }
    char mark = stow_decimal_mark_of(figure);
    if (sheet->decimal_mark && (fields[field].kind == NUMBER || !mark)) {
        mark = sheet->decimal_mark;
    }
    double value = 0;
    if (!stow_csv_number(figure, mark == ',' ? ',' : '.', &value)) {
        stow_put_text(entry, key, stow_span_text(sheet->arena, cell));
    } else if (is_ambiguous(sheet, figure)) {
        stow_node_fail(row, key,
                       "is \"%s\", where the mark may set off decimals or thousands; drop a mark "
                       "for thousands, or add a 0 to the decimals",
                       stow_span_text(sheet->arena, cell));
    } else if (fields[field].kind == SIZE) {
        const char *unit = stow_span_text(sheet->arena, stow_span_after(cell, figure.length));
        stow_put_text(entry, key, stow_format(sheet->arena, "%.15g%s", value, unit));
    } else {
        stow_put_number(entry, key, value);
    }
}

static void add_row(const struct sheet *sheet, struct stow_devices *devices)
{
    const struct stow_csv *csv = &sheet->csv;
    const char *place = stow_format(sheet->arena, "%s, line %zu", sheet->name, (size_t)csv->line);
    if (csv->has_open_quote || stow_csv_cell(csv, sheet->header_width).length > 0) {
        stow_error_set(sheet->err, STOW_EINPUT, "%s: %s", place,
                       csv->has_open_quote ? "a quote is never closed"
                                           : "the row has more cells than the header; quote a cell "
                                             "that holds the separator");
        return;
    }
    cJSON *entry = stow_json_new(sheet->arena);
    struct stow_node row = stow_node_root(place, entry, sheet->arena, sheet->err);
    for (size_t i = 0; i < STOW_COUNT(fields); i++) {
        struct stow_span cell = stow_csv_cell(csv, sheet->columns[i]);
        if (cell.length > 0 && fields[i].kind == TEXT) {
            stow_put_text(entry, fields[i].key, stow_span_text(sheet->arena, cell));
        } else if (cell.length > 0) {
            put_figure(sheet, i, row, entry);
        }
    }
    stow_devices_add(devices, row);
    if (stow_ok(sheet->err)) {
        devices->items[devices->count - 1].origin = sheet->name;
    }
}

static bool is_named_like_csv(struct stow_arena *arena, const char *name)
{
    const char *lower = stow_lower_case(arena, name);
    return stow_ends_with(lower, ".csv") || stow_ends_with(lower, ".tsv");
}

bool stow_devices_add_csv(struct stow_devices *devices, const char *name,
                          const struct stow_buffer *text, struct stow_error *err)
{
    struct sheet sheet = {.name = name, .arena = text->arena, .err = err};
    bool has_header = find_header(&sheet, text);
    if (!has_header && !is_named_like_csv(sheet.arena, name)) {
        return false;
    }
    size_t count_before = devices->count;
    if (has_header) {
        sheet.decimal_mark = find_decimal_mark(&sheet);
        find_header(&sheet, text);
        while (stow_ok(err) && stow_csv_next(&sheet.csv)) {
            add_row(&sheet, devices);
        }
    }
    if (devices->count == count_before) {
        stow_error_set(err, STOW_EINPUT,
                       "%s lists no devices; expected a header such as "
                       "name,read_latency_us,write_latency_us,usd_per_gib and a row for each",
                       name);
    }
    return true;
}
