#include "cli/command.h"

const struct stow_command *const stow_cache_commands[] = {NULL};
