/* measure.h: a whole profile of a real server. */
#ifndef STOW_PROFILER_MEASURE_H
#define STOW_PROFILER_MEASURE_H

#include "base/observer.h"
#include "profiler/testbed.h"

struct stow_measurement {
    struct stow_site site;
    struct stow_subject subject;
    struct stow_timing timing;
    double cache_ratios[STOW_MOST_CACHE_RATIOS]; /* Rising. */
    size_t ratio_count;
    int steps;
    int most_trials;
    const char *progress_path; /* May be NULL. The caller removes it once the profile is safe. */
    bool resumes;
};

/* NULL on failure. */
cJSON *stow_measure_profile(const struct stow_measurement *measurement,
                            const struct stow_observer *observer, struct stow_arena *arena,
                            struct stow_error *err);

#endif
