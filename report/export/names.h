/* names.h: users' text as an identifier, as a quoted string, and as a comment. */
#ifndef STOW_REPORT_EXPORT_NAMES_H
#define STOW_REPORT_EXPORT_NAMES_H

#include "report/tally.h"

/* What the names of exported things start with, unless the user says otherwise. */
#define STOW_DEFAULT_EXPORT_NAME "stowage"

enum {
    STOW_LONGEST_SLUG = 20
};

/* Lower-case letters and digits in runs joined by `joint`, starting with a letter and at most
 * STOW_LONGEST_SLUG long: a name that every cloud, Terraform and Kubernetes accept. */
const char *stow_slug(struct stow_arena *arena, const char *text, char joint);

/* The same, with a number added if the slug is in `taken`, which it then joins. */
const char *stow_unique_slug(struct stow_tally *taken, const char *text, char joint);

/* In double quotes, with the escapes that HCL and YAML share. */
const char *stow_quoted(struct stow_arena *arena, const char *text);

/* Lines that start with "#", as in both. */
void stow_export_comment(const char *text, struct stow_buffer *out);

#endif
