/* wording.h: phrases that several views and exports share. */
#ifndef STOW_REPORT_WORDING_H
#define STOW_REPORT_WORDING_H

#include "report/saved.h"

/* The text with its first letter in lower case, or in upper case. */
const char *stow_mid_sentence(struct stow_arena *arena, const char *text);
const char *stow_capitalised(struct stow_arena *arena, const char *text);

/* "3 × m7g.large, 1 × i4i.large". */
const char *stow_counts_text(const struct stow_tally *counts);

/* "gp3 330 GiB", or "local disks". */
const char *stow_volume_text(struct stow_arena *arena, const struct stow_saved_volume *volume);

#endif
