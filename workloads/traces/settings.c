#include "workloads/traces/settings.h"

#include "base/file.h"

const char *const stow_time_units[] = {"s", "ms", "us", "ns", "spreadsheet", NULL};
const char *const stow_date_orders[] = {"day-first", "month-first", NULL};
const char *const stow_decimal_marks[] = {"point", "comma", NULL};

/* A mapping is written as "time=ts,key=3", as a list of such, or as {"time": "ts", "key": 3}. */
static struct stow_texts read_mapping(struct stow_node entry, const char *key)
{
    struct stow_arena *arena = entry.source->arena;
    struct stow_node mapping = stow_get(entry, key);
    struct stow_texts pairs = {0};
    if (!cJSON_IsObject(mapping.json)) {
        pairs = stow_get_texts(entry, key);
        return stow_split(arena, stow_join(arena, &pairs, ","), ',');
    }
    const cJSON *pair = NULL;
    cJSON_ArrayForEach (pair, mapping.json) {
        const char *value = cJSON_IsNumber(pair) ? stow_format(arena, "%g", pair->valuedouble)
                                                 : stow_get_text(mapping, pair->string);
        STOW_PUSH(arena, &pairs, stow_format(arena, "%s=%s", pair->string, value));
    }
    return pairs;
}

static const char *read_moment(struct stow_node entry, const char *key)
{
    const cJSON *value = stow_get(entry, key).json;
    return value && cJSON_IsNumber(value)
               ? stow_format(entry.source->arena, "%.6f", value->valuedouble)
               : stow_get_text_or(entry, key, NULL);
}

static uint64_t read_unit(struct stow_node entry, const char *key)
{
    double bytes = stow_has(entry, key) ? stow_get_size(entry, key) : 1;
    if (!stow_in_range(bytes, STOW_UNIT_BYTES)) {
        stow_node_expected(entry, key, STOW_UNIT_HINT);
    }
    return (uint64_t)bytes;
}

static struct stow_csv_layout read_layout(struct stow_node entry)
{
    struct stow_csv_layout layout = {.columns = read_mapping(entry, "columns")};
    layout.ops = read_mapping(entry, "ops");
    layout.size_unit_bytes = read_unit(entry, "size_unit");
    layout.offset_unit_bytes = read_unit(entry, "offset_unit");
    if (stow_has(entry, "time_unit")) {
        layout.time_unit = stow_time_units[stow_get_choice(entry, "time_unit", stow_time_units)];
    }
    if (stow_has(entry, "date_order")) {
        layout.date_order = stow_get_choice(entry, "date_order", stow_date_orders) == 0
                                ? STOW_DAY_FIRST
                                : STOW_MONTH_FIRST;
    }
    if (stow_has(entry, "decimal_mark")) {
        layout.decimal_mark = ".,"[stow_get_choice(entry, "decimal_mark", stow_decimal_marks)];
    }
    return layout;
}

struct stow_trace_options stow_trace_options_read(struct stow_node entry, const char *spec_path)
{
    struct stow_trace_options options = {.paths = stow_get_texts(entry, "trace")};
    if (options.paths.count == 0) {
        stow_node_expected(entry, "trace", "a file or folder of logs, or a list of them");
    }
    for (size_t i = 0; i < options.paths.count; i++) {
        const char **path = &options.paths.items[i];
        if (!stow_same(*path, "-")) {
            *path = stow_path_beside(entry.source->arena, spec_path, *path);
        }
    }
    options.excludes = stow_get_texts(entry, "exclude");
    options.format = stow_get_text_or(entry, "trace_format", NULL);
    options.time_scale = stow_get_number_or(entry, "time_scale", STOW_TIME_SCALES, 1);
    options.layout = read_layout(entry);
    options.filter.clients = stow_get_texts(entry, "client");
    options.filter.requesters = stow_get_texts(entry, "requester");
    options.filter.sites = stow_get_texts(entry, "site");
    options.filter.key_prefixes = stow_get_texts(entry, "key_prefix");
    options.filter.from = read_moment(entry, "from");
    options.filter.until = read_moment(entry, "until");
    return options;
}
