#include "workloads/traces/writer.h"

struct stow_trace_writer *stow_trace_writer_open(const char *path,
                                                 const struct stow_writable_format *format,
                                                 const struct stow_trace *trace,
                                                 struct stow_arena *arena, struct stow_error *err)
{
    struct stow_trace_writer *writer = STOW_NEW(arena, struct stow_trace_writer, 1);
    *writer = (struct stow_trace_writer){format, trace, stow_sink_open(path, arena, err),
                                         arena,  err,   NULL};
    if (!writer->sink) {
        return NULL;
    }
    format->start(writer);
    return stow_ok(err) ? writer : NULL;
}

void stow_trace_writer_put(struct stow_trace_writer *writer, const struct stow_event *event)
{
    writer->format->put(writer, event);
}

bool stow_trace_writer_commit(struct stow_trace_writer *writer)
{
    if (writer->format->finish && stow_ok(writer->err)) {
        writer->format->finish(writer);
    }
    return stow_ok(writer->err) && stow_sink_commit(writer->sink);
}

bool stow_trace_write(const char *path, const struct stow_writable_format *format,
                      const struct stow_trace *trace, struct stow_arena *arena,
                      struct stow_error *err)
{
    struct stow_trace_writer *writer = stow_trace_writer_open(path, format, trace, arena, err);
    if (!writer) {
        return false;
    }
    struct stow_pass *pass = stow_pass_start(trace, arena, err);
    for (struct stow_batch batch; stow_pass_next(pass, &batch);) {
        for (size_t i = 0; i < batch.count; i++) {
            stow_trace_writer_put(writer, &batch.events[i]);
        }
    }
    return stow_trace_writer_commit(writer);
}
