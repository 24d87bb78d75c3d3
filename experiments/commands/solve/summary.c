/* The summary of a solve, for a script or for a person. */
#include "experiments/commands/solve/solve.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>

void add_remarks(cJSON *summary, const char *key, const rsmar_result *r, uint32_t bits)
{
    cJSON *const list = cJSON_AddArrayToObject(summary, key);
    char sentence[RSMAR_REMARK_BYTES];
    while (next_remark(r, &bits, sentence))
        cJSON_AddItemToArray(list, cJSON_CreateString(sentence));
}

static void describe(cJSON *s, const outcome *o, const rsmar_options *asked)
{
    const outcome_entries all = outcome_describe(o, asked);
    for (const outcome_entry *e = all.entry; e->key; e++) {
        if (e->kind == HOLDS_FLAG)
            cJSON_AddBoolToObject(s, e->key, e->number != 0);
        else if (e->kind == HOLDS_WORDS)
            cJSON_AddStringToObject(s, e->key, e->words);
        else if (e->kind == HOLDS_REMARKS)
            add_remarks(s, e->key, &o->result, (uint32_t)e->number);
        else
            cJSON_AddNumberToObject(s, e->key, e->number);
    }
}

static const char *advice_on(const job *j, rsmar_stop stop)
{
    if (j->options.noise > 0 && stop != RSMAR_STOP_MEMORY_LIMIT)
        return "Try a larger --noise: compare the residual below with the norm of b.";
    if (stop == RSMAR_STOP_ITERATION_LIMIT)
        return "Raise --max-iterations, or try --preconditioner factor.";
    if (stop == RSMAR_STOP_MEMORY_LIMIT)
        return "Allow more memory, or try --restart 50 or --method lsmr.";
    if (j->options.method != RSMAR_AUTOMATIC ||
        j->options.preconditioner > RSMAR_PRECONDITIONER_AUTO)
        return "Try it with no --method and no --preconditioner.";
    return "Try --rank-tolerance, with the relative accuracy of A's entries.";
}

/* Where x rests on a choice, the first line says which, and how to make the other. */
static void print_first_line(FILE *out, const job *j, const rsmar_result *r)
{
    const uint32_t choices = r->warnings & (RSMAR_WARNING_NOISE_ROWS | RSMAR_WARNING_CLOSE_RANK);
    const double other = r->suggested_rank_tolerance;
    fprintf(out, "%s%s", r->converged ? "" : "NOT CONVERGED: ", r->message);
    if (choices && r->converged) {
        fputs(choices & RSMAR_WARNING_NOISE_ROWS ? ": with rows of noise dropped"
                                                 : ": a close call",
              out);
        if (r->rank >= 0)
            fprintf(out, ", rank %" PRId64 " of %" PRId64, r->rank,
                    j->x.length < j->b.length ? j->x.length : j->b.length);
        fprintf(out, ". For the other choice, use --rank-tolerance %.2g",
                other > DBL_MIN ? other : 0);
    }
    fputs(".\n", out);
}

static void print_sentences(FILE *out, const cJSON *summary, const char *key, const char *label)
{
    const cJSON *sentence = NULL;
    cJSON_ArrayForEach (sentence, json_get(summary, key))
        fprintf(out, "%s%s\n", label, sentence->valuestring);
}

static void print_verdict(FILE *out, const job *j, const rsmar_result *r, const cJSON *summary)
{
    const double digits = fmin(floor(-log10(r->error_estimate)), 15);
    print_first_line(out, j, r);
    const bool has_estimate = j->options.index == 0 && j->options.noise == 0;
    if (has_estimate && digits >= 1)
        fprintf(out, "About %.0f digit%s right.\n", digits, digits > 1 ? "s of x are" : " of x is");
    else if (has_estimate)
        fputs("No digit of x is known to be right.\n", out);
    print_sentences(out, summary, "assumptions", "");
    if (!r->converged)
        fprintf(out, "%s\n", advice_on(j, r->stop));
    for (int64_t k = 0; j->b.count > 1 && k < j->b.count; k++) {
        const rsmar_result *const column = &j->columns[k].result;
        fprintf(out, "Column %" PRId64 ": %s%s", k + 1, column->converged ? "" : "NOT CONVERGED, ",
                rsmar_stop_name(column->stop));
        if (j->options.noise == 0)
            fprintf(out, ", error estimate %.0e", column->error_estimate);
        fputs(".\n", out);
    }
}

void print_remarks(FILE *out, const cJSON *summary)
{
    print_sentences(out, summary, "warnings", "Warning: ");
}

void report_solve(const invocation *call, const job *j)
{
    cJSON *const s = json_document(call->memory, "rsmar-solve", 1);
    const outcome all = outcome_overall(j->columns, j->b.count);
    describe(s, &all, &j->options);
    cJSON *const columns = j->b.count > 1 ? cJSON_AddArrayToObject(s, "columns") : NULL;
    for (int64_t k = 0; columns && k < j->b.count; k++)
        describe(json_add_row(columns), &j->columns[k], &j->options);
    if (!flag_value(call, "--json", NULL)) {
        FILE *const out = summary_stream(call);
        print_verdict(out, j, &all.result, s);
        print_remarks(out, s);
        fputc('\n', out);
        cJSON_DeleteItemFromObjectCaseSensitive(s, "message");
    }
    print_summary(call, s);
}
