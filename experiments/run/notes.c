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
        {"breakdown", "the method could not go on, and its curve ends at its last finite iterate."},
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

const char *remarks_on(pool *memory, const cJSON *entry)
{
    const char *const points = json_string(entry, "points", NULL);
    return format(memory, "%s%s%s",
                  !points                  ? ""
                  : same(points, "cycles") ? " (restart cycles)"
                                           : " (sampled)",
                  json_flag(entry, "uncounted")  ? " (uncounted)"
                  : json_flag(entry, "own_copy") ? " (own copy of A)"
                                                 : "",
                  json_flag(entry, "preconditioned_norm") ? " (preconditioned norm)" : "");
}

static void add_notes_on_remarks(pool *memory, note_list *notes, const cJSON *c, int64_t version)
{
    const char *const points = json_string(c, "points", "");
    if (same(points, "cycles"))
        add_note(memory, notes,
                 version > 2
                     ? "restart cycles: the method shows an iterate only at the end of each "
                       "cycle. Its steps and its limit count the inner steps."
                     : "restart cycles: each step, and the limit, counts a whole cycle. With "
                       "\"version\": 3 they count inner steps, as other methods' do.");
    if (same(points, "sampled"))
        add_note(memory, notes, "sampled: the history has only some of the steps.");
    if (json_flag(c, "own_copy"))
        add_note(memory, notes,
                 "own copy of A: products with it are not counted. The method can declare them, or "
                 "declare 0 if it makes none.");
    if (json_flag(c, "uncounted"))
        add_note(memory, notes,
                 "uncounted: the method must have made more products than rsmar saw, so they "
                 "cannot be compared, and no profile has it.");
    if (json_flag(c, "preconditioned_norm"))
        add_note(memory, notes,
                 "preconditioned norm: the stored values are not those of b - A x, so they cannot "
                 "be compared, and no profile has them.");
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
    cJSON_ArrayForEach (c, json_get(manifest, "curves")) {
        add_curve_notes(memory, &notes, c);
        add_notes_on_remarks(memory, &notes, c, json_count(manifest, "config_version", 1));
    }
    for (size_t i = 0; i < calls.count; i++)
        add_note(memory, &notes,
                 format(memory,
                        "%s. Consistency, range symmetry and errors depend on it; "
                        "\"rank_tolerance\" makes another choice.",
                        calls.all[i]));
    return notes;
}
