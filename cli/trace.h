/* trace.h: the commands under `stowage trace`. */
#ifndef STOW_CLI_TRACE_H
#define STOW_CLI_TRACE_H

#include "cli/command.h"

extern const struct stow_command stow_convert_command;
extern const struct stow_command stow_generate_command;
extern const struct stow_command stow_sample_command;

#endif
