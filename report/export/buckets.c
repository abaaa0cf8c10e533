#include "report/export/buckets.h"

#include <math.h>

#include "report/export/names.h"
#include "report/policies.h"

struct storage_class {
    enum stow_cloud cloud;
    const char *name; /* The catalog's. */
    const char *provider_name;
};

/* Each cloud's default comes first. */
static const struct storage_class classes[] = {
    {STOW_CLOUD_AWS, "standard", "STANDARD"},
    {STOW_CLOUD_AWS, "standard-ia", "STANDARD_IA"},
    {STOW_CLOUD_AWS, "onezone-ia", "ONEZONE_IA"},
    {STOW_CLOUD_AWS, "intelligent-tiering-frequent", "INTELLIGENT_TIERING"},
    {STOW_CLOUD_AWS, "glacier-instant", "GLACIER_IR"},
    {STOW_CLOUD_GCP, "standard", "STANDARD"},
    {STOW_CLOUD_GCP, "nearline", "NEARLINE"},
    {STOW_CLOUD_GCP, "coldline", "COLDLINE"},
    {STOW_CLOUD_GCP, "archive", "ARCHIVE"},
    {STOW_CLOUD_AZURE, "hot-lrs", "Hot"},
    {STOW_CLOUD_AZURE, "cool-lrs", "Cool"},
    {STOW_CLOUD_AZURE, "cold-lrs", "Cold"},
    {STOW_CLOUD_AZURE, "premium-lrs", "Premium"},
    {STOW_CLOUD_R2, "r2-standard", "STANDARD"},
    {STOW_CLOUD_R2, "r2-infrequent-access", "STANDARD_IA"},
};

static struct stow_bucket read_bucket(struct stow_node cache, struct stow_tally *slugs)
{
    struct stow_bucket bucket = {.node = cache, .name = stow_get_text_or(cache, "name", "cache")};
    bucket.slug = stow_unique_slug(slugs, bucket.name, '_');
    bucket.storage_class = stow_get_text_or(cache, "storage_class", NULL);
    bucket.recommended = stow_get_text(cache, "recommended");
    bucket.recommended_policy = stow_recommended_policy(cache);
    bucket.is_recommended =
        !stow_same(bucket.recommended, "remote") && !stow_same(bucket.recommended, "dram");
    bucket.needs_eviction = bucket.is_recommended && !stow_same(bucket.recommended, "keep-all") &&
                            !stow_same(bucket.recommended, "replicate");
    bucket.remote_policy = stow_find_policy(cache, "remote");
    bucket.lifecycle_policy = stow_find_policy(cache, "lifecycle");
    bucket.expiry_days =
        ceil(stow_saved_figure(bucket.lifecycle_policy, "ttl_s") / STOW_SECONDS_PER_DAY);
    return bucket;
}

struct stow_buckets stow_buckets_of(struct stow_node document, struct stow_export *export)
{
    struct stow_buckets buckets = {0};
    struct stow_tally slugs = {.arena = export->arena};
    if (stow_same(stow_get_text_or(document, "kind", NULL), "cache")) {
        STOW_PUSH(export->arena, &buckets, read_bucket(document, &slugs));
    }
    STOW_EACH (cache, stow_get(document, "caches")) {
        STOW_PUSH(export->arena, &buckets, read_bucket(cache, &slugs));
    }
    return buckets;
}

const char *stow_bucket_class(const struct stow_bucket *bucket, enum stow_cloud cloud,
                              struct stow_export *export)
{
    const struct storage_class *first = classes;
    while (first->cloud != cloud) {
        first++;
    }
    if (!bucket->storage_class || stow_same(bucket->storage_class, first->name)) {
        return first->provider_name;
    }
    for (size_t i = 0; i < STOW_COUNT(classes); i++) {
        if (classes[i].cloud != cloud || !stow_same(classes[i].name, bucket->storage_class)) {
            continue;
        }
        if (cloud == STOW_CLOUD_AWS || cloud == STOW_CLOUD_R2) {
            stow_export_note(export, "%s: write each copy with the storage class %s, as planned.",
                             bucket->name, classes[i].provider_name);
        }
        return classes[i].provider_name;
    }
    stow_export_note(export,
                     "%s: the plan's prices are for the storage class \"%s\", which you must set "
                     "up yourself; this export is for \"%s\".",
                     bucket->name, bucket->storage_class, first->name);
    return first->provider_name;
}
