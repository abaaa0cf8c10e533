/* Google: the pages of Cloud Billing SKUs, which cover all regions at once. */
#include "catalogs/download/source.h"
#include "catalogs/download/url.h"

static void download_service(struct stow_download *download, const char *service, bool is_optional)
{
    struct stow_arena *arena = download->arena;
    const char *first =
        stow_format(arena, "%s/v1/services/%s/skus?pageSize=5000", download->base_url, service);
    struct stow_http_request request = {.url = first, .may_be_missing = is_optional};
    struct stow_feed_page page;
    while (stow_ok(download->err) && stow_download_page(download, request, &page) && page.next) {
        request = (struct stow_http_request){
            .url = stow_format(arena, "%s&pageToken=%s", first, stow_url_escape(arena, page.next))};
    }
}

void stow_download_gcp(struct stow_download *download)
{
    const char *compute_engine = "6F81-5844-456A";
    const char *cloud_storage = "95FF-2EF5-5EA1";
    download_service(download, compute_engine, false);
    download->pages_seen = (struct stow_map){.arena = download->arena};
    download_service(download, cloud_storage, true);
}
