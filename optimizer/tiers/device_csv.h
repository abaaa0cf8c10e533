/* device_csv.h: a list of devices from a spreadsheet. Columns have the names of a device's keys,
 * and others are passed over. */
#ifndef STOW_OPTIMIZER_TIERS_DEVICE_CSV_H
#define STOW_OPTIMIZER_TIERS_DEVICE_CSV_H

#include "optimizer/tiers/device.h"

/* Whether the file is CSV, by its header or its name. If so, adds its devices or sets the error. */
bool stow_devices_add_csv(struct stow_devices *devices, const char *name,
                          const struct stow_buffer *text, struct stow_error *err);

#endif
