#include "cli/command.h"

const struct stow_command *const stow_trace_commands[] = {NULL};
