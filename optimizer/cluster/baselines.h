/* baselines.h: the cheapest clusters under the restrictions that people usually accept. They make
 * no use of paid machines. */
#ifndef STOW_OPTIMIZER_CLUSTER_BASELINES_H
#define STOW_OPTIMIZER_CLUSTER_BASELINES_H

#include "optimizer/cluster/design.h"
#include "optimizer/cluster/zones/zoning.h"

struct stow_baseline_rule {
    const char *name;
    struct stow_zoned (*solve)(struct stow_search *search, const int *units);
    enum stow_disk_rule storage;
    bool names_its_type;
};

extern const struct stow_baseline_rule stow_baseline_rules[STOW_BASELINE_COUNT];

#endif
