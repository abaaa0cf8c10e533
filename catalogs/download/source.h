/* source.h: how one provider's feeds are fetched. Each is a file here and a row in update.c. */
#ifndef STOW_CATALOGS_DOWNLOAD_SOURCE_H
#define STOW_CATALOGS_DOWNLOAD_SOURCE_H

#include "base/map.h"
#include "catalogs/download/update.h"
#include "catalogs/entries.h"

enum {
    STOW_MOST_PAGES = 1000
};

struct stow_download {
    struct stow_http *http;
    struct stow_import *import;
    const struct stow_observer *observer;
    struct stow_arena *arena;
    struct stow_error *err;
    const char *region;       /* Without the provider. */
    const char *base_url;     /* Without a slash at its end. */
    const char *provider_url; /* What the base stands in for. */
    const cJSON *old_etags;   /* By offer; may be NULL. */
    cJSON *etags;
    bool is_unchanged;
    bool lacks_region; /* The provider has none of that name. */
    struct stow_map pages_seen;
};

void stow_download_aws(struct stow_download *download);
void stow_download_azure(struct stow_download *download);
void stow_download_gcp(struct stow_download *download);

/* Where a feed's link leads. One to the provider goes to the base instead, so a mirror can serve
 * pages as they came. NULL, with an error, for a link to any other host. */
const char *stow_follow_link(struct stow_download *download, const char *link);

/* Fetches and imports one page, and refuses one too many or one that has come before. A missing
 * page has no records. */
bool stow_download_page(struct stow_download *download, struct stow_http_request request,
                        struct stow_feed_page *page);

#endif
