/* latency.h: what the views of `racks` and `prefetch` share, and their parts of a plan's page. */
#ifndef STOW_REPORT_VIEWS_LATENCY_H
#define STOW_REPORT_VIEWS_LATENCY_H

#include "report/views/views.h"

/* "12% less", "3% more" or "the same". */
const char *stow_change_text(struct stow_arena *arena, double value, double baseline);

/* "12% less than NAME", or "the same as NAME". */
const char *stow_comparison_text(struct stow_arena *arena, double value, double baseline,
                                 const char *name);

double stow_mean_latency_ms(struct stow_node policy);
/* The entry of the section's `policies` with this name. It is an error if there is none. */
struct stow_node stow_named_policy(struct stow_node section, const char *name);
struct stow_node stow_recommended_policy(struct stow_node section);

/* A chart of each policy's `timeline`. */
void stow_view_timelines(struct stow_node section, struct stow_page *page);
/* How a command's own answer ends: any line items, then the defaults and prices. */
void stow_view_answer_end(struct stow_node document, struct stow_page *page);

/* Each takes a whole plan, and adds nothing if it has no such entries. */
void stow_view_racks_facts(struct stow_node plan, struct stow_page *page);
void stow_view_racks_sections(struct stow_node plan, struct stow_page *page);
void stow_view_prefetch_facts(struct stow_node plan, struct stow_page *page);
void stow_view_prefetch_sections(struct stow_node plan, struct stow_page *page);

#endif
