/* Google Cloud Storage's usage logs: CSV with a header. */
#include "workloads/traces/formats/fields.h"
#include "workloads/traces/formats/formats.h"

enum field {
    TIME,
    CLIENT,
    URI,
    STATUS,
    RECEIVED,
    SENT,
    OPERATION,
    BUCKET,
    OBJECT,
    FIELD_COUNT,
};

static const char *const names[] = {"time_micros", "c_ip",     "cs_uri",       "sc_status",
                                    "cs_bytes",    "sc_bytes", "cs_operation", "cs_bucket",
                                    "cs_object",   NULL};

static const struct stow_op_name operations[] = {
    {"GET_Object", STOW_RECORD_READ},
    {"storage.objects.get", STOW_RECORD_READ},
    {"PUT_Object", STOW_RECORD_WRITE},
    {"POST_Object", STOW_RECORD_WRITE},
    {"storage.objects.insert", STOW_RECORD_WRITE},
    {"DELETE_Object", STOW_RECORD_DELETE},
    {"storage.objects.delete", STOW_RECORD_DELETE},
    {NULL, STOW_RECORD_IGNORED},
};

static enum stow_record_kind meant_by(const struct stow_span *fields)
{
    enum stow_record_kind meant = stow_kind_of(operations, fields[OPERATION]);
    bool reads_metadata = stow_span_is_like(fields[OPERATION], "storage.objects.get") &&
                          !stow_span_contains(fields[URI], "alt=media");
    /* A lifecycle rule that changes an object's class is logged as a PUT that received nothing. */
    bool is_lifecycle = meant == STOW_RECORD_WRITE && fields[RECEIVED].length == 0;
    return reads_metadata || is_lifecycle ? STOW_RECORD_IGNORED : meant;
}

static const char *parse(void *state, const struct stow_csv *row, struct stow_record *record)
{
    const size_t *columns = state;
    struct stow_span fields[FIELD_COUNT];
    uint64_t status = 0;
    if (!stow_pick_fields(row, columns, FIELD_COUNT, fields)) {
        return STOW_TOO_FEW_FIELDS;
    }
    if (!stow_field_time(fields[TIME], 0, &record->time_us)) {
        return stow_unless_header(fields[TIME], names[TIME], STOW_BAD_TIME, record);
    }
    if (!stow_field_count(fields[STATUS], &status)) {
        return STOW_BAD_STATUS;
    }
    stow_judge_status(record, meant_by(fields), status);
    if (record->kind <= STOW_RECORD_WRITE &&
        !stow_field_count(fields[record->kind == STOW_RECORD_READ ? SENT : RECEIVED],
                          &record->size_bytes)) {
        return STOW_BAD_SIZE;
    }
    record->container = fields[BUCKET];
    record->key = fields[OBJECT];
    record->client = fields[CLIENT];
    return NULL;
}

static bool is_storage_header(const struct stow_csv *row, void *context)
{
    (void)context;
    return row->line == 1 && stow_csv_column(row, "storage_byte_hours") != STOW_ABSENT;
}

static void read_rows(struct stow_scan *scan)
{
    struct stow_csv csv = stow_csv_new(stow_lines_new(scan->stream), ',');
    size_t columns[FIELD_COUNT];
    /* Daily storage logs are delivered among the usage logs, and hold no requests. */
    if (stow_csv_find_header(&csv, is_storage_header, NULL)) {
        scan->is_recognised = true;
        if (!stow_csv_next(&csv) || stow_lines_ahead(csv.lines).length == 0) {
            return;
        }
    }
    if (stow_find_columns(scan, &csv, names, columns)) {
        stow_scan_rows(scan, &csv, parse, columns);
    }
}

const struct stow_trace_format stow_gcs_usage_format = {.name = "gcs-usage", .read = read_rows};
