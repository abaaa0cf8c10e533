/* parse.h: from the words of a command line to a call. */
#ifndef STOW_CLI_PARSE_H
#define STOW_CLI_PARSE_H

#include "cli/command.h"

/* Finds the command that `words` start with, and takes its name off them. NULL if there is none. */
const struct stow_command *stow_take_command(struct stow_texts *words, struct stow_arena *arena);

/* Whether `word` is the first of some two-word commands, as "catalog" is. */
bool stow_is_command_family(const char *word, struct stow_arena *arena);

void stow_fail_unknown_command(const struct stow_texts *words, struct stow_arena *arena,
                               struct stow_error *err);

/* Fills in the call's options and arguments from the words after the command's name. */
bool stow_parse_call(const struct stow_texts *words, struct stow_call *call);

#endif
