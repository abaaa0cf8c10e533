#include "cli/cache_input.h"

#include <math.h>
#include <string.h>

#include "cli/output.h"
#include "cli/traces.h"
#include "workloads/defaults.h"

#define LARGEST_SIZE_BYTES 0x1p60

enum {
    MOST_ENTRIES = 200
};

static const char *key_of(const struct stow_input *input, const char *name)
{
    char *key = stow_text_copy(input->call->arena, name, strlen(name));
    for (char *dash = strchr(key, '-'); dash; dash = strchr(dash, '-')) {
        *dash = '_';
    }
    return key;
}

bool stow_input_given(const struct stow_input *input, const char *name)
{
    return input->spec ? stow_has(input->entry, key_of(input, name))
                       : stow_option_given(input->call, name);
}

const char *stow_input_name(const struct stow_input *input, const char *name)
{
    const char *text = input->spec ? stow_get_text_or(input->entry, key_of(input, name), NULL)
                                   : stow_option_text(input->call, name);
    return text ? stow_lower_case(input->call->arena, text) : NULL;
}

struct stow_texts stow_input_names(const struct stow_input *input, const char *name)
{
    struct stow_arena *arena = input->call->arena;
    struct stow_texts texts = input->spec ? stow_get_texts(input->entry, key_of(input, name))
                                          : stow_option_values(input->call, name);
    return stow_split(arena, stow_lower_case(arena, stow_join(arena, &texts, ",")), ',');
}

double stow_input_number(const struct stow_input *input, const char *name, struct stow_range range,
                         double fallback)
{
    if (!stow_input_given(input, name)) {
        return fallback;
    }
    return input->spec ? stow_get_number(input->entry, key_of(input, name), range)
                       : stow_option_number(input->call, name, range, fallback);
}

double stow_input_size(const struct stow_input *input, const char *name, double least_bytes)
{
    if (!stow_input_given(input, name)) {
        return 0;
    }
    double bytes = input->spec ? stow_get_size(input->entry, key_of(input, name))
                               : stow_option_size(input->call, name, least_bytes);
    if (bytes >= least_bytes && bytes <= LARGEST_SIZE_BYTES) {
        return round(bytes);
    }
    struct stow_arena *arena = input->call->arena;
    const char *what =
        stow_format(arena, "a size from %s to %s", stow_size_text(arena, least_bytes),
                    stow_size_text(arena, LARGEST_SIZE_BYTES));
    if (input->spec) {
        stow_node_expected(input->entry, key_of(input, name), what);
    } else {
        stow_option_expected(input->call, name, what);
    }
    return least_bytes;
}

size_t stow_input_choice(const struct stow_input *input, const char *name,
                         const char *const *choices)
{
    if (!stow_input_given(input, name)) {
        return 0;
    }
    return input->spec ? stow_get_choice(input->entry, key_of(input, name), choices)
                       : stow_option_choice(input->call, name, choices, 0);
}

void stow_input_fail(const struct stow_input *input, const char *name, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    const char *message = stow_format_list(input->call->arena, format, values);
    va_end(values);
    if (input->spec) {
        stow_node_fail(input->entry, key_of(input, name), "%s", message);
    } else {
        stow_error_set(input->call->err, STOW_EINPUT, "--%s %s", name, message);
    }
}

struct stow_trace_options stow_input_trace(const struct stow_input *input)
{
    if (!input->spec) {
        return stow_trace_options_of(input->call);
    }
    struct stow_trace_options options = stow_trace_options_read(input->entry, input->spec->path);
    options.threads = input->call->threads;
    options.observer = input->call->observer;
    return options;
}

void stow_run_input_planner(const struct stow_planner *planner, const struct stow_call *call)
{
    struct stow_plan plan = stow_plan_new(call->arena, planner->kind);
    if (planner->plan(&(struct stow_input){.call = call}, NULL, &plan)) {
        stow_emit(call, plan.document);
    }
}

static void merge_answer(struct stow_node answer, const char *name, struct stow_plan *plan)
{
    STOW_EACH (entry, stow_get(answer, "line_items")) {
        struct stow_line_item item = {
            .part = stow_get_text(entry, "part"),
            .what = stow_get_text(entry, "what"),
            .region = stow_get_text_or(entry, "region", NULL),
            .product = stow_get_text_or(entry, "product", NULL),
            .quantity = stow_get_number(entry, "quantity", STOW_ZERO_OR_MORE),
            .unit = stow_get_text(entry, "unit"),
            .unit_usd = stow_get_number(entry, "unit_usd", STOW_ZERO_OR_MORE),
            .price_note = stow_get_text_or(entry, "price_note", NULL),
        };
        stow_plan_add_item(plan, &item);
    }
    STOW_EACH (warning, stow_get(answer, "warnings")) {
        stow_plan_warn(plan, "%s: %s", name, stow_get_text(warning, NULL));
    }
    STOW_EACH (entry, stow_get(answer, "defaults")) {
        stow_record_default(plan->defaults,
                            stow_format(plan->arena, "%s.%s", name, stow_get_text(entry, "key")),
                            stow_get_text(entry, "value"), stow_get_text(entry, "why"));
    }
    STOW_EACH (entry, stow_get(answer, "prices")) {
        struct stow_texts sources = stow_get_texts(entry, "sources");
        stow_plan_add_prices(plan, stow_get_text_or(entry, "region", NULL),
                             stow_get_text(entry, "origin"), stow_get_text_or(entry, "as_of", NULL),
                             &sources);
    }
}

/* Before any trace is read, so that a slip in the last entry does not cost the time of the rest. */
static bool check_entries(const struct stow_planner *planner, struct stow_node list)
{
    if (stow_node_count(list) > MOST_ENTRIES) {
        stow_node_fail(list, NULL, "has %zu entries; the limit is %d", stow_node_count(list),
                       MOST_ENTRIES);
    }
    struct stow_texts names = {0};
    STOW_EACH (entry, list) {
        stow_node_allow(entry, planner->entry_keys);
        const char *name = stow_get_text(entry, "name");
        if (name[0] == '\0' || stow_texts_contain(&names, name)) {
            stow_node_expected(entry, "name", "a name that no earlier entry has");
        }
        STOW_PUSH(list.source->arena, &names, name);
    }
    return stow_node_ok(list);
}

bool stow_plan_input_entries(const struct stow_planner *planner, const struct stow_call *call,
                             const struct stow_spec *spec, struct stow_plan *plan)
{
    if (!stow_has(spec->root, planner->list_key)) {
        return true;
    }
    struct stow_node list = stow_get_array(spec->root, planner->list_key);
    if (!check_entries(planner, list)) {
        return false;
    }
    cJSON *answers = stow_put_array(plan->document, planner->list_key);
    STOW_EACH (entry, list) {
        const char *name = stow_get_text(entry, "name");
        struct stow_plan own = stow_plan_new(call->arena, planner->kind);
        if (!planner->plan(&(struct stow_input){call, spec, entry}, name, &own)) {
            if (!stow_starts_with(call->err->message, list.source->name)) {
                stow_error_prefix(call->err, "%s: %s \"%s\"", list.source->name, planner->kind,
                                  name);
            }
            return false;
        }
        merge_answer(stow_node_root(name, own.document, call->arena, call->err), name, plan);
        stow_put_copy(answers, NULL, own.document);
    }
    return stow_ok(call->err);
}
