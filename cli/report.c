#include "base/document.h"
#include "cli/output.h"

static void run_report(struct stow_call *call)
{
    struct stow_node document;
    if (stow_document_read(call->arguments.items[0], call->arena, &document, call->err)) {
        stow_emit_node(call, document);
    }
}

static const struct stow_command report_command = {
    .name = "report",
    .arguments = "PLAN",
    .summary = "Show a saved plan in any format",
    .details = "Any JSON that stowage wrote will do, a catalog or a profile too.",
    .examples = {"stowage report plan.json", "stowage report plan.json --out-file costs.csv"},
    .run = run_report,
};

const struct stow_command *const stow_report_commands[] = {&report_command, NULL};
