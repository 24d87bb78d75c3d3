/* rsmar info, fetch and list. */
#include "experiments/commands/commands.h"
#include "support/outcome.h"

#include <stdio.h>

static const char *suitable_methods(pool *memory, const matrix *a, rsmar_structure structure)
{
    text names = {memory};
    for (rsmar_method m = RSMAR_GMRES; rsmar_method_describe(m); m++) {
        error ignored;
        const rsmar_method_info *const info = rsmar_method_describe(m);
        if (check_method_suits(a, structure == RSMAR_SYMMETRIC, m, &ignored) &&
            (structure != RSMAR_NOT_RANGE_SYMMETRIC || info->needs_transpose))
            text_printf(&names, "%s%s", names.length ? ", " : "", info->name);
    }
    return names.data;
}

static const char *why_no_rank(pool *memory, const matrix_facts *facts, bool insists)
{
    if (facts->lacked_memory)
        return format(memory, "not computed: that needs more than the %s of memory that is free",
                      bytes_in_words(memory_for_solver()).text);
    return insists
               ? "not found: the singular values may fall with no gap; --rank-tolerance sets a cut"
               : "not found in a short search; --rank insists, and --rank-tolerance sets a cut";
}

static exit_status info(const invocation *call)
{
    static const char *const symmetries[] = {"none", "symmetric", "skew-symmetric", "hermitian"};
    const bool insists = flag_value(call, "--rank", NULL);
    problem p;
    double rank_tolerance = 0;
    error e;
    if (!flag_rank_tolerance(call, &rank_tolerance, &e) ||
        !problem_read(call->memory, &call->collection, operand_source(call), &p, &e))
        return error_print(&e);
    account *const of = account_new(call->memory, &p.a, rank_tolerance);
    const matrix_facts facts = account_facts(of, insists);
    const rsmar_structure structure = account_structure(of);
    const symmetry shown = of->symmetry != GENERAL || structure != RSMAR_SYMMETRIC ? of->symmetry
                           : p.a.imaginary                                         ? HERMITIAN
                                                                                   : SYMMETRIC;
    cJSON *const s = json_document(call->memory, "rsmar-info", 1);
    json_add_count(s, "rows", p.a.csr.rows);
    json_add_count(s, "columns", p.a.csr.columns);
    json_add_count(s, "nonzeros", nonzeros(&p.a));
    json_add_count(s, "stored_zeros", p.a.stored_zeros);
    json_add_count(s, "empty_rows", empty_rows(&p.a));
    cJSON_AddBoolToObject(s, "complex", p.a.imaginary != NULL);
    cJSON_AddStringToObject(s, "symmetry", symmetries[shown]);
    if (facts.rank < 0)
        cJSON_AddStringToObject(s, "rank", why_no_rank(call->memory, &facts, insists));
    else
        json_add_count(s, "rank", facts.rank);
    if (facts.is_close_call)
        cJSON_AddStringToObject(s, "note",
                                "the matrix is ill-conditioned, and its rank is a close call");
    cJSON_AddStringToObject(s, "range_symmetric", range_symmetry_in_words(structure));
    cJSON_AddStringToObject(
        s, "methods",
        suitable_methods(call->memory, &p.a,
                         shown == SYMMETRIC || shown == HERMITIAN ? RSMAR_SYMMETRIC : structure));
    cJSON_AddStringToObject(s, "fingerprint", matrix_fingerprint(&p.a).hex);
    print_summary(call, s);
    return insists && facts.rank < 0 ? UNAVAILABLE : DONE;
}

static exit_status fetch_matrix(const invocation *call, const char *name)
{
    SCOPED_POOL(memory);
    matrix a;
    const char *path = NULL;
    error e;
    if (!collection_read(&memory, &call->collection, name, &a, &path, &e))
        return error_print(&e);
    puts(path);
    return DONE;
}

static exit_status fetch_for_config(const invocation *call, const char *path)
{
    SCOPED_POOL(memory);
    config c;
    source_list sources;
    error e;
    exit_status status = DONE;
    if (!config_read(&memory, path, &c, &e) ||
        !config_sources(&memory, &c, &call->collection, &sources, &e))
        return error_print(&e);
    for (size_t i = 0; i < c.case_count; i++)
        if (c.cases[i].matrix && (i == 0 || c.cases[i].matrix != c.cases[i - 1].matrix))
            *APPEND(&memory, sources.all, sources.count) = *c.cases[i].matrix;
    for (size_t i = 0; i < sources.count; i++)
        if (sources.all[i].source.suitesparse)
            status = worse(status, fetch_matrix(call, sources.all[i].source.suitesparse));
    return status;
}

static exit_status fetch(const invocation *call)
{
    exit_status status = DONE;
    for (size_t i = 0; i < call->operand_count; i++) {
        const char *const name = call->operands[i];
        status =
            worse(status, (ends_with(name, ".json") ? fetch_for_config : fetch_matrix)(call, name));
    }
    return status;
}

static exit_status list(const invocation *call)
{
    (void)call;
    puts("Methods");
    for (rsmar_method m = RSMAR_GMRES; rsmar_method_describe(m); m++) {
        const rsmar_method_info *const about = rsmar_method_describe(m);
        printf("  %-11s %-16s %s\n", about->name,
               about->needs_transpose  ? "any matrix"
               : about->needs_symmetry ? "symmetric"
                                       : "range-symmetric",
               about->summary);
    }
    puts("\nGenerators");
    for (const generator *const *g = generators; *g; g++) {
        printf("  %s: %s\n", (*g)->name, (*g)->summary);
        for (const parameter *p = (*g)->parameters; p->name; p++)
            printf("    %-11s default %g\n", p->name, p->standard);
    }
    puts("\nMetrics");
    for (const metric *m = metrics; m->name; m++)
        printf("  %s%s\n", m->name, m->kind == JUDGES ? "" : " (for panels and claims)");
    puts("\nClaims");
    for (const claim_kind *kind = claim_kinds; kind->name; kind++)
        printf("  %s\n", kind->name);
    return DONE;
}

const command info_command = {
    "info",
    "MATRIX",
    "Describe a matrix: size, symmetry, rank, suitable methods",
    1,
    1,
    (const flag[]){JSON_FLAG,
                   {"--rank", NULL, "find the rank, however long it takes"},
                   RANK_TOLERANCE_FLAG,
                   VARIABLE_FLAG,
                   LAYOUT_FLAG,
                   OFFLINE_FLAG,
                   {0}},
    info};

const command fetch_command = {
    "fetch",
    "GROUP/NAME...",
    "Put collection matrices in the cache; or those that a CONFIG.json names",
    1,
    SIZE_MAX,
    (const flag[]){{0}},
    fetch};

const command list_command = {"list", "", "List the methods, generators, metrics and claims",
                              0,      0,  (const flag[]){{0}},
                              list};
