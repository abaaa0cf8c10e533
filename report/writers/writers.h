/* writers.h: the output formats. report/report.c lists them. */
#ifndef STOW_REPORT_WRITERS_WRITERS_H
#define STOW_REPORT_WRITERS_WRITERS_H

#include "report/report.h"

extern const struct stow_writer stow_table_writer;
extern const struct stow_writer stow_json_writer;
extern const struct stow_writer stow_csv_writer;

/* The columns to show people: not those for CSV alone, nor those in which every cell is empty.
 * Returns their number. */
size_t stow_shown_columns(const struct stow_table *table, size_t **columns);

#endif
