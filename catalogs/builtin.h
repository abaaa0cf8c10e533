/* builtin.h: the catalogs inside the binary. scripts/build_catalogs.py writes their files. */
#ifndef STOW_CATALOGS_BUILTIN_H
#define STOW_CATALOGS_BUILTIN_H

#include "catalogs/catalog.h"

struct stow_texts stow_builtin_regions(struct stow_arena *arena);

/* An unknown region is bad input, and the error suggests the nearest. */
bool stow_builtin_catalog(const char *region, struct stow_arena *arena,
                          struct stow_catalog *catalog, struct stow_error *err);

#endif
