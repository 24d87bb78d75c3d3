#include "problems/problem.h"

#include "problems/formats/formats.h"
#include "problems/random.h"
#include "support/files.h"

#include <inttypes.h>
#include <string.h>
#include <strings.h>

const char *const rhs_names[] = {"ones",    "A*ones", "rand", "A*rand",  "randn",
                                 "A*randn", "x+y",    "A*x",  "bundled", "file"};

static bool generate(pool *memory, const matrix_source *source, matrix *a, error *e)
{
    SCOPED_POOL(scratch);
    triplets t;
    return (source->generator->build(&scratch, source->parameters, &t, e) &&
            matrix_assemble(memory, &t, a, e)) ||
           fail_at(e, "%s", source->generator->name);
}

static bool check_pins(const problem *p, error *e)
{
    SCOPED_POOL(scratch);
    const matrix_source *const s = p->source;
    const char *const place = p->path ? p->path : s->name;
    if (s->nonzeros > 0 && s->nonzeros != nonzeros(&p->a))
        return fail(e, BAD_INPUT, "%s has %" PRId64 " nonzeros, but the config pins %" PRId64,
                    place, nonzeros(&p->a), s->nonzeros);
    if (s->fingerprint && strcasecmp(s->fingerprint, p->fingerprint.hex) != 0)
        return fail(e, BAD_INPUT, "%s has the fingerprint %s, but the config pins %s", place,
                    p->fingerprint.hex, s->fingerprint);
    text bytes = {&scratch};
    if (s->archive_sha256 && read_file(p->path, MOST_FILE_BYTES, &bytes, e) &&
        strcasecmp(s->archive_sha256, digest_of(bytes.data, bytes.length).hex) != 0)
        warn("%s is not the archive that the config records; it may only have been packed again",
             place);
    return true;
}

static void scale_by_largest_entry(pool *memory, matrix *a)
{
    const double largest = largest_entry(a);
    double *const scaled = NEW(memory, double, nonzeros(a));
    for (int64_t k = 0; k < nonzeros(a); k++)
        scaled[k] = a->csr.value[k] / largest;
    a->csr.value = scaled;
}

bool problem_read(pool *memory, const collection *c, const matrix_source *source, problem *p,
                  error *e)
{
    *p = (problem){.source = source, .path = source->file};
    if (source->given) {
        p->a = source->given->a;
        p->truth = source->given->truth;
        return true;
    }
    selection wanted = {THE_MATRIX, source->variable};
    if (!parse_layout(source->layout, source->layout_flag, &wanted.layout, e))
        return false;
    return source->generator ? generate(memory, source, &p->a, e)
           : source->file    ? read_matrix(memory, source->file, wanted, &p->a, e)
                             : collection_read(memory, c, source->suitesparse, &p->a, &p->path, e);
}

bool problem_load(pool *memory, const collection *c, const matrix_source *source, problem *p,
                  error *e)
{
    if (!problem_read(memory, c, source, p, e))
        return false;
    if (p->a.imaginary)
        return refuse(e,
                      "%s: the matrix is complex, and experiments are real; `rsmar solve` takes it",
                      p->path);
    p->fingerprint = matrix_fingerprint(&p->a);
    if (source->scale_by_largest_entry)
        scale_by_largest_entry(memory, &p->a);
    p->account = account_new(memory, &p->a, source->rank_tolerance);
    return check_pins(p, e);
}

bool check_method_suits(const matrix *a, bool is_symmetric, rsmar_method id, error *e)
{
    const rsmar_method_info *const info = rsmar_method_describe(id);
    if (info && !is_square(a) && !info->needs_transpose)
        return fail(e, BAD_INPUT,
                    "%s needs a square matrix, and this one is rectangular, %" PRId64 " x %" PRId64
                    "; use lsqr or lsmr",
                    info->name, a->csr.rows, a->csr.columns);
    if (info && info->needs_symmetry && !is_symmetric)
        return fail(e, BAD_INPUT,
                    "%s is a Lanczos method and needs a symmetric matrix, and this one is not "
                    "symmetric; use rsmar-ii or another Arnoldi method",
                    info->name);
    return true;
}

bool has_truth(const problem *p)
{
    return p->truth || (p->source->generator && p->source->generator->truth);
}

const double *problem_truth(pool *memory, const problem *p)
{
    if (p->truth)
        return p->truth;
    double *const x = NEW(memory, double, p->a.csr.columns);
    for (int64_t k = 0; k < p->a.csr.columns; k++)
        x[k] = p->source->generator->truth(p->source->parameters, k);
    return x;
}

