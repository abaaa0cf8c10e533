/* filter.h: a catalog with only the machine types that someone asked to see. */
#ifndef STOW_CATALOGS_FILTER_H
#define STOW_CATALOGS_FILTER_H

#include "catalogs/catalog.h"

/* All zero keeps everything. */
struct stow_catalog_filter {
    struct stow_texts families;
    const char *arch;
    double min_vcpus;
    double min_memory_gib;
    double max_usd_per_hour;
    bool needs_local_disks;
};

cJSON *stow_catalog_filtered(const struct stow_catalog *catalog,
                             const struct stow_catalog_filter *filter, struct stow_arena *arena);

#endif
