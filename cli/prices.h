/* prices.h: which catalog a command works from. */
#ifndef STOW_CLI_PRICES_H
#define STOW_CLI_PRICES_H

#include "catalogs/catalog.h"
#include "cli/command.h"
#include "workloads/spec.h"

extern const struct stow_option stow_price_options[];

/* The catalog of --catalog, or else the region's. `region` may be NULL only with --catalog.
 * `spec` is NULL for a command that has none. */
bool stow_load_catalog(const struct stow_call *call, const char *region,
                       const struct stow_spec *spec, struct stow_catalog *catalog);

#endif
