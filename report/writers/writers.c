#include "report/writers/writers.h"

static bool is_empty_column(const struct stow_table *table, size_t column)
{
    for (size_t row = 0; row < stow_table_rows(table); row++) {
        if (stow_table_cell(table, row, column)->text[0]) {
            return false;
        }
    }
    return stow_table_rows(table) > 0;
}

size_t stow_shown_columns(const struct stow_table *table, size_t **columns)
{
    *columns = STOW_NEW(table->arena, size_t, table->column_count);
    size_t count = 0;
    for (size_t column = 0; column < table->column_count; column++) {
        if (!table->columns[column].is_csv_only && !is_empty_column(table, column)) {
            (*columns)[count++] = column;
        }
    }
    return count;
}
