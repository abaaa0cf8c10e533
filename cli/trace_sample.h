/* trace_sample.h: `stowage trace sample`. */
#ifndef STOW_CLI_TRACE_SAMPLE_H
#define STOW_CLI_TRACE_SAMPLE_H

#include "cli/command.h"

extern const struct stow_command stow_sample_command;

#endif
