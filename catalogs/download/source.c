#include "catalogs/download/source.h"

#include <string.h>

#include "catalogs/download/url.h"

const char *stow_follow_link(struct stow_download *download, const char *link)
{
    struct stow_arena *arena = download->arena;
    if (link[0] == '/') {
        link = stow_format(arena, "%s%s", download->provider_url, link);
    }
    struct stow_url url;
    struct stow_url base;
    struct stow_url provider;
    if (!stow_parse_url(link, arena, &url) || !stow_parse_url(download->base_url, arena, &base) ||
        !stow_parse_url(download->provider_url, arena, &provider)) {
        stow_error_set(download->err, STOW_EOUTSIDE, "a feed links to something that is not a URL");
        return NULL;
    }
    const char *path = url.path;
    if (stow_same(url.origin, base.origin) && stow_starts_with(path, base.path)) {
        path += stow_same(base.path, "/") ? 0 : strlen(base.path);
    } else if (!stow_same(url.origin, provider.origin)) {
        stow_error_set(download->err, STOW_EOUTSIDE,
                       "a feed links to %s, outside %s; the link was not followed", url.shown,
                       base.shown);
        return NULL;
    }
    return stow_format(arena, "%s%s%s%s%s", download->base_url, path[0] == '/' ? "" : "/", path,
                       url.query ? "?" : "", url.query ? url.query : "");
}

bool stow_download_page(struct stow_download *download, struct stow_http_request request,
                        struct stow_feed_page *page)
{
    *page = (struct stow_feed_page){0};
    struct stow_http_response response;
    if (!stow_http_get(download->http, request, &response)) {
        return false;
    }
    if (response.outcome == STOW_MISSING) {
        stow_note(download->observer,
                  "warning: %s was not found, so its prices stay the built-in ones", response.name);
        return true;
    }
    size_t number = download->pages_seen.count;
    if (stow_map_add(&download->pages_seen, response.digest) != number) {
        return stow_fail(download->err, STOW_EOUTSIDE, "%s: the pages go round in a loop",
                         response.name);
    }
    if (number == STOW_MOST_PAGES) {
        return stow_fail(download->err, STOW_EOUTSIDE, "%s: has more than the limit of %d pages",
                         response.name, STOW_MOST_PAGES);
    }
    const char *name = stow_format(download->arena, "%s (page %zu)", response.name, number + 1);
    return stow_import_file(download->import, response.path, name, page);
}
