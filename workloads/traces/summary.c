#include "workloads/traces/summary.h"

#include <math.h>

#include "base/units.h"

void stow_put_record_counts(cJSON *object, const struct stow_trace_facts *facts)
{
    stow_put_number(object, "reads", (double)facts->reads);
    stow_put_number(object, "writes", (double)facts->writes);
    stow_put_number(object, "deletes", (double)facts->deletes);
    stow_put_number(object, "ignored", (double)facts->ignored);
    stow_put_number(object, "filtered", (double)facts->filtered);
    stow_put_number(object, "malformed", (double)facts->malformed);
    stow_put_number(object, "read_bytes", facts->read_bytes);
    stow_put_number(object, "write_bytes", facts->write_bytes);
}

void stow_put_trace_facts(cJSON *object, const struct stow_trace *trace)
{
    const struct stow_trace_facts *facts = stow_trace_facts(trace);
    bool is_timed = facts->has_times && facts->reads + facts->writes + facts->deletes > 0;
    stow_put_text(object, "source", facts->name);
    stow_put_text(object, "format", facts->format);
    stow_put_number(object, "files", (double)facts->files);
    stow_put_record_counts(object, facts);
    stow_put_number(object, "first_time", is_timed ? facts->first_time_s : NAN);
    stow_put_number(object, "last_time", is_timed ? facts->last_time_s : NAN);
    stow_put_number(object, "duration_s",
                    is_timed ? round((facts->last_time_s - facts->first_time_s) * 1e6) / 1e6 : NAN);
    stow_put_number(object, "time_scale", facts->time_scale);
    stow_put_number(object, "sample_rate", facts->sample_rate);
    stow_put_malformed_lines(object, facts);
}

void stow_put_malformed_lines(cJSON *object, const struct stow_trace_facts *facts)
{
    cJSON *lines = stow_put_array(object, "malformed_lines");
    for (size_t i = 0; i < facts->shown_count; i++) {
        cJSON *line = stow_put_object(lines, NULL);
        stow_put_text(line, "file", facts->shown[i].file);
        stow_put_number(line, "line", (double)facts->shown[i].line);
        stow_put_text(line, "reason", facts->shown[i].reason);
        stow_put_text(line, "text", facts->shown[i].text);
    }
}

void stow_trace_warnings(const struct stow_trace *trace, struct stow_arena *arena,
                         struct stow_texts *warnings)
{
    const struct stow_trace_facts *facts = stow_trace_facts(trace);
    for (size_t i = 0; i < facts->notes.count; i++) {
        stow_texts_add_once(arena, warnings, facts->notes.items[i]);
    }
    if (facts->malformed == 0) {
        return;
    }
    double malformed = (double)facts->malformed;
    uint64_t others =
        facts->reads + facts->writes + facts->deletes + facts->ignored + facts->filtered;
    STOW_PUSH(arena, warnings,
              stow_format(arena, "Left out %s of %s (%s).",
                          stow_count_text(arena, malformed, "malformed record"), facts->name,
                          stow_percent_text(arena, malformed / (malformed + (double)others))));
    for (size_t i = 0; i < facts->shown_count; i++) {
        const struct stow_malformed_line *line = &facts->shown[i];
        STOW_PUSH(arena, warnings,
                  stow_format(arena, "%s, line %llu: %s%s%s", line->file,
                              (unsigned long long)line->line, line->reason,
                              line->text[0] ? ": " : "", line->text));
    }
}

void stow_put_trace(cJSON *parent, const struct stow_trace *trace, struct stow_arena *arena,
                    struct stow_texts *warnings)
{
    stow_put_trace_facts(stow_put_object(parent, "trace"), trace);
    stow_trace_warnings(trace, arena, warnings);
}
