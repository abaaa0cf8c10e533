/* A page as text for a terminal. */
#include <string.h>

#include "base/encoding.h"
#include "report/writers/writers.h"

enum {
    PAGE_WIDTH = 100
};

static const char bold[] = "\033[1m";
static const char bold_yellow[] = "\033[1;33m";
static const char dim[] = "\033[2m";

struct terminal {
    struct stow_buffer *out;
    bool has_colour;
};

static size_t width_of(const struct terminal *terminal, const char *text)
{
    return stow_display_width(stow_printable(terminal->out->arena, text));
}

static void put(const struct terminal *terminal, const char *colour, const char *text)
{
    const char *shown = stow_printable(terminal->out->arena, text);
    if (colour && terminal->has_colour && text[0]) {
        stow_buffer_format(terminal->out, "%s%s\033[0m", colour, shown);
    } else {
        stow_buffer_text(terminal->out, shown);
    }
}

static void end_line(const struct terminal *terminal)
{
    struct stow_buffer *out = terminal->out;
    while (out->length > 0 && out->bytes[out->length - 1] == ' ') {
        out->length--;
    }
    stow_buffer_text(out, "\n");
}

/* Continues a line that is `indent` columns in, breaking only at spaces. */
static void put_wrapped(const struct terminal *terminal, size_t indent, const char *text)
{
    size_t column = indent;
    while (*text) {
        size_t length = strcspn(text, " ");
        length += strspn(text + length, " ");
        const char *word = stow_text_copy(terminal->out->arena, text, length);
        size_t width = width_of(terminal, word);
        if (column > indent && column + width > PAGE_WIDTH) {
            end_line(terminal);
            stow_buffer_repeat(terminal->out, " ", indent);
            column = indent;
        }
        put(terminal, NULL, word);
        column += width;
        text += length;
    }
    end_line(terminal);
}

static void put_cell(const struct terminal *terminal, const char *colour, const char *text,
                     size_t width, bool align_right)
{
    size_t padding = width - width_of(terminal, text);
    stow_buffer_repeat(terminal->out, " ", 2 + (align_right ? padding : 0));
    put(terminal, colour, text);
    stow_buffer_repeat(terminal->out, " ", align_right ? 0 : padding);
}

static size_t column_width(const struct terminal *terminal, const struct stow_table *table,
                           size_t column)
{
    size_t widest = width_of(terminal, table->columns[column].title);
    for (size_t row = 0; row < stow_table_rows(table); row++) {
        size_t width = width_of(terminal, stow_table_cell(table, row, column)->text);
        widest = width > widest ? width : widest;
    }
    return widest;
}

static void put_table(const struct terminal *terminal, const struct stow_table *table)
{
    size_t *shown = NULL;
    size_t count = stow_shown_columns(table, &shown);
    size_t *widths = STOW_NEW(terminal->out->arena, size_t, count);
    for (size_t i = 0; i < count; i++) {
        const struct stow_column *column = &table->columns[shown[i]];
        widths[i] = column_width(terminal, table, shown[i]);
        put_cell(terminal, dim, column->title, widths[i], column->is_number);
    }
    end_line(terminal);
    size_t rows = stow_table_rows(table);
    for (size_t row = 0; row < rows; row++) {
        const char *colour = table->ends_in_total && row + 1 == rows ? bold : NULL;
        for (size_t i = 0; i < count; i++) {
            put_cell(terminal, colour, stow_table_cell(table, row, shown[i])->text, widths[i],
                     table->columns[shown[i]].is_number);
        }
        end_line(terminal);
    }
}

static void put_facts(const struct terminal *terminal, const struct stow_block *block)
{
    size_t widest = 0;
    for (size_t i = 0; i < block->facts.count; i++) {
        size_t width = width_of(terminal, block->facts.items[i].label);
        widest = width > widest ? width : widest;
    }
    for (size_t i = 0; i < block->facts.count; i++) {
        const struct stow_fact *fact = &block->facts.items[i];
        put_cell(terminal, dim, fact->label, widest, false);
        stow_buffer_text(terminal->out, "  ");
        put_wrapped(terminal, widest + 4,
                    fact->detail
                        ? stow_format(terminal->out->arena, "%s (%s)", fact->value, fact->detail)
                        : fact->value);
    }
}

static void put_bullets(const struct terminal *terminal, const struct stow_texts *lines)
{
    for (size_t i = 0; i < lines->count; i++) {
        stow_buffer_text(terminal->out, "  - ");
        put_wrapped(terminal, 4, lines->items[i]);
    }
}

static void put_heading(const struct terminal *terminal, const char *colour, const char *text)
{
    put(terminal, colour, text);
    end_line(terminal);
}

static void put_block(const struct terminal *terminal, const struct stow_block *block)
{
    switch (block->kind) {
    case STOW_HEADING:
        put_heading(terminal, bold, block->text);
        break;
    case STOW_PARAGRAPH:
        stow_buffer_text(terminal->out, "  ");
        put_wrapped(terminal, 2, block->text);
        break;
    case STOW_FACTS:
        put_facts(terminal, block);
        break;
    case STOW_WARNINGS:
        put_heading(terminal, bold_yellow, "Warnings");
        put_bullets(terminal, &block->lines);
        break;
    case STOW_BULLETS:
        put_bullets(terminal, &block->lines);
        break;
    case STOW_TABLE:
        put_table(terminal, block->table);
        break;
    case STOW_CHART:
        break;
    }
}

static void write_table(const struct stow_page *page, struct stow_node document,
                        const struct stow_report_style *style, struct stow_buffer *out)
{
    (void)document;
    struct terminal terminal = {out, style->has_colour};
    put_heading(&terminal, bold, page->title);
    bool follows_heading = false;
    for (size_t i = 0; i < page->blocks.count; i++) {
        const struct stow_block *block = &page->blocks.items[i];
        if (block->is_detail || block->kind == STOW_CHART) {
            continue;
        }
        stow_buffer_repeat(out, "\n", !follows_heading);
        put_block(&terminal, block);
        follows_heading = block->kind == STOW_HEADING;
    }
}

const struct stow_writer stow_table_writer = {"table", ".txt", write_table};
