/* profile.h: what the views of the answers of `profile` share. */
#ifndef STOW_REPORT_VIEWS_PROFILE_H
#define STOW_REPORT_VIEWS_PROFILE_H

#include "report/views/views.h"
#include "report/wording.h"

enum {
    STOW_RESOURCES_SHOWN = 7
};

/* What a container is given. */
struct stow_resource_words {
    const char *key;
    const char *title;
};
extern const struct stow_resource_words stow_resource_words[STOW_RESOURCES_SHOWN];

/* The machine, the tools and the method. Adds nothing for a document that names none. */
void stow_view_measurement(struct stow_node document, struct stow_page *page);

void stow_view_disk(struct stow_node document, struct stow_page *page);
void stow_view_profile_check(struct stow_node document, struct stow_page *page);

#endif
