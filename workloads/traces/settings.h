/* settings.h: how an entry of a spec names a trace. The keys are the command line's options, with
 * `_` for `-`; docs/traces.md lists them. */
#ifndef STOW_WORKLOADS_TRACES_SETTINGS_H
#define STOW_WORKLOADS_TRACES_SETTINGS_H

#include "base/node.h"
#include "workloads/traces/trace.h"

/* For the entry's stow_node_allow(). */
#define STOW_TRACE_KEYS                                                                            \
    "trace", "trace_format", "time_scale", "exclude", "columns", "ops", "time_unit", "size_unit",  \
        "offset_unit", "date_order", "decimal_mark", "client", "requester", "site", "key_prefix",  \
        "from", "until"

#define STOW_TIME_SCALES STOW_BETWEEN(1e-6, 1e6)
#define STOW_UNIT_BYTES STOW_WHOLE(1, 0x1p30)
#define STOW_UNIT_HINT "a whole number of bytes from 1 to 1GiB, such as 512 or 1KiB"
/* The values of date_order and decimal_mark. Each ends with NULL. */
extern const char *const stow_date_orders[];
extern const char *const stow_decimal_marks[];

/* `trace` is a path or a list of them, relative to the spec. Errors go to the node's source. The
 * caller sets threads, observer and what it wants of the trace. */
struct stow_trace_options stow_trace_options_read(struct stow_node entry, const char *spec_path);

#endif
