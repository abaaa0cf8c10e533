/* The logs of Apache and nginx: host ident user [time] "METHOD target PROTOCOL" status bytes, to
 * which the combined format adds "referer" "agent". */
#include "workloads/traces/formats/fields.h"
#include "workloads/traces/formats/formats.h"

struct clf {
    struct stow_date_memory dates;
    bool is_trial;
    bool is_combined;
};

static bool take_outcome(struct stow_span *rest, uint64_t *status, uint64_t *bytes)
{
    if (!stow_take_byte(rest, ' ')) {
        return false;
    }
    struct stow_span code = stow_take_word(rest);
    struct stow_span count = stow_take_word(rest);
    return code.length == 3 && stow_span_whole(code, status) && count.length > 0 &&
           stow_field_count(count, bytes);
}

/* Old servers do not escape quotes, so the request ends at the first that an outcome follows. */
static bool take_request(struct stow_span *rest, struct stow_span *request, uint64_t *status,
                         uint64_t *bytes)
{
    *request = *rest;
    while (rest->length > 0) {
        stow_take_until(rest, '"');
        struct stow_span after = *rest;
        if (take_outcome(&after, status, bytes)) {
            request->length -= rest->length + 1;
            *rest = after;
            return true;
        }
    }
    return false;
}

/* They are counted from the time, as some logs put a virtual host first. */
static void read_asker(struct stow_span before_time, struct stow_record *record)
{
    struct stow_span words[4];
    size_t count = stow_field_words(before_time, words, STOW_COUNT(words));
    size_t host = count == 4 && stow_span_is(words[2], "-") ? 1 : 0;
    record->client = stow_field_text(words[host]);
    record->requester = stow_field_text(words[host + 2]);
}

static const char *parse(void *state, struct stow_span line, struct stow_record *record)
{
    struct clf *clf = state;
    read_asker(stow_take_until(&line, '['), record);
    if (line.length == 0) {
        return "it has no time in brackets";
    }
    if (!stow_field_date(&clf->dates, stow_take_until(&line, ']'), STOW_ORDER_UNKNOWN,
                         &record->time_us)) {
        return STOW_BAD_TIME;
    }
    struct stow_span request;
    uint64_t status = 0;
    uint64_t bytes = 0;
    stow_skip_blanks(&line);
    if (!stow_take_byte(&line, '"') || !take_request(&line, &request, &status, &bytes)) {
        return "it has no quoted request followed by a status and a size";
    }
    if (clf->is_trial && stow_span_starts(line, " \"") != clf->is_combined) {
        return "it is in the other of the two formats";
    }
    struct stow_span method = stow_take_word(&request);
    record->key = stow_take_word(&request);
    if (record->key.length > 0) {
        stow_judge_http(record, method, status, bytes);
    }
    return NULL;
}

static void read_common(struct stow_scan *scan)
{
    stow_scan_lines(scan, parse, &(struct clf){.is_trial = scan->is_trial});
}

static void read_combined(struct stow_scan *scan)
{
    stow_scan_lines(scan, parse, &(struct clf){.is_trial = scan->is_trial, .is_combined = true});
}

const struct stow_trace_format stow_clf_format = {.name = "clf", .read = read_common};
const struct stow_trace_format stow_combined_format = {
    .name = "combined", .read = read_combined, .variant_of = &stow_clf_format};
