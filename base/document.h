/* document.h: from a file or text to a JSON tree, refusing what cJSON would let pass: trailing
 * junk, repeated keys and strings cut at \u0000. */
#ifndef STOW_BASE_DOCUMENT_H
#define STOW_BASE_DOCUMENT_H

#include "base/node.h"

enum {
    STOW_DEEPEST_NESTING = 64
};

bool stow_document_parse(const char *name, const char *text, struct stow_arena *arena,
                         struct stow_node *root, struct stow_error *err);
bool stow_document_read(const char *path, struct stow_arena *arena, struct stow_node *root,
                        struct stow_error *err);
/* `path` must be one of base/embedded.h's files. */
bool stow_document_embedded(const char *path, struct stow_arena *arena, struct stow_node *root,
                            struct stow_error *err);

/* Checks that `node` is an object whose `version_key` ("stowage_spec") is a version we read. */
bool stow_document_check_version(struct stow_node node, const char *version_key);

#endif
