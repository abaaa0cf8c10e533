/* generator.h: what a load generator tells us on its standard output (see docs/profiling.md): a
 * line "started" as the requests begin, and a line of JSON when they end. */
#ifndef STOW_PROFILER_DRIVERS_GENERATOR_H
#define STOW_PROFILER_DRIVERS_GENERATOR_H

#include "profiler/drivers/driver.h"

bool stow_generator_await_start(struct stow_workspace *workspace, struct stow_child *generator,
                                struct stow_error *err);
bool stow_generator_await_result(struct stow_workspace *workspace, struct stow_child *generator,
                                 struct stow_load_result *result, struct stow_error *err);

/* Adds the STOWAGE_ variables that describe the data and the access pattern. */
void stow_generator_describe_pattern(const struct stow_subject *subject, struct stow_arena *arena,
                                     struct stow_texts *environment);

#endif
