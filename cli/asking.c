#include "cli/asking.h"

#include <math.h>
#include <string.h>

#include "cli/traces.h"
#include "workloads/defaults.h"
#include "workloads/examples/traces.h"

static const char *flag_of(const struct stow_asking *asking, const char *key)
{
    char *flag = stow_text_copy(asking->call->arena, key, strlen(key));
    for (char *joint = strchr(flag, '_'); joint; joint = strchr(joint, '_')) {
        *joint = '-';
    }
    return flag;
}

bool stow_is_asked(const struct stow_asking *asking, const char *key)
{
    return asking->spec ? stow_has(asking->entry, key)
                        : stow_option_given(asking->call, flag_of(asking, key));
}

/* A number too, since sizes and lists of numbers may be written either way. */
static const char *node_text(struct stow_node node)
{
    if (node.json && cJSON_IsNumber(node.json)) {
        return stow_format(node.source->arena, "%.17g", node.json->valuedouble);
    }
    return stow_get_text_or(node, NULL, NULL);
}

const char *stow_ask_text(const struct stow_asking *asking, const char *key)
{
    return asking->spec ? node_text(stow_get(asking->entry, key))
                        : stow_option_text(asking->call, flag_of(asking, key));
}

struct stow_texts stow_ask_list(const struct stow_asking *asking, const char *key)
{
    struct stow_arena *arena = asking->call->arena;
    if (!asking->spec || !cJSON_IsArray(stow_get(asking->entry, key).json)) {
        const char *text = stow_ask_text(asking, key);
        return stow_split(arena, text ? text : "", ',');
    }
    struct stow_texts items = {0};
    STOW_EACH (item, stow_get(asking->entry, key)) {
        const char *text = node_text(item);
        STOW_PUSH(arena, &items, text ? text : "");
    }
    return items;
}

void stow_ask_record_default(const struct stow_asking *asking, const char *key, const char *value,
                             const char *why)
{
    struct stow_arena *arena = asking->call->arena;
    stow_record_default(asking->plan->defaults,
                        asking->spec ? stow_format(arena, "%s.%s", asking->name, key)
                                     : stow_format(arena, "--%s", flag_of(asking, key)),
                        value, why);
}

double stow_ask_number(const struct stow_asking *asking, const char *key, struct stow_range range,
                       double fallback, const char *why)
{
    if (why && !stow_is_asked(asking, key)) {
        stow_ask_record_default(asking, key, stow_number_text(asking->call->arena, fallback), why);
    }
    return asking->spec ? stow_get_number_or(asking->entry, key, range, fallback)
                        : stow_option_number(asking->call, flag_of(asking, key), range, fallback);
}

void stow_ask_expected(const struct stow_asking *asking, const char *key, const char *what)
{
    if (asking->spec) {
        stow_node_expected(asking->entry, key, what);
    } else if (stow_is_asked(asking, key)) {
        stow_option_expected(asking->call, flag_of(asking, key), what);
    } else {
        stow_error_set(asking->call->err, STOW_EINPUT, "--%s is required; expected %s",
                       flag_of(asking, key), what);
    }
}

static uint64_t ask_block_bytes(const struct stow_asking *asking)
{
    const char *text = stow_ask_text(asking, "block_size");
    double bytes = 0;
    if (text && !(stow_parse_size(text, &bytes) && stow_in_range(bytes, STOW_BLOCK_SIZES))) {
        stow_ask_expected(asking, "block_size",
                          "a whole number of bytes from 512 to 1TiB, such as 1MiB");
        return 0;
    }
    return (uint64_t)bytes;
}

/* NULL unless the one trace that is named is a bundled one. */
static const char *example_named(const struct stow_asking *asking)
{
    const struct stow_texts *arguments = &asking->call->arguments;
    const char *path = arguments->count == 1 ? arguments->items[0] : NULL;
    if (asking->spec) {
        path = cJSON_GetStringValue(stow_get(asking->entry, "trace").json);
    }
    return path && stow_starts_with(path, STOW_EXAMPLE_TRACE_PREFIX) ? path : NULL;
}

static struct stow_trace *open_trace(const struct stow_asking *asking, bool wants_names)
{
    const struct stow_call *call = asking->call;
    struct stow_trace_options options =
        asking->spec ? stow_trace_options_read(asking->entry, asking->spec->path)
                     : stow_trace_options_of(call);
    options.threads = call->threads;
    options.observer = call->observer;
    options.wants_names = wants_names;
    if (!stow_ok(call->err)) {
        return NULL;
    }
    const char *example = example_named(asking);
    struct stow_trace *trace = example
                                   ? stow_example_trace(example, &options, call->arena, call->err)
                                   : stow_trace_open(&options, call->arena, call->err);
    return trace && stow_trace_require_events(trace, call->err) ? trace : NULL;
}

bool stow_ask_block_question(const struct stow_asking *asking, bool wants_names,
                             struct stow_block_question *question)
{
    *question = (struct stow_block_question){
        .name = asking->name, .plan = asking->plan, .section = asking->section};
    const char *size = stow_ask_text(asking, "cache_size");
    if (!size || !stow_parse_cache_size(size, asking->call->arena, &question->size)) {
        stow_ask_expected(asking, "cache_size", STOW_CACHE_SIZE_HINT);
    }
    question->block_bytes = ask_block_bytes(asking);
    question->cache_usd_per_gib_month =
        stow_ask_number(asking, "cache_usd_per_gib_month", STOW_GIVEN_PRICES, NAN, NULL);
    question->trace = open_trace(asking, wants_names);
    return question->trace != NULL;
}
