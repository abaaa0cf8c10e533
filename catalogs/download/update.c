#include "catalogs/download/update.h"

#include "catalogs/catalog.h"
#include "catalogs/download/source.h"
#include "catalogs/download/url.h"
#include "catalogs/store.h"

enum {
    /* A catalog of at least this many types does not halve unless the download is incomplete. */
    MANY_MACHINES = 100
};

struct source {
    const char *regions; /* How their names start. The first row that fits counts. */
    const char *url;
    bool needs_key;
    void (*download)(struct stow_download *download);
};

static const struct source sources[] = {
    {"aws:cn-", NULL, false, NULL},
    {"aws:", "https://pricing.us-east-1.amazonaws.com", false, stow_download_aws},
    {"azure:", "https://prices.azure.com", false, stow_download_azure},
    {"gcp:", "https://cloudbilling.googleapis.com", true, stow_download_gcp},
};

static const struct source *source_for(const char *region, struct stow_error *err)
{
    for (size_t i = 0; i < STOW_COUNT(sources); i++) {
        if (stow_starts_with(region, sources[i].regions)) {
            if (!sources[i].url) {
                stow_error_set(err, STOW_EINPUT,
                               "%s has a price list of its own, in CNY; fetch its offer files and "
                               "run `stowage catalog import --usd-per CNY=N --save`",
                               region);
            }
            return sources[i].url ? &sources[i] : NULL;
        }
    }
    stow_error_set(err, STOW_EINPUT, "%s has no price feed; an overlay can change its prices",
                   region);
    return NULL;
}

static bool check_key(const char *key, const struct stow_url *base, struct stow_error *err)
{
    if (!key || !key[0]) {
        return stow_fail(err, STOW_EINPUT,
                         "Google's prices need an API key for the Cloud Billing API; "
                         "set " STOW_GCP_KEY_VARIABLE);
    }
    for (const char *letter = key; *letter; letter++) {
        if (*letter <= ' ' || *letter > '~') {
            return stow_fail(err, STOW_EINPUT,
                             STOW_GCP_KEY_VARIABLE " holds a space or a character that no key has");
        }
    }
    return base->is_secure || base->is_loopback ||
           stow_fail(err, STOW_EINPUT, "the base URL %s has no TLS, so the key is not sent there",
                     base->shown);
}

static bool connect_to(const struct source *source, const struct stow_update_settings *settings,
                       struct stow_download *download)
{
    const char *base_url = settings->base_url ? settings->base_url : source->url;
    size_t length = strlen(base_url);
    while (length > 0 && base_url[length - 1] == '/') {
        length--;
    }
    download->base_url = stow_text_copy(download->arena, base_url, length);
    download->provider_url = source->url;
    struct stow_url base;
    if (!stow_parse_url(download->base_url, download->arena, &base) || strpbrk(base_url, "?# ")) {
        return stow_fail(download->err, STOW_EINPUT,
                         "the base URL is not usable; expected http://HOST[/PATH] or "
                         "https://HOST[/PATH], with no query");
    }
    struct stow_http_settings http = settings->http;
    http.key = source->needs_key ? http.key : NULL;
    http.key_origin = base.origin;
    if ((source->needs_key && !check_key(http.key, &base, download->err)) ||
        !stow_store_prepare(download->arena, download->err)) {
        return false;
    }
    download->http = stow_http_open(&http, stow_store_folder(download->arena), download->observer,
                                    download->arena, download->err);
    return download->http != NULL;
}

/* NULL if there is none, or if it is damaged. */
static const cJSON *read_previous(const char *path, struct stow_arena *arena)
{
    struct stow_error *damage = STOW_NEW(arena, struct stow_error, 1);
    struct stow_catalog catalog;
    return path && stow_catalog_read(path, arena, &catalog, damage) ? catalog.document : NULL;
}

static cJSON *finish_import(const struct stow_download *download, const cJSON *previous)
{
    cJSON *catalog = stow_import_finish(download->import);
    if (catalog && !stow_import_priced_machines(download->import)) {
        stow_error_set(download->err, STOW_EOUTSIDE, "the download prices no machine in %s",
                       download->region);
    }
    int before = cJSON_GetArraySize(stow_member(previous, "instances"));
    int after = cJSON_GetArraySize(stow_member(catalog, "instances"));
    if (before >= MANY_MACHINES && after < before / 2) {
        stow_error_set(
            download->err, STOW_EOUTSIDE,
            "the download prices %d machine types and the stored catalog %d, so it looks "
            "incomplete; --force takes it anyway",
            after, before);
    }
    if (catalog && download->etags->child) {
        stow_put_copy(catalog, "etags", download->etags);
    }
    return catalog;
}

static void hide_key(const char *key, char *text)
{
    if (!key || !key[0]) {
        return;
    }
    for (char *found = strstr(text, key); found; found = strstr(found + strlen(key), key)) {
        memset(found, '*', strlen(key));
    }
}

/* A feed that does not import is the server's fault, not the user's. */
static void explain_failure(const struct stow_update_settings *settings, bool is_users_fault,
                            struct stow_error *err)
{
    hide_key(settings->http.key, err->message);
    if (!is_users_fault) {
        err->code = STOW_EOUTSIDE;
    }
    stow_error_prefix(err, "%s was not updated", settings->import.region);
}

bool stow_update_catalog(const struct stow_update_settings *settings,
                         const struct stow_observer *observer, struct stow_arena *arena,
                         struct stow_update *update, struct stow_error *err)
{
    const char *region = settings->import.region;
    const struct source *source = source_for(region, err);
    struct stow_download download = {
        .import = stow_import_start(&settings->import, observer, arena, err),
        .observer = observer,
        .arena = arena,
        .err = err,
        .region = strchr(region, ':') + 1,
        .etags = stow_json_new(arena),
        .pages_seen = {.arena = arena},
    };
    if (!source || !connect_to(source, settings, &download)) {
        return false;
    }
    *update = (struct stow_update){.path = stow_store_path(arena, region)};
    update->previous = read_previous(update->path, arena);
    const cJSON *trusted = settings->is_forced ? NULL : update->previous;
    download.old_etags = stow_member(trusted, "etags");
    source->download(&download);

    cJSON *catalog = NULL;
    if (stow_ok(err)) {
        update->is_unchanged = download.is_unchanged;
        catalog = download.is_unchanged ? stow_json_own(arena, cJSON_Duplicate(trusted, true))
                                        : finish_import(&download, trusted);
    }
    if (!stow_ok(err)) {
        explain_failure(settings, download.lacks_region, err);
        return false;
    }
    stow_put_text(catalog, "as_of", settings->import.as_of);
    update->catalog = catalog;
    return stow_store_save(catalog, arena, err);
}
