/* place.h: the parts of a plan's page that show its `place` list. */
#ifndef STOW_REPORT_VIEWS_PLACE_H
#define STOW_REPORT_VIEWS_PLACE_H

#include "report/views/views.h"

void stow_view_place_facts(struct stow_node plan, struct stow_page *page);
void stow_view_place_sections(struct stow_node plan, struct stow_page *page);

/* From one answer: the cost by region and by link, and the TTLs to set. */
void stow_view_place_regions(struct stow_node answer, struct stow_page *page);
void stow_view_place_links(struct stow_node answer, struct stow_page *page);
void stow_view_place_ttls(struct stow_node answer, struct stow_page *page);

#endif
