/* Azure Blob Storage's two logs: the classic Storage Analytics lines in $logs, and Azure Monitor's
 * resource logs in JSON. They tell the same things of a request. */
#include "workloads/traces/formats/fields.h"
#include "workloads/traces/formats/formats.h"
#include "workloads/traces/formats/json_log.h"

enum field {
    TIME,
    OPERATION,
    STATUS,
    KEY,
    CLIENT,
    RECEIVED,
    SENT,
    REQUESTER,
    FIELD_COUNT,
};

enum {
    LEAST_COLUMNS = 30,
    ACCOUNT_COLUMN = 8,
};

/* Counted from 0. Only version 2.0 has the requester's. */
static const size_t columns[FIELD_COUNT] = {1, 2, 4, 12, 15, 18, 20, 30};

static const char *const paths[FIELD_COUNT] = {
    [TIME] = "time",
    [OPERATION] = "operationName",
    [STATUS] = "statusCode",
    [KEY] = "properties.objectKey",
    [CLIENT] = "callerIpAddress",
    [RECEIVED] = "properties.requestBodySize",
    [SENT] = "properties.responseBodySize",
    [REQUESTER] = "identity.requester.objectId",
};

static const struct stow_op_name operations[] = {
    {"GetBlob", STOW_RECORD_READ},      {"PutBlob", STOW_RECORD_WRITE},
    {"PutBlock", STOW_RECORD_WRITE},    {"PutPage", STOW_RECORD_WRITE},
    {"AppendBlock", STOW_RECORD_WRITE}, {"CopyBlob", STOW_RECORD_WRITE},
    {"DeleteBlob", STOW_RECORD_DELETE}, {NULL, STOW_RECORD_IGNORED},
};

/* From "10.0.0.1:4362" or "[2001:db8::1]:4362". */
static struct stow_span without_port(struct stow_span address)
{
    if (stow_take_byte(&address, '[')) {
        return stow_take_until(&address, ']');
    }
    return stow_span_contains(address, ".") ? stow_take_until(&address, ':') : address;
}

static const char *parse_fields(struct stow_scan *scan, const struct stow_span *fields,
                                struct stow_record *record)
{
    static const char *const partial_writes[] = {"PutBlock", "PutPage", "AppendBlock", NULL};
    (void)scan;
    if (fields[OPERATION].length == 0) {
        return "it names no operation";
    }
    if (!stow_parse_date(fields[TIME], STOW_ORDER_UNKNOWN, &record->time_us)) {
        return STOW_BAD_TIME;
    }
    uint64_t status = 0; /* That of a broken connection is "Unknown". */
    stow_span_whole(fields[STATUS], &status);
    stow_judge_status(record, stow_kind_of(operations, fields[OPERATION]), status);
    if (stow_span_among(fields[OPERATION], partial_writes)) {
        record->flags |= STOW_PARTIAL;
    }
    record->key = fields[KEY];
    record->client = without_port(fields[CLIENT]);
    record->requester = fields[REQUESTER];
    if (record->kind != STOW_RECORD_IGNORED && record->key.length == 0) {
        return "it has no object key";
    }
    if (record->kind > STOW_RECORD_WRITE) {
        return NULL;
    }
    struct stow_span moved = fields[record->kind == STOW_RECORD_READ ? SENT : RECEIVED];
    return stow_field_count(moved, &record->size_bytes) ? NULL : STOW_BAD_SIZE;
}

static const char *parse_row(void *state, const struct stow_csv *row, struct stow_record *record)
{
    static const char *const versions[] = {"1.0", "2.0", NULL};
    if (row->cells.count < LEAST_COLUMNS || !stow_span_among(row->cells.items[0], versions)) {
        return "it is not version 1.0 or 2.0 with 30 fields or more";
    }
    struct stow_span fields[FIELD_COUNT];
    stow_pick_fields(row, columns, FIELD_COUNT, fields);
    if (fields[REQUESTER].length == 0) {
        fields[REQUESTER] = row->cells.items[ACCOUNT_COLUMN];
    }
    return parse_fields(state, fields, record);
}

static void read_rows(struct stow_scan *scan)
{
    struct stow_csv csv = stow_csv_new(stow_lines_new(scan->stream), ';');
    stow_scan_rows(scan, &csv, parse_row, scan);
}

static void read_json(struct stow_scan *scan)
{
    stow_scan_json(scan, &(struct stow_json_log){"records", paths, FIELD_COUNT, parse_fields});
}

const struct stow_trace_format stow_azure_analytics_format = {.name = "azure-analytics",
                                                              .read = read_rows};
const struct stow_trace_format stow_azure_resource_format = {.name = "azure-resource",
                                                             .read = read_json};
