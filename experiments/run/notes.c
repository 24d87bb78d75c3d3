#include "experiments/run/notes.h"

#include "experiments/run/limits.h"
#include "experiments/run/store.h"

#include <inttypes.h>

static void add_note(pool *memory, note_list *notes, const char *sentence)
{
    for (size_t i = 0; i < notes->count; i++)
        if (same(notes->all[i], sentence))
            return;
    *APPEND(memory, notes->all, notes->count) = sentence;
}

static const char *meaning_of_stop(const char *stop)
{
    static const char *const meanings[][2] = {
        {"levelled-off", "the case sets no limit, so the curve ran until it had stopped gaining."},
        {"turned-upward", "the case sets no limit, and the curve ends far above its best."},
        {"work-budget",
         "the curve had not levelled off when it had spent its budget of " WORK_BUDGET_IN_WORDS
         " operations, or of steps; set \"max_iterations\" to go further."},
        {"baseline-limit", "the curve had not levelled off at the step where its baseline ends; "
                           "record the baseline again to go further."},
        {"not-applicable",
         "the matrix lacks the shape, the symmetry or the range symmetry that the "
         "method needs, so the profile does not count it as a failure."},
        {"reference-floor", "the tolerance is finer than the reference solution, so the profile "
                            "does not count it as a failure."},
        {"stored", "the history comes from a file, and was not recomputed."}};
    for (size_t i = 0; i < COUNT(meanings); i++)
        if (same(stop, meanings[i][0]))
            return meanings[i][1];
    return NULL;
}

static const char *close_call(pool *memory, const char *name, int64_t rank)
{
    return format(memory, "The rank of %s%s is a close call", name,
                  rank < 0 ? "" : format(memory, ", taken as %" PRId64 ",", rank));
}

note_list close_calls(pool *memory, const cJSON *manifest)
{
    note_list notes = {0};
    const cJSON *row = NULL;
    cJSON_ArrayForEach (row, json_get(manifest, "matrices"))
        if (json_flag(row, "close_call"))
            add_note(memory, &notes,
                     close_call(memory, json_string(row, "name", ""), json_count(row, "rank", -1)));
    cJSON_ArrayForEach (row, json_get(manifest, "curves"))
        if (read_reference(row).is_close_call)
            add_note(memory, &notes,
                     close_call(memory, json_string(row, "matrix", ""), read_reference(row).rank));
    return notes;
}

static void add_curve_notes(pool *memory, note_list *notes, const cJSON *c)
{
    const char *const stop = json_string(c, "stop", "");
    if (meaning_of_stop(stop))
        add_note(memory, notes, format(memory, "%s: %s", stop, meaning_of_stop(stop)));
    if (json_get(c, "floor"))
        add_note(
            memory, notes,
            "*: the error has come down to the estimate of the reference solution's own, so this "
            "floor may be the reference's and not the method's.");
    if (json_flag(c, "drawn_relative"))
        add_note(memory, notes,
                 "The best values here are absolute, though the figure is relative.");
    if (json_get(c, "arithmetic"))
        add_note(memory, notes,
                 format(memory, "Some reused curves were computed with other arithmetic: %s.",
                        json_string(c, "arithmetic", "")));
}

note_list manifest_notes(pool *memory, const cJSON *manifest)
{
    note_list notes = {0};
    const note_list calls = close_calls(memory, manifest);
    const cJSON *c = NULL;
    cJSON_ArrayForEach (c, json_get(manifest, "curves"))
        add_curve_notes(memory, &notes, c);
    for (size_t i = 0; i < calls.count; i++)
        add_note(memory, &notes,
                 format(memory,
                        "%s. Consistency, range symmetry and errors depend on it; "
                        "\"rank_tolerance\" makes another choice.",
                        calls.all[i]));
    return notes;
}