static double *synthesize(pool *memory, const problem *p, rhs_kind kind, uint32_t seed)
{
    const bool multiplied = is_product(kind);
    const int64_t n = multiplied ? p->a.csr.columns : p->a.csr.rows;
    double *const u = NEW(memory, double, n);
    twister random = twister_start(seed);
    for (int64_t i = 0; i < n; i++)
        u[i] = kind == RHS_X_PLUS_Y ? p->source->generator->x_plus_y(p->source->parameters, i)
               : kind == RHS_RAND || kind == RHS_A_RAND ? twister_uniform(&random)
                                                        : 1;
    if (kind == RHS_RANDN || kind == RHS_A_RANDN)
        twister_randn(&random, u, n);
    if (!multiplied)
        return u;
    double *const b = NEW(memory, double, p->a.csr.rows);
    matrix_multiply(&p->a, kind == RHS_A_TRUTH ? problem_truth(memory, p) : u, b);
    return b;
}

static bool has_grid(const problem *p)
{
    return p->source->generator && p->source->generator->x_plus_y;
}

rhs_kind rhs_without_ones(const problem *p, rhs_kind kind)
{
    return kind == RHS_CONSISTENT ? RHS_A_RAND : has_grid(p) ? RHS_X_PLUS_Y : RHS_RAND;
}

rhs_kind rhs_resolve(const problem *p, rhs_kind kind)
{
    if (kind < RHS_CONSISTENT)
        return kind;
    if (kind == RHS_CONSISTENT && has_truth(p))
        return RHS_A_TRUTH;
    SCOPED_POOL(scratch);
    const double a_ones = vector_length(synthesize(&scratch, p, RHS_A_ONES, 0), p->a.csr.rows);
    if (a_ones > 1e-10 * vector_length(p->a.csr.value, nonzeros(&p->a)))
        return kind == RHS_CONSISTENT ? RHS_A_ONES : RHS_ONES;
    /* The ones are a null vector, so neither they nor their image leave anything to solve. */
    return rhs_without_ones(p, kind);
}

static double *vector_from_file(pool *memory, const rhs_source *source, const char *usual,
                                int64_t length, error *e)
{
    selection wanted = {A_VECTOR, source->variable, source->column, .usual = usual};
    return parse_layout(source->layout, NULL, &wanted.layout, e)
               ? read_vector(memory, source->file, wanted, length, e)
               : NULL;
}

double *start_build(pool *memory, const problem *p, const rhs_source *source, error *e)
{
    const int64_t n = p->a.csr.columns;
    if (source->kind == RHS_FILE)
        return vector_from_file(memory, source, "x0", n, e);
    double *const x0 = NEW(memory, double, n);
    twister random = twister_start(source->seed + 1); /* not the stream that made b */
    for (int64_t i = 0; i < n; i++)
        x0[i] = source->kind == RHS_RAND ? twister_uniform(&random) : 1;
    return x0;
}

double *truth_read(pool *memory, const problem *p, const rhs_source *source, error *e)
{
    return vector_from_file(memory, source, "x", p->a.csr.columns, e);
}

static double *exact_rhs(pool *memory, const problem *p, const rhs_source *source, error *e)
{
    const rhs_kind kind = rhs_resolve(p, source->kind);
    const int64_t rows = p->a.csr.rows;
    if (kind == RHS_FILE)
        return vector_from_file(memory, source, NULL, rows, e);
    if (kind == RHS_BUNDLED && p->path)
        return read_vector(memory, p->path, (selection){BUNDLED_RHS, NULL, source->column}, rows,
                           e);
    const given_problem *const given = p->source->given;
    if (kind == RHS_BUNDLED && given && given->b && source->column <= 1)
        return memcpy(NEW(memory, double, rows), given->b, (size_t)rows * sizeof(double));
    if (kind == RHS_BUNDLED && given)
        error_set(e, BAD_INPUT, "the function returns %s", given->b ? "only one b" : "no b");
    else if (kind == RHS_BUNDLED)
        error_set(e, BAD_INPUT, NO_BUNDLED_RHS);
    else if (kind == RHS_X_PLUS_Y && !has_grid(p))
        error_set(e, BAD_INPUT, "\"x+y\" needs a generator with a grid");
    else if (kind == RHS_A_TRUTH && !has_truth(p))
        error_set(e, BAD_INPUT,
                  "\"A*x\" needs a true x, from a generator, a function or \"true_x\"");
    else
        return synthesize(memory, p, kind, source->seed);
    return NULL;
}

double *rhs_build(pool *memory, const problem *p, const rhs_source *source, error *e)
{
    SCOPED_POOL(scratch);
    const int64_t n = p->a.csr.rows;
    double *const b = exact_rhs(memory, p, source, e);
    if (!b || source->noise == 0)
        return b;
    double *const noise = NEW(&scratch, double, n);
    twister random = twister_start(~source->seed); /* not the stream that made b */
    for (int64_t i = 0; i < n; i++)
        noise[i] = twister_normal(&random);
    const double scale = source->noise * vector_length(b, n) / vector_length(noise, n);
    for (int64_t i = 0; i < n; i++)
        b[i] += scale * noise[i];
    return b;
}
