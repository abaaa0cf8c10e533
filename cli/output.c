#include "cli/output.h"

#include <sys/stat.h>

#include "base/file.h"
#include "cli/console.h"

const struct stow_option stow_common_options[] = {
    {"format", "NAME", "table (default), json, csv, markdown, html, or focus (FinOps CSV)", false},
    {"out-file", "FILE", "write there, whole or not at all; its extension picks the format", false},
    {"threads", "N", "threads to use (default: all); the answer is the same for any", false},
    {"quiet", NULL, "no progress or notes on standard error", false},
    {"help", NULL, "show this help", false},
    {0},
};

const struct stow_writer *stow_chosen_writer(const struct stow_call *call)
{
    const char *path = stow_option_text(call, "out-file");
    struct stow_texts names = {0};
    size_t by_extension = 0;
    for (size_t i = 0; stow_writers[i]; i++) {
        STOW_PUSH(call->arena, &names, stow_writers[i]->name);
        if (path &&
            stow_ends_with(stow_lower_case(call->arena, path), stow_writers[i]->extension)) {
            by_extension = i;
        }
    }
    STOW_PUSH(call->arena, &names, NULL);
    return stow_writers[stow_option_choice(call, "format", names.items, by_extension)];
}

bool stow_spare_arguments(const struct stow_call *call, const char *option)
{
    const char *path = stow_option_text(call, option);
    struct stat output;
    if (!path || stat(path, &output) != 0 || !S_ISREG(output.st_mode)) {
        return true;
    }
    for (size_t i = 0; i < call->arguments.count; i++) {
        struct stat input;
        if (stat(call->arguments.items[i], &input) == 0 && input.st_dev == output.st_dev &&
            input.st_ino == output.st_ino) {
            return stow_fail(call->err, STOW_EINPUT,
                             "--%s would replace %s, which `%s` reads; name another file", option,
                             call->arguments.items[i], call->command->name);
        }
    }
    return true;
}

bool stow_check_output(const struct stow_call *call)
{
    stow_chosen_writer(call);
    const char *path = stow_option_text(call, "out-file");
    if (path && !path[0]) {
        stow_option_expected(call, "out-file", "a path");
    }
    if (!call->command->may_rewrite_argument) {
        stow_spare_arguments(call, "out-file");
    }
    return stow_ok(call->err) && stow_check_writable(path, call->arena, call->err);
}

bool stow_emit_text(const struct stow_call *call, const struct stow_buffer *text)
{
    return stow_write_file(stow_option_text(call, "out-file"), text, call->err);
}

static void note_lack_of_yaml(const struct stow_call *call)
{
    const char *path = stow_option_text(call, "out-file");
    if (path && !stow_option_given(call, "format") &&
        stow_has_extension(path, (const char *[]){".yaml", ".yml", NULL})) {
        stow_note(call->observer,
                  "%s gets a table, since there is no YAML output; a name that ends in .json saves "
                  "an answer that can be read back",
                  path);
    }
}

/* CSV is one table, with no place for them. A profile calls its own `cautions`. */
static void note_warnings_beside_csv(const struct stow_call *call, struct stow_node document)
{
    if (!stow_ends_with(stow_chosen_writer(call)->extension, ".csv")) {
        return;
    }
    const char *key = stow_has(document, "cautions") ? "cautions" : "warnings";
    struct stow_texts warnings = stow_get_texts(document, key);
    for (size_t i = 0; i < warnings.count; i++) {
        stow_note(call->observer, "warning: %s", warnings.items[i]);
    }
}

bool stow_emit_node(const struct stow_call *call, struct stow_node document)
{
    struct stow_report_style style = {.has_colour = !stow_option_given(call, "out-file") &&
                                                    stow_wants_colour(stdout)};
    struct stow_buffer text = stow_buffer_new(call->arena);
    note_lack_of_yaml(call);
    if (!stow_report(document, stow_chosen_writer(call), &style, &text)) {
        return false;
    }
    note_warnings_beside_csv(call, document);
    return stow_ok(call->err) && stow_emit_text(call, &text);
}

bool stow_emit(const struct stow_call *call, const cJSON *document)
{
    return stow_emit_node(call, stow_node_root("the answer", document, call->arena, call->err));
}
