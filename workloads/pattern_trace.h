/* pattern_trace.h: what a workload of a spec takes from the trace that it names. */
#ifndef STOW_WORKLOADS_PATTERN_TRACE_H
#define STOW_WORKLOADS_PATTERN_TRACE_H

#include "workloads/pattern.h"
#include "workloads/traces/settings.h"

#define STOW_WORKLOAD_TRACE_KEYS STOW_TRACE_KEYS, "trace_rate"

/* If `workload` has a `trace`, fills in from it the parts of `pattern` that are not stated, and
 * `*requests_per_s` if that is NAN. Each goes into `defaults` too. Errors go to the node's source.
 */
void stow_take_from_trace(struct stow_node workload, const char *spec_path, cJSON *defaults,
                          struct stow_pattern *pattern, double *requests_per_s);

#endif
