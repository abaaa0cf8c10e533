/* Azure: the pages of Retail Prices for one region. */
#include "catalogs/download/source.h"
#include "catalogs/download/url.h"

/* The API's page has held both of these. */
static bool is_full(size_t records)
{
    return records == 100 || records == 1000;
}

void stow_download_azure(struct stow_download *download)
{
    struct stow_arena *arena = download->arena;
    const char *filter = stow_format(arena,
                                     "armRegionName eq '%s' and (serviceName eq 'Virtual Machines' "
                                     "or serviceName eq 'Storage' or serviceName eq 'Bandwidth')",
                                     download->region);
    const char *first = stow_format(arena, "%s/api/retail/prices?$filter=%s", download->base_url,
                                    stow_url_escape(arena, filter));
    struct stow_http_request request = {.url = first};
    struct stow_feed_page page;
    size_t records = 0;
    while (request.url && stow_download_page(download, request, &page)) {
        records += page.records;
        if (page.next) {
            request.url = stow_follow_link(download, page.next);
        } else {
            /* The link has been known to come back empty on a full page that was not the last. */
            request.url =
                is_full(page.records) ? stow_format(arena, "%s&$skip=%zu", first, records) : NULL;
        }
    }
}
