#include "cli/prices.h"

#include <strings.h>

#include "base/document.h"
#include "catalogs/builtin.h"

const struct stow_option stow_price_options[] = {
    {"catalog", "FILE", "use this catalog instead of the region's", false},
    {0},
};

static bool load_file(const struct stow_call *call, const char *path, const char *region,
                      struct stow_catalog *catalog)
{
    struct stow_node root;
    if (!stow_document_read(path, call->arena, &root, call->err) ||
        !stow_catalog_parse(root, catalog)) {
        return false;
    }
    if (region && strcasecmp(region, catalog->region) != 0) {
        stow_note(call->observer, "warning: %s holds prices for %s, not %s", catalog->origin,
                  catalog->region, region);
    }
    return true;
}

bool stow_load_catalog(const struct stow_call *call, const char *region,
                       const struct stow_spec *spec, struct stow_catalog *catalog)
{
    const char *path = stow_option_text(call, "catalog");
    if (path) {
        return load_file(call, path, region, catalog);
    }
    if (!region) {
        struct stow_texts regions = stow_builtin_regions(call->arena);
        stow_node_fail(spec->root, "region", "is missing; expected one of %s, or --catalog FILE",
                       stow_join(call->arena, &regions, ", "));
        return false;
    }
    bool loaded = stow_builtin_catalog(region, call->arena, catalog, call->err);
    if (!loaded && spec) {
        stow_error_prefix(call->err, "%s", spec->root.source->name);
    }
    return loaded;
}
