#include "catalogs/download/url.h"

#include <arpa/inet.h>
#include <curl/curl.h>

#include "base/span.h"

static const char *part_of(CURLU *handle, CURLUPart part, unsigned flags, struct stow_arena *arena)
{
    char *text = NULL;
    if (curl_url_get(handle, part, &text, flags) != CURLUE_OK) {
        return NULL;
    }
    const char *copy = stow_span_text(arena, stow_span_of(text));
    curl_free(text);
    return copy;
}

static bool is_loopback(const char *host)
{
    struct in_addr address;
    if (inet_pton(AF_INET, host, &address) == 1) {
        return ntohl(address.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
    }
    return stow_same(host, "localhost") || stow_same(host, "[::1]");
}

static bool read_parts(CURLU *handle, struct stow_arena *arena, struct stow_url *url)
{
    const char *scheme = part_of(handle, CURLUPART_SCHEME, 0, arena);
    const char *host = part_of(handle, CURLUPART_HOST, 0, arena);
    const char *port = part_of(handle, CURLUPART_PORT, CURLU_DEFAULT_PORT, arena);
    const char *odd_port = part_of(handle, CURLUPART_PORT, CURLU_NO_DEFAULT_PORT, arena);
    url->path = part_of(handle, CURLUPART_PATH, 0, arena);
    url->query = part_of(handle, CURLUPART_QUERY, 0, arena);
    url->is_secure = stow_same(scheme, "https");
    if (!host || !port || !url->path || !(url->is_secure || stow_same(scheme, "http"))) {
        return false;
    }
    host = stow_lower_case(arena, host);
    url->is_loopback = is_loopback(host);
    url->origin = stow_format(arena, "%s://%s:%s", scheme, host, port);
    url->shown = stow_format(arena, "%s://%s%s%s%s", scheme, host, odd_port ? ":" : "",
                             odd_port ? odd_port : "", url->path);
    return true;
}

bool stow_parse_url(const char *text, struct stow_arena *arena, struct stow_url *url)
{
    /* Azure's links have bare spaces in their filters. */
    struct stow_texts words = stow_split(arena, text, ' ');
    CURLU *handle = curl_url();
    if (!handle) {
        stow_arena_exhausted(arena);
    }
    bool is_url =
        curl_url_set(handle, CURLUPART_URL, stow_join(arena, &words, "%20"), 0) == CURLUE_OK &&
        read_parts(handle, arena, url);
    curl_url_cleanup(handle);
    return is_url;
}

const char *stow_url_escape(struct stow_arena *arena, const char *text)
{
    char *escaped = curl_easy_escape(NULL, text, 0);
    if (!escaped) {
        stow_arena_exhausted(arena);
    }
    const char *copy = stow_span_text(arena, stow_span_of(escaped));
    curl_free(escaped);
    return copy;
}
