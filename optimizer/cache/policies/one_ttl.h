/* one_ttl.h: operations for the policies that have one TTL for every copy, and change it over time.
 * They differ only in how they choose it, and keep it in their rule's `schedule`. */
#ifndef STOW_OPTIMIZER_CACHE_POLICIES_ONE_TTL_H
#define STOW_OPTIMIZER_CACHE_POLICIES_ONE_TTL_H

#include "optimizer/cache/policies/policy.h"

/* The policy's `start` must set the first, as of time 0. */
void stow_one_ttl_set(struct stow_rule *rule, double now_s, double ttl_s);

bool stow_one_ttl_keeps(struct stow_rule *rule, const struct stow_trail *trail,
                        const struct stow_copy_access *use, bool is_held);

/* Where a copy keeps the TTL that was in force at its last read. */
double stow_one_ttl_expiry_as_read_s(const struct stow_rule *rule, const struct stow_trail *trail,
                                     double put_s);

/* Where each new TTL applies at once to the copies held. */
double stow_one_ttl_expiry_at_once_s(const struct stow_rule *rule, const struct stow_trail *trail,
                                     double put_s);

void stow_one_ttl_describe(const struct stow_rule *rule, cJSON *entry);

#endif
