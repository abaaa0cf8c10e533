#include "base/document.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "base/embedded.h"
#include "base/file.h"
#include "base/json.h"

static bool fail_at(const char *name, const char *text, const char *at, const char *cause,
                    struct stow_error *err)
{
    size_t line = 1;
    const char *line_start = text;
    for (const char *cursor = text; cursor < at; cursor++) {
        if (*cursor == '\n' || (*cursor == '\r' && cursor[1] != '\n')) {
            line++;
            line_start = cursor + 1;
        }
    }
    return stow_fail(err, STOW_EINPUT, "%s: line %zu, column %zu: %s", name, line,
                     (size_t)(at - line_start) + 1, cause);
}

/* Finds, ahead of cJSON, the faults that it would misreport or miss. */
static bool scan(const char *name, const char *text, bool *is_cut_short, struct stow_error *err)
{
    long depth = 0;
    bool in_string = false;
    for (const char *at = text; *at; at++) {
        if (in_string && *at == '\\' && at[1]) {
            if (stow_starts_with(at, "\\u0000")) {
                return fail_at(name, text, at, "text may not hold \\u0000", err);
            }
            at++;
        } else if (*at == '"') {
            in_string = !in_string;
        } else if (!in_string) {
            depth += (*at == '[' || *at == '{') - (*at == ']' || *at == '}');
        }
        if (depth > STOW_DEEPEST_NESTING) {
            return fail_at(name, text, at, "nested deeper than the limit of 64 levels", err);
        }
    }
    *is_cut_short = depth > 0;
    return true;
}

static int compare_keys(const void *left, const void *right)
{
    return strcmp(*(const char *const *)left, *(const char *const *)right);
}

static void refuse_repeated_keys(struct stow_node node, struct stow_texts *keys)
{
    keys->count = 0;
    for (const cJSON *item = node.json->child; item && item->string; item = item->next) {
        STOW_PUSH(node.source->arena, keys, item->string);
    }
    if (keys->count > 1) {
        qsort(keys->items, keys->count, sizeof *keys->items, compare_keys);
    }
    for (size_t i = 1; i < keys->count; i++) {
        if (stow_same(keys->items[i - 1], keys->items[i])) {
            stow_node_fail(node, keys->items[i], "is given twice; keep one");
        }
    }
    for (const cJSON *item = node.json->child; item; item = item->next) {
        if (item->child) {
            refuse_repeated_keys((struct stow_node){node.source, item, node.json, NULL}, keys);
        }
    }
}

static const char *syntax_fault(struct stow_arena *arena, const char *at, bool is_cut_short)
{
    size_t shown = strcspn(at, "\r\n");
    if (is_cut_short && strlen(at) < 32) {
        return "not valid JSON: it ends before its brackets close; is the file cut short?";
    }
    return stow_format(arena,
                       "not valid JSON near `%.*s`; look for a missing or extra comma, quote or "
                       "bracket",
                       (int)(shown < 24 ? shown : 24), at);
}

bool stow_document_parse(const char *name, const char *text, struct stow_arena *arena,
                         struct stow_node *root, struct stow_error *err)
{
    if (!text[strspn(text, " \t\r\n")]) {
        return stow_fail(err, STOW_EINPUT, "%s: is empty; expected a JSON document", name);
    }
    bool is_cut_short = false;
    if (!scan(name, text, &is_cut_short, err)) {
        return false;
    }
    const char *end = text;
    cJSON *tree = cJSON_ParseWithLengthOpts(text, strlen(text) + 1, &end, true);
    if (!tree) {
        return fail_at(name, text, end, syntax_fault(arena, end, is_cut_short), err);
    }
    *root = stow_node_root(name, stow_json_own(arena, tree), arena, err);
    struct stow_texts keys = {0};
    refuse_repeated_keys(*root, &keys);
    return stow_ok(err);
}

bool stow_document_read(const char *path, struct stow_arena *arena, struct stow_node *root,
                        struct stow_error *err)
{
    struct stow_buffer text;
    if (!stow_read_text(path, arena, &text, err)) {
        return false;
    }
    bool parsed = stow_document_parse(stow_file_name(path), text.bytes, arena, root, err);
    stow_release(arena, text.bytes);
    return parsed;
}

bool stow_document_embedded(const char *path, struct stow_arena *arena, struct stow_node *root,
                            struct stow_error *err)
{
    const struct stow_embedded *file = stow_embedded_find(path);
    assert(file);
    return stow_document_parse(file->path, file->text, arena, root, err);
}

bool stow_document_check_version(struct stow_node node, const char *version_key)
{
    const char *kind = version_key + strlen("stowage_");
    if (!cJSON_IsObject(node.json) || !stow_has(node, version_key)) {
        stow_node_fail(node, NULL, "is not a stowage %s: expected an object with \"%s\": 1", kind,
                       version_key);
        return false;
    }
    double version = stow_get_number(node, version_key, STOW_WHOLE(1, STOW_HUGE));
    if (version > 1) {
        stow_node_fail(node, version_key,
                       "is %g, from a newer stowage; this one reads version 1, so upgrade it",
                       version);
    }
    return stow_node_ok(node);
}
