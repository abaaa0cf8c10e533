#include "catalogs/builtin.h"

#include <string.h>

#include "base/document.h"
#include "base/embedded.h"
#include "base/suggest.h"

/* A region's file is region.PROVIDER.NAME.json, since make cannot take a colon in a file name. */
static const char folder[] = "catalogs/builtin";
static const char file_prefix[] = "region.";

static const char *with_replaced(struct stow_arena *arena, const char *text, char from, char to)
{
    char *copy = stow_lower_case(arena, text);
    char *found = strchr(copy, from);
    if (found) {
        *found = to;
    }
    return copy;
}

struct stow_texts stow_builtin_regions(struct stow_arena *arena)
{
    struct stow_texts names = stow_embedded_names(arena, folder);
    struct stow_texts regions = {0};
    for (size_t i = 0; i < names.count; i++) {
        if (stow_starts_with(names.items[i], file_prefix)) {
            STOW_PUSH(arena, &regions,
                      with_replaced(arena, names.items[i] + strlen(file_prefix), '.', ':'));
        }
    }
    return regions;
}

bool stow_builtin_catalog(const char *region, struct stow_arena *arena,
                          struct stow_catalog *catalog, struct stow_error *err)
{
    struct stow_texts regions = stow_builtin_regions(arena);
    if (!stow_texts_contain(&regions, stow_lower_case(arena, region))) {
        return stow_fail(err, STOW_EINPUT, "region \"%s\" has no built-in catalog; %s", region,
                         stow_suggest(arena, region, &regions));
    }
    const char *path = stow_format(arena, "%s/%s%s.json", folder, file_prefix,
                                   with_replaced(arena, region, ':', '.'));
    struct stow_node root;
    if (!stow_document_embedded(path, arena, &root, err) || !stow_catalog_parse(root, catalog)) {
        return false;
    }
    catalog->origin = "built-in";
    return true;
}
