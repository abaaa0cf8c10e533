#include "report/export/export.h"

struct stow_export stow_export_new(struct stow_arena *arena, struct stow_export_settings settings)
{
    static const struct stow_column columns[] = {
        {.title = "Kind", .key = "kind"}, {.title = "Name", .key = "name"}, {0}};
    return (struct stow_export){.arena = arena,
                                .settings = settings,
                                .text = stow_buffer_new(arena),
                                .contents = stow_table_new(arena, columns)};
}

void stow_export_note(struct stow_export *export, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    stow_texts_add_once(export->arena, &export->notes,
                        stow_format_list(export->arena, format, values));
    va_end(values);
}

void stow_export_list(struct stow_export *export, const char *kind, const char *name)
{
    stow_cell_text(export->contents, kind);
    stow_cell_text(export->contents, name);
}

struct stow_page stow_export_page(const struct stow_export *export, const char *title)
{
    struct stow_page page = {.arena = export->arena, .title = title, .csv = export->contents};
    stow_page_bullets(&page, export->notes);
    if (stow_table_rows(export->contents) > 0) {
        *stow_page_table(&page, export->contents->columns) = *export->contents;
    }
    stow_page_code(&page, export->text.bytes);
    return page;
}
