/* S3 server access logs: owner bucket [time] ip requester id operation key "request" status error
 * sent size, and then fields that have grown in number over the years. */
#include "workloads/traces/formats/fields.h"
#include "workloads/traces/formats/formats.h"

enum {
    LONGEST_REGION_BYTES = 24,
    /* The source region is the last field today. This leaves room for more after it. */
    LAST_FIELDS_SEARCHED = 3,
};

static const char provider[] = "aws:";

struct s3 {
    struct stow_date_memory dates;
    char site[sizeof provider + LONGEST_REGION_BYTES];
};

struct outcome {
    uint64_t status; /* 0 for "-". */
    uint64_t sent_bytes;
    uint64_t object_bytes;
    bool has_object_size;
};

static const struct stow_op_name operations[] = {
    {"REST.GET.OBJECT", STOW_RECORD_READ},      {"REST.PUT.OBJECT", STOW_RECORD_WRITE},
    {"WEBSITE.GET.OBJECT", STOW_RECORD_READ},   {"REST.POST.OBJECT", STOW_RECORD_WRITE},
    {"REST.COPY.OBJECT", STOW_RECORD_WRITE},    {"REST.PUT.PART", STOW_RECORD_WRITE},
    {"REST.DELETE.OBJECT", STOW_RECORD_DELETE}, {"BATCH.DELETE.OBJECT", STOW_RECORD_DELETE},
    {"S3.EXPIRE.OBJECT", STOW_RECORD_DELETE},   {NULL, STOW_RECORD_IGNORED},
};

static bool read_outcome(struct stow_span rest, struct outcome *outcome)
{
    if (!stow_take_byte(&rest, ' ')) {
        return false;
    }
    struct stow_span status = stow_take_word(&rest);
    stow_take_word(&rest); /* The error code. */
    struct stow_span sent = stow_take_word(&rest);
    struct stow_span size = stow_take_word(&rest);
    outcome->has_object_size = !stow_span_is(size, "-");
    /* More must follow, or the size may have been cut short. */
    return rest.length > 0 && (status.length == 3 || stow_span_is(status, "-")) &&
           stow_field_count(status, &outcome->status) &&
           stow_field_count(sent, &outcome->sent_bytes) &&
           stow_field_count(size, &outcome->object_bytes);
}

/* Quotes in the request are not escaped, so it ends at the first that an outcome follows. */
static bool read_after_key(struct stow_span rest, struct outcome *outcome)
{
    stow_skip_blanks(&rest);
    if (stow_take_byte(&rest, '-')) {
        return read_outcome(rest, outcome);
    }
    if (!stow_take_byte(&rest, '"')) {
        return false;
    }
    while (rest.length > 0) {
        stow_take_until(&rest, '"');
        if (read_outcome(rest, outcome)) {
            return true;
        }
    }
    return false;
}

/* "us-east-1", "us-gov-west-1". */
static bool is_region(struct stow_span word)
{
    if (word.length < 8 || word.length > LONGEST_REGION_BYTES || word.bytes[2] != '-' ||
        word.bytes[word.length - 2] != '-' || !stow_is_digit(word.bytes[word.length - 1])) {
        return false;
    }
    for (size_t i = 0; i + 1 < word.length; i++) {
        if (word.bytes[i] != '-' && (word.bytes[i] < 'a' || word.bytes[i] > 'z')) {
            return false;
        }
    }
    return true;
}

/* It is sought from the end, since the agent before it may hold anything. */
static struct stow_span source_region(struct s3 *s3, struct stow_span rest)
{
    for (size_t i = 0; i < LAST_FIELDS_SEARCHED; i++) {
        const char *space = memrchr(rest.bytes, ' ', rest.length);
        if (!space || rest.bytes[rest.length - 1] == '"') {
            break;
        }
        struct stow_span word = stow_span_after(rest, (size_t)(space - rest.bytes) + 1);
        if (is_region(word)) {
            memcpy(stpcpy(s3->site, provider), word.bytes, word.length);
            return (struct stow_span){s3->site, strlen(provider) + word.length};
        }
        rest.length -= word.length + 1;
    }
    return stow_span_of("");
}

static void judge(struct stow_span operation, const struct outcome *outcome,
                  struct stow_record *record)
{
    enum stow_record_kind meant = stow_kind_of(operations, operation);
    stow_judge_status(record, meant, outcome->status);
    if (stow_span_is(operation, "S3.EXPIRE.OBJECT")) { /* S3 does it, so it has no status. */
        record->kind = STOW_RECORD_DELETE;
    }
    if (meant == STOW_RECORD_DELETE) {
        return;
    }
    record->size_bytes = meant == STOW_RECORD_READ ? outcome->sent_bytes : outcome->object_bytes;
    if (stow_span_is(operation, "REST.PUT.PART")) { /* Its "object size" is the part's. */
        record->flags |= STOW_PARTIAL;
    } else if (outcome->has_object_size) {
        record->flags = STOW_HAS_OBJECT_SIZE; /* The sizes now tell whether it is partial. */
        record->object_bytes = outcome->object_bytes;
    }
}

static const char *parse(void *state, struct stow_span line, struct stow_record *record)
{
    struct s3 *s3 = state;
    stow_take_until(&line, ' '); /* The owner. */
    record->container = stow_take_word(&line);
    stow_skip_blanks(&line);
    if (!stow_take_byte(&line, '[')) {
        return "its third field is not a time in brackets";
    }
    if (!stow_field_date(&s3->dates, stow_take_until(&line, ']'), STOW_ORDER_UNKNOWN,
                         &record->time_us)) {
        return STOW_BAD_TIME;
    }
    record->client = stow_field_text(stow_take_word(&line));
    record->requester = stow_field_text(stow_take_word(&line));
    stow_take_word(&line); /* The request's id. */
    struct stow_span operation = stow_take_word(&line);
    record->key = stow_take_word(&line);
    struct outcome outcome;
    if (!read_after_key(line, &outcome)) {
        return "it has no request followed by a status, an error code and two sizes";
    }
    judge(operation, &outcome, record);
    record->site = source_region(s3, line);
    return NULL;
}

static void read_lines(struct stow_scan *scan)
{
    stow_scan_lines(scan, parse, &(struct s3){0});
}

const struct stow_trace_format stow_s3_access_format = {.name = "s3-access", .read = read_lines};
