#include "report/views/sections.h"

#include "report/views/cache.h"
#include "report/views/latency.h"
#include "report/views/place.h"
#include "report/views/tiers.h"

/* Each adds nothing to a plan that lacks its list. */
static const struct {
    void (*add_facts)(struct stow_node plan, struct stow_page *page);
    void (*add_sections)(struct stow_node plan, struct stow_page *page);
} views[] = {
    {stow_view_plan_cache_facts, stow_view_plan_caches},
    {stow_view_place_facts, stow_view_place_sections},
    {stow_view_tiers_facts, stow_view_tiers_sections},
    {stow_view_racks_facts, stow_view_racks_sections},
    {stow_view_prefetch_facts, stow_view_prefetch_sections},
};

void stow_view_section_facts(struct stow_node plan, struct stow_page *page)
{
    for (size_t i = 0; i < STOW_COUNT(views); i++) {
        views[i].add_facts(plan, page);
    }
}

void stow_view_sections(struct stow_node plan, struct stow_page *page)
{
    for (size_t i = 0; i < STOW_COUNT(views); i++) {
        views[i].add_sections(plan, page);
    }
}
