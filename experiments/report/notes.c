#include "experiments/report/notes.h"

#include <inttypes.h>
#include <math.h>

static void add_note(pool *memory, name_list *notes, const char *sentence)
{
    if (!is_listed(notes, sentence))
        *APPEND(memory, notes->names, notes->count) = sentence;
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

const char *remarks_on(pool *memory, const curve_record *c)
{
    return format(memory, "%s%s%s",
                  c->outcome.spacing == EVERY_STEP ? ""
                  : c->outcome.spacing == CYCLES   ? " (restart cycles)"
                                                   : " (sampled)",
                  c->outcome.is_uncounted   ? " (uncounted)"
                  : c->outcome.has_own_copy ? " (own copy of A)"
                                            : "",
                  c->outcome.is_preconditioned_norm ? " (preconditioned norm)" : "");
}

static void add_notes_on_remarks(pool *memory, name_list *notes, const curve_record *c,
                                 int64_t version)
{
    if (c->outcome.spacing == CYCLES)
        add_note(memory, notes,
                 version > 2
                     ? "restart cycles: the method shows an iterate only at the end of each "
                       "cycle. Its steps and its limit count the inner steps."
                     : "restart cycles: each step, and the limit, counts a whole cycle. With "
                       "\"version\": 3 they count inner steps, as other methods' do.");
    if (c->outcome.spacing == SAMPLED)
        add_note(memory, notes, "sampled: the history has only some of the steps.");
    if (c->outcome.has_own_copy)
        add_note(memory, notes,
                 "own copy of A: products with it are not counted. The method can declare them, or "
                 "declare 0 if it makes none.");
    if (c->outcome.is_uncounted)
        add_note(memory, notes,
                 "uncounted: the method must have made more products than rsmar saw, so they "
                 "cannot be compared, and no profile has it.");
    if (c->outcome.is_preconditioned_norm)
        add_note(memory, notes,
                 "preconditioned norm: the stored values are not those of b - A x, so they cannot "
                 "be compared, and no profile has them.");
}

static void add_curve_notes(pool *memory, name_list *notes, const curve_record *c)
{
    const char *const stop = c->outcome.stop;
    if (meaning_of_stop(stop))
        add_note(memory, notes, format(memory, "%s: %s", stop, meaning_of_stop(stop)));
    if (c->floor)
        add_note(
            memory, notes,
            "*: the error has come down to the estimate of the reference solution's own, so this "
            "floor may be the reference's and not the method's.");
    if (c->is_drawn_relative)
        add_note(memory, notes,
                 "The best values here are absolute, though the figure is relative.");
    if (c->outcome.arithmetic)
        add_note(memory, notes,
                 format(memory, "Some reused curves were computed with other arithmetic: %s.",
                        c->outcome.arithmetic));
}

const char *seconds_in_words(pool *memory, double seconds, const timing *t)
{
    return format(memory, "%.*f", t->median > 0 ? (int)fmax(1 - floor(log10(t->median)), 0) : 0,
                  seconds);
}

const char *time_in_words(pool *memory, const curve_record *c, bool is_timed)
{
    if (!is_timed)
        return format(memory, "%.2f", c->outcome.seconds);
    if (!has_time(c))
        return "-";
    const timing *const t = &c->time;
    return format(memory, "%s%s", seconds_in_words(memory, t->median, t),
                  t->repeats > 1
                      ? format(memory, " (%s to %s)", seconds_in_words(memory, t->least, t),
                               seconds_in_words(memory, t->most, t))
                      : "");
}

static void add_note_on_time(pool *memory, name_list *notes, const curve_record *c, bool is_timed)
{
    rsmar_method id = RSMAR_GMRES;
    if (has_time(c) && c->time.repeats > 1)
        add_note(memory, notes,
                 format(memory,
                        "seconds: the median of %" PRId64 " runs after a warm-up, and their "
                        "range. They leave out the measuring, and an interpreter's start.",
                        c->time.repeats));
    if (has_time(c) && c->time.median > 2 * c->time.least)
        add_note(
            memory, notes,
            "Some runs took twice as long as others of the same curve, so the machine may have "
            "been busy. --force times them again.");
    if (!is_timed && !c->failure && !same(c->method, "history") &&
        rsmar_method_find(c->method, &id) != RSMAR_OK)
        add_note(memory, notes,
                 "elapsed: it includes starting the method and measuring each iterate. For the "
                 "method's own time, set \"repeats\".");
}

name_list manifest_notes(pool *memory, const manifest *run)
{
    name_list notes = {0};
    const name_list calls = close_calls(memory, run);
    const bool is_timed = has_any_time(run);
    for (const curve_record *c = run->curves; c < run->curves + run->curve_count; c++) {
        add_note_on_time(memory, &notes, c, is_timed);
        add_curve_notes(memory, &notes, c);
        add_notes_on_remarks(memory, &notes, c, run->config_version);
    }
    for (size_t i = 0; i < calls.count; i++)
        add_note(memory, &notes,
                 format(memory,
                        "%s. Consistency, range symmetry and errors depend on it; "
                        "\"rank_tolerance\" makes another choice.",
                        calls.names[i]));
    return notes;
}
