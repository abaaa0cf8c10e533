/* CloudTrail's data events for S3. They have no status, range or object size. */
#include "workloads/traces/formats/fields.h"
#include "workloads/traces/formats/formats.h"
#include "workloads/traces/formats/json_log.h"

enum field {
    TIME,
    NAME,
    ERROR_CODE,
    BUCKET,
    KEY,
    SENT,
    RECEIVED,
    CLIENT,
    REQUESTER,
    DIGEST_START,
    FIELD_COUNT,
};

static const char *const paths[FIELD_COUNT] = {
    [TIME] = "eventTime",
    [NAME] = "eventName",
    [ERROR_CODE] = "errorCode",
    [BUCKET] = "requestParameters.bucketName",
    [KEY] = "requestParameters.key",
    [SENT] = "additionalEventData.bytesTransferredOut",
    [RECEIVED] = "additionalEventData.bytesTransferredIn",
    [CLIENT] = "sourceIPAddress",
    [REQUESTER] = "userIdentity.arn",
    [DIGEST_START] = "digestStartTime",
};

static const struct stow_op_name operations[] = {
    {"GetObject", STOW_RECORD_READ},      {"PutObject", STOW_RECORD_WRITE},
    {"UploadPart", STOW_RECORD_WRITE},    {"CopyObject", STOW_RECORD_WRITE},
    {"DeleteObject", STOW_RECORD_DELETE}, {NULL, STOW_RECORD_IGNORED},
};

/* Java prints some of these as 1024.0 or 1.6777216E7. */
static bool read_bytes(struct stow_span value, uint64_t *bytes)
{
    double number = 0;
    if (stow_field_count(value, bytes)) {
        return true;
    }
    bool is_size = stow_csv_number(value, '.', &number) && number >= 0 && number < 0x1p63;
    *bytes = is_size ? (uint64_t)number : 0;
    return is_size;
}

static const char *parse(struct stow_scan *scan, const struct stow_span *values,
                         struct stow_record *record)
{
    if (values[DIGEST_START].length > 0) { /* Digests are delivered beside the logs. */
        scan->is_recognised = true;
        record->kind = STOW_NOT_A_RECORD;
        return NULL;
    }
    if (!stow_parse_date(values[TIME], STOW_ORDER_UNKNOWN, &record->time_us)) {
        return "it has no eventTime that can be read";
    }
    if (values[ERROR_CODE].length > 0 || values[KEY].length == 0) {
        return NULL;
    }
    record->kind = stow_kind_of(operations, values[NAME]);
    record->container = values[BUCKET];
    record->key = values[KEY];
    record->client = values[CLIENT];
    record->requester = values[REQUESTER];
    record->flags = stow_span_is(values[NAME], "UploadPart") ? STOW_PARTIAL : 0;
    if (record->kind > STOW_RECORD_WRITE) {
        return NULL;
    }
    struct stow_span moved = values[record->kind == STOW_RECORD_READ ? SENT : RECEIVED];
    return read_bytes(moved, &record->size_bytes) ? NULL : STOW_BAD_SIZE;
}

static void read_records(struct stow_scan *scan)
{
    stow_scan_json(scan, &(struct stow_json_log){"Records", paths, FIELD_COUNT, parse});
}

const struct stow_trace_format stow_cloudtrail_format = {.name = "cloudtrail",
                                                         .read = read_records};
