#include "cli/traces.h"

const struct stow_option stow_trace_reading_options[] = {
    {"trace-format", "NAME", "the trace's format, if it is not to be detected", false},
    {"time-scale", "K", "stretch the trace's clock K times", false},
    {"exclude", "PATTERN", "pass over these files in a folder, such as '*.md'", true},
    {"columns", "MAP", "read any CSV, as in time=ts,op=method,key=bucket+path,size=4", true},
    {"ops", "MAP", "that CSV's words for operations, as in read=0,write=1", true},
    {"time-unit", "UNIT", "of its times: s, ms, us, ns, or spreadsheet (days since 1899)", false},
    {"size-unit", "SIZE", "of its sizes, such as 512 (default: bytes)", false},
    {"offset-unit", "SIZE", "of its offsets, such as 512 (default: bytes)", false},
    {"date-order", "ORDER", "of its dates such as 03/04/2026: day-first or month-first", false},
    {"decimal-mark", "MARK", "of its numbers: point or comma (default: as the file shows)", false},
    {0},
};

const struct stow_option stow_trace_filter_options[] = {
    {"client", "RANGES", "only reads from these addresses, ranges (10.0.0.0/8) or names", true},
    {"requester", "PATTERNS", "only reads by these accounts, roles or users; * and ? work", true},
    {"site", "NAMES", "only reads from these source regions or racks", true},
    {"key-prefix", "PREFIX", "only keys that start so", true},
    {"from", "TIME", "only requests at or after this date, or second of the trace's clock", false},
    {"until", "TIME", "only requests before it", false},
    {0},
};

static uint64_t unit_of(const struct stow_call *call, const char *name)
{
    double bytes = stow_option_size(call, name, 1);
    if (!stow_in_range(bytes, STOW_UNIT_BYTES)) {
        stow_option_expected(call, name, STOW_UNIT_HINT);
    }
    return (uint64_t)bytes;
}

static struct stow_csv_layout layout_of(const struct stow_call *call)
{
    struct stow_csv_layout layout = {.columns = stow_option_list(call, "columns")};
    layout.ops = stow_option_list(call, "ops");
    layout.size_unit_bytes = unit_of(call, "size-unit");
    layout.offset_unit_bytes = unit_of(call, "offset-unit");
    if (stow_option_given(call, "time-unit")) {
        layout.time_unit =
            stow_time_units[stow_option_choice(call, "time-unit", stow_time_units, 0)];
    }
    if (stow_option_given(call, "date-order")) {
        layout.date_order = stow_option_choice(call, "date-order", stow_date_orders, 0) == 0
                                ? STOW_DAY_FIRST
                                : STOW_MONTH_FIRST;
    }
    if (stow_option_given(call, "decimal-mark")) {
        layout.decimal_mark = ".,"[stow_option_choice(call, "decimal-mark", stow_decimal_marks, 0)];
    }
    return layout;
}

struct stow_trace_options stow_trace_options_of(const struct stow_call *call)
{
    struct stow_trace_options options = {
        .paths = call->arguments, .threads = call->threads, .observer = call->observer};
    options.excludes = stow_option_values(call, "exclude");
    options.format = stow_option_text(call, "trace-format");
    options.time_scale = stow_option_number(call, "time-scale", STOW_TIME_SCALES, 1);
    options.layout = layout_of(call);
    options.filter.clients = stow_option_list(call, "client");
    options.filter.requesters = stow_option_list(call, "requester");
    options.filter.sites = stow_option_list(call, "site");
    options.filter.key_prefixes = stow_option_values(call, "key-prefix");
    options.filter.from = stow_option_text(call, "from");
    options.filter.until = stow_option_text(call, "until");
    return options;
}
