#include "cli/help.h"

#include <string.h>

enum {
    HELP_WIDTH = 100,
    TERM_WIDTH = 32
};

/* Continues a line that is `indent` columns in. */
static void put_wrapped(const char *text, size_t indent, struct stow_buffer *out)
{
    struct stow_texts words = stow_split(out->arena, text, ' ');
    size_t column = indent;
    for (size_t i = 0; i < words.count; i++) {
        size_t width = strlen(words.items[i]) + 1;
        if (i > 0 && column + width > HELP_WIDTH) {
            stow_buffer_format(out, "\n%*s", (int)indent, "");
            column = indent;
        } else if (i > 0) {
            stow_buffer_text(out, " ");
        }
        stow_buffer_text(out, words.items[i]);
        column += width;
    }
    stow_buffer_text(out, "\n");
}

static void put_entry(const char *term, const char *meaning, struct stow_buffer *out)
{
    if (strlen(term) + 4 > TERM_WIDTH) {
        stow_buffer_format(out, "  %s\n%*s", term, TERM_WIDTH, "");
    } else {
        stow_buffer_format(out, "  %-*s", TERM_WIDTH - 2, term);
    }
    put_wrapped(meaning, TERM_WIDTH, out);
}

static const char *with_arguments(const struct stow_command *command, struct stow_arena *arena)
{
    bool has_arguments = command->arguments && command->arguments[0];
    return has_arguments ? stow_format(arena, "%s %s", command->name, command->arguments)
                         : command->name;
}

static void put_group(const struct stow_command_group *group, const char *prefix,
                      struct stow_buffer *out)
{
    bool has_title = false;
    for (size_t i = 0; group->commands[i]; i++) {
        const struct stow_command *command = group->commands[i];
        if (!stow_starts_with(command->name, prefix)) {
            continue;
        }
        if (!has_title) {
            stow_buffer_format(out, "\n%s:\n", group->title);
            has_title = true;
        }
        put_entry(with_arguments(command, out->arena), command->summary, out);
    }
}

void stow_help_overview(const char *prefix, struct stow_buffer *out)
{
    stow_buffer_text(out,
                     "stowage finds the cheapest way to store and serve your data in the cloud.\n\n"
                     "Usage: stowage COMMAND [ARGUMENTS] [options]\n"
                     "       stowage COMMAND --help\n"
                     "       stowage --version\n");
    for (const struct stow_command_group *group = stow_command_groups; group->title; group++) {
        put_group(group, prefix, out);
    }
    stow_buffer_text(out, "\nExamples:\n"
                          "  stowage example demo > spec.json\n"
                          "  stowage plan spec.json\n"
                          "  stowage catalog show aws:us-east-1 --family i4i\n\n"
                          "Exit status: 0 done, 1 something outside failed, 2 bad usage or input,\n"
                          "3 no plan meets the needs, 4 a check failed.\n");
}

static void put_options(const struct stow_option *options, struct stow_buffer *out)
{
    for (const struct stow_option *option = options; option && option->name; option++) {
        const char *term =
            stow_format(out->arena, "--%s%s%s", option->name, option->value ? " " : "",
                        option->value ? option->value : "");
        put_entry(term, option->help, out);
    }
}

void stow_help_command(const struct stow_command *command, struct stow_buffer *out)
{
    stow_buffer_format(out, "Usage: stowage %s [options]\n\n", with_arguments(command, out->arena));
    put_wrapped(stow_format(out->arena, "%s. %s", command->summary,
                            command->details ? command->details : ""),
                0, out);
    stow_buffer_text(out, "\nOptions:\n");
    for (size_t i = 0; i < STOW_MOST_OPTION_GROUPS; i++) {
        put_options(command->options[i], out);
    }
    put_options(stow_common_options, out);
    stow_buffer_text(out, "\nExamples:\n");
    for (size_t i = 0; i < STOW_MOST_EXAMPLES && command->examples[i]; i++) {
        stow_buffer_format(out, "  %s\n", command->examples[i]);
    }
}
