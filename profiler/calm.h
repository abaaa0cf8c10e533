/* calm.h: trials on a virtual machine whose host is busy with other guests.
 *
 * While the host takes the processors away, a server is slower and is charged for more time than it
 * had. Such a trial is run again. A busy spell may outlast any patience, so there is only about one
 * such repeat for every four trials; after that the reading stands, and says how it was. */
#ifndef STOW_PROFILER_CALM_H
#define STOW_PROFILER_CALM_H

#include "profiler/rig.h"

/* Zero at the start of a run. */
struct stow_patience {
    int trials;
    int repeats;
};

bool stow_was_disturbed(const struct stow_reading *reading);

/* Gives the calmest reading of up to three. */
bool stow_run_calmly(const struct stow_rig *rig, struct stow_patience *patience,
                     const struct stow_trial *trial, struct stow_reading *reading,
                     struct stow_error *err);

#endif
