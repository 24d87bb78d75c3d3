/* The summary of a solve, for a script or for a person. */
#include "experiments/commands/solve/solve.h"

#include <math.h>
#include <stdio.h>

static void add_remarks(cJSON *s, const char *key, const rsmar_result *r, uint32_t bits)
{
    cJSON *const list = cJSON_AddArrayToObject(s, key);
    char sentence[RSMAR_REMARK_BYTES];
    for (; bits; bits &= bits - 1) {
        rsmar_remark_text(r, (rsmar_remark)(bits & -bits), sentence, sizeof sentence);
        cJSON_AddItemToArray(list, cJSON_CreateString(sentence));
    }
}

static cJSON *summarize(pool *memory, const job *j)
{
    static const char *const consistency[] = {"unknown", "consistent", "inconsistent"};
    static const char *const nearest[] = {"no", "if-range-symmetric", "yes"};
    const rsmar_result *const r = &j->result;
    cJSON *const s = json_document(memory, "rsmar-solve", 1);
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
    cJSON_AddNumberToObject(s, "seconds", j->seconds);
    cJSON_AddNumberToObject(s, "residual", r->residual);
    cJSON_AddNumberToObject(s, "a_residual", r->a_residual);
    cJSON_AddNumberToObject(s, "transpose_residual", r->transpose_residual);
    cJSON_AddNumberToObject(s, "b_norm", vector_length(j->b, j->problem.a.csr.rows));
    cJSON_AddNumberToObject(s, "x_norm", vector_length(j->x, j->problem.a.csr.columns));
    cJSON_AddNumberToObject(s, "a_norm", r->a_norm);
    cJSON_AddNumberToObject(s, "condition", r->condition);
    cJSON_AddBoolToObject(s, "lifted", r->lifted);
    cJSON_AddStringToObject(s, "range_symmetric", range_symmetry_in_words(r->structure));
    cJSON_AddStringToObject(s, j->options.x0 ? "nearest_x0" : "minimum_norm", nearest[r->nearest]);
    cJSON_AddStringToObject(s, "message", r->message);
    add_remarks(s, "warnings", r, r->warnings);
    add_remarks(s, "assumptions", r, r->assumptions);
    return s;
}

static const char *advice_on(const job *j)
{
    if (j->result.stop == RSMAR_STOP_ITERATION_LIMIT)
        return "Raise --max-iterations, or try --preconditioner factor.";
    if (j->result.stop == RSMAR_STOP_MEMORY_LIMIT)
        return "Allow more memory, or try --restart 50 or --method lsmr.";
    if (j->options.method != RSMAR_AUTOMATIC ||
        j->options.preconditioner > RSMAR_PRECONDITIONER_AUTO)
        return "Try it with no --method and no --preconditioner.";
    return "Try --rank-tolerance, with the relative accuracy of A's entries.";
}

static void print_verdict(const job *j, const cJSON *s)
{
    const rsmar_result *const r = &j->result;
    const double digits = fmin(floor(-log10(r->error_estimate)), 15);
    printf("%s%s.\n", r->converged ? "" : "NOT CONVERGED: ", r->message);
    if (j->options.index == 0 && digits >= 1)
        printf("About %.0f digit%s right.\n", digits, digits > 1 ? "s of x are" : " of x is");
    else if (j->options.index == 0)
        puts("No digit of x is known to be right.");
    if (!r->converged)
        puts(advice_on(j));
    const cJSON *sentence = NULL;
    cJSON_ArrayForEach (sentence, json_get(s, "warnings"))
        printf("Warning: %s\n", sentence->valuestring);
    cJSON_ArrayForEach (sentence, json_get(s, "assumptions"))
        puts(sentence->valuestring);
    putchar('\n');
}

void report_solve(const invocation *call, const job *j)
{
    cJSON *const s = summarize(call->memory, j);
    if (!flag_value(call, "--json", NULL)) {
        print_verdict(j, s);
        cJSON_DeleteItemFromObjectCaseSensitive(s, "message");
    }
    print_summary(call, s);
}
