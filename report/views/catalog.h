/* catalog.h: the parts of the catalog views that have files of their own. */
#ifndef STOW_REPORT_VIEWS_CATALOG_H
#define STOW_REPORT_VIEWS_CATALOG_H

#include "report/views/views.h"

/* A line for each different price_note in the list, with the entries that have it. */
void stow_view_price_notes(struct stow_node entries, struct stow_page *page);

/* Each adds nothing for an empty list. */
void stow_view_object_storage(struct stow_node classes, struct stow_page *page);
void stow_view_transfer(struct stow_node routes, struct stow_page *page);

void stow_view_catalog_diff(struct stow_node document, struct stow_page *page);
void stow_view_catalog_update(struct stow_node document, struct stow_page *page);

#endif
