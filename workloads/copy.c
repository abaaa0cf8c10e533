#include "workloads/copy.h"

#include <math.h>

#include "workloads/profile_source.h"

int stow_surviving_copies(const struct stow_spec *spec, const struct stow_workload *workload)
{
    int zones = (int)spec->operation.zones.count;
    switch (spec->operation.survives) {
    case STOW_LOSE_MACHINE:
        return workload->replicas - 1;
    case STOW_LOSE_ZONE:
        return workload->replicas - (workload->replicas + zones - 1) / zones;
    default:
        return workload->replicas;
    }
}

double stow_known_read_share(const struct stow_workload *workload)
{
    return isnan(workload->pattern.read_share) ? 0 : workload->pattern.read_share;
}

struct stow_workload stow_workload_copy(const struct stow_spec *spec,
                                        const struct stow_workload *workload, int months)
{
    const struct stow_growth *growth = &spec->operation.growth;
    struct stow_workload copy = *workload;
    copy.headroom = spec->operation.headroom;
    copy.capacity_gib *= pow(1 + growth->data_per_month, months);
    copy.requests_per_s *= pow(1 + growth->requests_per_month, months);

    double read_share = stow_known_read_share(workload);
    int readable_copies = stow_surviving_copies(spec, workload);
    if (readable_copies > 1 && read_share > 0) {
        double share_served = 1 - read_share + read_share / readable_copies;
        copy.requests_per_s *= share_served;
        copy.pattern.read_share = read_share / readable_copies / share_served;
        stow_profile_load(stow_get(workload->entry, "profile"), spec->path, &copy.pattern,
                          &copy.profile);
    }
    return copy;
}
