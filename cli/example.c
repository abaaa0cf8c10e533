#include "base/document.h"
#include "base/embedded.h"
#include "base/json.h"
#include "base/suggest.h"
#include "cli/output.h"
#include "cli/plan.h"

#define FOLDER "workloads/examples"

struct stow_texts stow_example_names(struct stow_arena *arena)
{
    return stow_embedded_names(arena, FOLDER);
}

static const char *path_of(const struct stow_call *call, const char *name)
{
    return stow_format(call->arena, FOLDER "/%s.json", name);
}

static void list_examples(const struct stow_call *call, const struct stow_texts *names)
{
    cJSON *answer = stow_json_answer(call->arena, "example-list");
    cJSON *list = stow_put_array(answer, "examples");
    for (size_t i = 0; i < names->count; i++) {
        struct stow_node spec;
        if (!stow_document_embedded(path_of(call, names->items[i]), call->arena, &spec,
                                    call->err)) {
            return;
        }
        cJSON *entry = stow_put_object(list, NULL);
        stow_put_text(entry, "name", names->items[i]);
        stow_put_text(entry, "description", stow_get_text_or(spec, "description", ""));
    }
    stow_emit(call, answer);
}

static void run_example(struct stow_call *call)
{
    struct stow_texts names = stow_example_names(call->arena);
    if (call->arguments.count == 0) {
        list_examples(call, &names);
        return;
    }
    const char *name = call->arguments.items[0];
    const struct stow_embedded *file = stow_embedded_find(path_of(call, name));
    if (!file) {
        stow_error_set(call->err, STOW_EINPUT, "there is no example \"%s\"; %s", name,
                       stow_suggest(call->arena, name, &names));
        return;
    }
    struct stow_buffer text = stow_buffer_new(call->arena);
    stow_buffer_bytes(&text, file->text, file->length);
    stow_emit_text(call, &text);
}

const struct stow_command stow_example_command = {
    .name = "example",
    .arguments = "[NAME]",
    .summary = "List the bundled specs, or print one",
    .examples = {"stowage example", "stowage example orders --out-file spec.json"},
    .may_rewrite_argument = true,
    .run = run_example,
};
