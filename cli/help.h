/* help.h: help text, made from the command tables. */
#ifndef STOW_CLI_HELP_H
#define STOW_CLI_HELP_H

#include "cli/command.h"

/* Lists the commands whose names start with `prefix`. */
void stow_help_overview(const char *prefix, struct stow_buffer *out);
void stow_help_command(const struct stow_command *command, struct stow_buffer *out);

#endif
