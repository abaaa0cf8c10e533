#include "profiler/calm.h"

static const double most_stolen_share = 0.08;

enum {
    MOST_TRIES = 3,
    /* The first trials find the top rate, on which all the others rest. */
    FIRST_REPEATS = 4,
    TRIALS_PER_REPEAT = 4
};

bool stow_was_disturbed(const struct stow_reading *reading)
{
    return reading->stolen_share > most_stolen_share;
}

bool stow_run_calmly(const struct stow_rig *rig, struct stow_patience *patience,
                     const struct stow_trial *trial, struct stow_reading *reading,
                     struct stow_error *err)
{
    if (!rig->run(rig->context, trial, reading, err)) {
        return false;
    }
    int most_repeats = FIRST_REPEATS + patience->trials++ / TRIALS_PER_REPEAT;
    for (int tries = 1;
         tries < MOST_TRIES && patience->repeats < most_repeats && stow_was_disturbed(reading);
         tries++) {
        struct stow_reading again;
        patience->repeats++;
        if (!rig->run(rig->context, trial, &again, err)) {
            return false;
        }
        if (again.stolen_share < reading->stolen_share) {
            *reading = again;
        }
    }
    return true;
}
