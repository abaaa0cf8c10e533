/* writers.h: the output formats. report/report.c lists them. */
#ifndef STOW_REPORT_WRITERS_WRITERS_H
#define STOW_REPORT_WRITERS_WRITERS_H

#include "report/report.h"

extern const struct stow_writer stow_table_writer;
extern const struct stow_writer stow_json_writer;
extern const struct stow_writer stow_csv_writer;
extern const struct stow_writer stow_markdown_writer;
extern const struct stow_writer stow_html_writer;
extern const struct stow_writer stow_focus_writer;

/* The columns that have a `key`. */
void stow_write_csv(const struct stow_table *table, struct stow_buffer *out);

/* The columns to show people: not those for CSV alone, nor those in which every cell is empty.
 * Returns their number. */
size_t stow_shown_columns(const struct stow_table *table, size_t **columns);

/* Text that shows as itself in an HTML or SVG element, or in an attribute within double quotes. */
const char *stow_html_text(struct stow_arena *arena, const char *text);

#endif
