/* The summary of a solve, for a script or for a person. */
#include "experiments/commands/solve/solve.h"

#include <inttypes.h>
#include <math.h>

void add_remarks(cJSON *summary, const char *key, const rsmar_result *r, uint32_t bits)
{
    cJSON *const list = cJSON_AddArrayToObject(summary, key);
    char sentence[RSMAR_REMARK_BYTES];
    for (; bits; bits &= bits - 1) {
        rsmar_remark_text(r, (rsmar_remark)(bits & -bits), sentence, sizeof sentence);
        cJSON_AddItemToArray(list, cJSON_CreateString(sentence));
    }
}

static double length_of(const vectors *v, int64_t column)
{
    return vector_length(vector_at(v, column), vector_at(v, column + 1) - vector_at(v, column));
}

static void describe(cJSON *s, const job *j, int64_t column, const column_outcome *outcome)
{
    static const char *const consistency[] = {"unknown", "consistent", "inconsistent"};
    static const char *const nearest[] = {"no", "if-range-symmetric", "yes"};
    const rsmar_result *const r = &outcome->result;
    cJSON_AddBoolToObject(s, "converged", r->converged);
    cJSON_AddNumberToObject(s, "error_estimate", r->error_estimate);
    cJSON_AddNumberToObject(s, "nullity", r->nullity < 0 ? (double)NAN : (double)r->nullity);
    cJSON_AddStringToObject(s, "system", consistency[r->consistency]);
    cJSON_AddStringToObject(s, "method",
                            r->method == RSMAR_AUTOMATIC ? "auto"
                                                         : rsmar_method_describe(r->method)->name);
    cJSON_AddBoolToObject(s, "automatic", j->options.method == RSMAR_AUTOMATIC);
    cJSON_AddStringToObject(s, "preconditioner", r->preconditioner);
    cJSON_AddStringToObject(s, "stop", rsmar_stop_name(r->stop));
    json_add_count(s, "iterations", r->iterations);
    json_add_count(s, "products", r->products);
    cJSON_AddNumberToObject(s, "seconds", outcome->seconds);
    cJSON_AddNumberToObject(s, "residual", r->residual);
    cJSON_AddNumberToObject(s, "a_residual", r->a_residual);
    cJSON_AddNumberToObject(s, "transpose_residual", r->transpose_residual);
    cJSON_AddNumberToObject(s, "b_norm", length_of(&j->b, column));
    cJSON_AddNumberToObject(s, "x_norm", length_of(&j->x, column));
    cJSON_AddNumberToObject(s, "a_norm", r->a_norm);
    cJSON_AddNumberToObject(s, "condition", r->condition);
    cJSON_AddBoolToObject(s, "lifted", r->lifted);
    cJSON_AddStringToObject(s, "range_symmetric", range_symmetry_in_words(r->structure));
    cJSON_AddStringToObject(s, j->options.x0 ? "nearest_x0" : "minimum_norm", nearest[r->nearest]);
    cJSON_AddStringToObject(s, "message", r->message);
    add_remarks(s, "warnings", r, r->warnings);
    add_remarks(s, "assumptions", r, r->assumptions);
}

int64_t worst_column(const job *j)
{
    int64_t worst = 0;
    for (int64_t k = 1; k < j->b.count; k++) {
        const rsmar_result *const r = &j->columns[k].result;
        const rsmar_result *const w = &j->columns[worst].result;
        if (r->converged != w->converged ? w->converged : r->error_estimate > w->error_estimate)
            worst = k;
    }
    return worst;
}

/* The worst column's outcome, with the work and the remarks of all. */
static column_outcome overall(const job *j)
{
    const int64_t worst = worst_column(j);
    column_outcome sum = j->columns[worst];
    for (int64_t k = 0; k < j->b.count; k++) {
        const rsmar_result *const r = &j->columns[k].result;
        if (k == worst)
            continue;
        sum.seconds += j->columns[k].seconds;
        sum.result.iterations += r->iterations;
        sum.result.products += r->products;
        sum.result.warnings |= r->warnings;
        sum.result.assumptions |= r->assumptions;
        sum.result.error_estimate = fmax(sum.result.error_estimate, r->error_estimate);
    }
    return sum;
}

static const char *advice_on(const job *j, rsmar_stop stop)
{
    if (stop == RSMAR_STOP_ITERATION_LIMIT)
        return "Raise --max-iterations, or try --preconditioner factor.";
    if (stop == RSMAR_STOP_MEMORY_LIMIT)
        return "Allow more memory, or try --restart 50 or --method lsmr.";
    if (j->options.method != RSMAR_AUTOMATIC ||
        j->options.preconditioner > RSMAR_PRECONDITIONER_AUTO)
        return "Try it with no --method and no --preconditioner.";
    return "Try --rank-tolerance, with the relative accuracy of A's entries.";
}

static void print_verdict(FILE *out, const job *j, const rsmar_result *r)
{
    const double digits = fmin(floor(-log10(r->error_estimate)), 15);
    fprintf(out, "%s%s.\n", r->converged ? "" : "NOT CONVERGED: ", r->message);
    if (j->options.index == 0 && digits >= 1)
        fprintf(out, "About %.0f digit%s right.\n", digits, digits > 1 ? "s of x are" : " of x is");
    else if (j->options.index == 0)
        fputs("No digit of x is known to be right.\n", out);
    if (!r->converged)
        fprintf(out, "%s\n", advice_on(j, r->stop));
    for (int64_t k = 0; j->b.count > 1 && k < j->b.count; k++)
        fprintf(out, "Column %" PRId64 ": %s%s, error estimate %.0e.\n", k + 1,
                j->columns[k].result.converged ? "" : "NOT CONVERGED, ",
                rsmar_stop_name(j->columns[k].result.stop), j->columns[k].result.error_estimate);
}

void print_remarks(FILE *out, const cJSON *summary)
{
    const cJSON *sentence = NULL;
    cJSON_ArrayForEach (sentence, json_get(summary, "warnings"))
        fprintf(out, "Warning: %s\n", sentence->valuestring);
    cJSON_ArrayForEach (sentence, json_get(summary, "assumptions"))
        fprintf(out, "%s\n", sentence->valuestring);
}

void report_solve(const invocation *call, const job *j)
{
    cJSON *const s = json_document(call->memory, "rsmar-solve", 1);
    const column_outcome all = overall(j);
    describe(s, j, worst_column(j), &all);
    cJSON *const columns = j->b.count > 1 ? cJSON_AddArrayToObject(s, "columns") : NULL;
    for (int64_t k = 0; columns && k < j->b.count; k++)
        describe(json_add_row(columns), j, k, &j->columns[k]);
    if (!flag_value(call, "--json", NULL)) {
        FILE *const out = summary_stream(call);
        print_verdict(out, j, &all.result);
        print_remarks(out, s);
        fputc('\n', out);
        cJSON_DeleteItemFromObjectCaseSensitive(s, "message");
    }
    print_summary(call, s);
}
