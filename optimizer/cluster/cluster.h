/* cluster.h: a cluster as it would be bought, whether the solver found it or a plan file holds it.
 */
#ifndef STOW_OPTIMIZER_CLUSTER_CLUSTER_H
#define STOW_OPTIMIZER_CLUSTER_CLUSTER_H

#include "optimizer/cluster/container.h"

/* `count` machines in one zone that are loaded alike. */
struct stow_machines {
    struct stow_offer offer;
    int count;
    size_t zone;
    bool is_paid_for;
    STOW_LIST(struct stow_container) containers;
};

struct stow_cluster {
    STOW_LIST(struct stow_machines) groups;
};

/* For one machine, with its volumes. */
double stow_machine_usd_per_month(const struct stow_machines *machines);
double stow_machine_usage(const struct stow_machines *machines, size_t limit);
int stow_machine_units(const struct stow_machines *machines, size_t workload);

/* The fullest limit. */
size_t stow_binding_limit(const struct stow_machines *machines);

double stow_cluster_usd_per_month(const struct stow_cluster *cluster);

#endif
