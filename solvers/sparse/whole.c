#include "sparse/whole.h"

bool whole_start(whole *w, const sparse *a)
{
    w->a = *a;
    return find_pieces(a, &w->memory, &w->partition) &&
           (w->kept = arena_zeros(&w->memory, w->partition.count, sizeof(piece *)),
            all_well(w->setting.work));
}

void whole_free(whole *w)
{
    for (int64_t i = 0; w->kept && i < w->partition.count; i++)
        if (w->kept[i])
            piece_free(w->kept[i]);
    arena_free(&w->memory);
    *w = (whole){0};
}

static bool extract(whole *w, const block *b, piece *p)
{
    *p = (piece){.a = w->a, .memory = {w->setting.work}};
    const bool extracted =
        w->partition.count == 1 || sparse_block(&w->a, b, w->partition.local, &p->memory, &p->a);
    piece_start(p, &w->setting);
    return extracted;
}

outcome solve_scalar(const whole *w, const block *b, const task *t)
{
    const rsmar_csr *const a = &w->a.rows[RIGHT];
    outcome out = {.preconditioner = "factor",
                   .findings = {0, RSMAR_SYMMETRIC, INFINITY, 0, INFINITY}};
    if (b->count[RIGHT] == 0)
        return out;
    const int32_t j = b->index[RIGHT][0];
    const double size = b->count[LEFT] > 0 ? csr_row_size(a, b->index[LEFT][0]) : 0;
    const double tolerance = w->setting.options->rank_tolerance;
    const smallness own = {size > 0 ? size / w->setting.a_norm : 0, size > 0};
    const bool is_null = may_be_null(own, tolerance);
    out.findings.nullity = is_null;
    out.findings.remarks = is_close_call(own, is_null, tolerance) ? RSMAR_WARNING_CLOSE_RANK : 0;
    t->x[j] = t->x0 ? t->x0[j] : 0;
    if (is_null)
        return out;
    t->x[j] = t->b[b->index[LEFT][0]] / a->value[a->row_start[b->index[LEFT][0]]];
    out.error = DBL_EPSILON * fabs(t->x[j]);
    out.findings.sigma = out.findings.above_gap = size;
    return out;
}

static outcome solve_gathered(piece *p, const block *b, const task *t)
{
    SCOPED_ARENA(memory, p->setting->work);
    double *const own_b = vector_new(&p->map.range, &memory);
    double *x[2];
    if (!vectors_new(&p->map.domain, &memory, x, t->x0 ? 2 : 1))
        return (outcome){RSMAR_STOP_MEMORY_LIMIT};
    for (int64_t i = 0; i < b->count[LEFT]; i++)
        own_b[i] = t->b[b->index[LEFT][i]];
    for (int64_t j = 0; t->x0 && j < b->count[RIGHT]; j++)
        x[1][j] = t->x0[b->index[RIGHT][j]];
    const outcome out = piece_solve(p, &(task){own_b, t->x0 ? x[1] : NULL, x[0]});
    for (int64_t j = 0; j < b->count[RIGHT]; j++)
        t->x[b->index[RIGHT][j]] = x[0][j];
    return out;
}

piece *whole_piece(whole *w, int64_t index, piece *passing)
{
    const block b = partition_block(&w->partition, index);
    if (w->kept[index])
        return w->kept[index];
    piece *const p = block_size(&b) <= TINY
                         ? passing
                         : (w->kept[index] = arena_reserve(&w->memory, 1, sizeof *p));
    if (p)
        (void)extract(w, &b, p);
    return p;
}

static outcome solve_block(whole *w, int64_t index, const block *b, const task *t)
{
    outcome out;
    if (block_size(b) <= 1)
        return solve_scalar(w, b, t);
    if (block_size(b) <= TINY && solve_tiny(w, b, t, &out))
        return out;
    piece passing;
    piece *const p = whole_piece(w, index, &passing);
    out = all_well(w->setting.work) ? solve_gathered(p, b, t) : (outcome){RSMAR_STOP_MEMORY_LIMIT};
    if (p == &passing)
        piece_free(p);
    return out;
}

static rsmar_structure both(rsmar_structure a, rsmar_structure b)
{
    if (a == b || a == RSMAR_NOT_RANGE_SYMMETRIC || b == RSMAR_SYMMETRIC)
        return a;
    return b == RSMAR_RANGE_SYMMETRIC && a == RSMAR_STRUCTURE_UNKNOWN ? a : b;
}

static void add_findings(findings *sum, const findings *f)
{
    sum->nullity = sum->nullity < 0 || f->nullity < 0 ? -1 : sum->nullity + f->nullity;
    sum->structure = both(sum->structure, f->structure);
    sum->sigma = fmin(sum->sigma, f->sigma);
    sum->below_gap = fmax(sum->below_gap, f->below_gap);
    sum->above_gap = fmin(sum->above_gap, f->above_gap);
    sum->remarks |= f->remarks;
}

/* The largest piece names the method and the preconditioner. */
outcome whole_solve(whole *w, const task *t)
{
    const rsmar_csr *const a = &w->a.rows[RIGHT];
    const rsmar_structure most =
        a->rows == a->columns ? RSMAR_SYMMETRIC : RSMAR_NOT_RANGE_SYMMETRIC;
    outcome sum = {.method = w->setting.options->method,
                   .preconditioner = "factor",
                   .findings = {0, most, INFINITY, 0, INFINITY}};
    int64_t largest = 1;
    for (int64_t i = 0; i < w->partition.count && !failed(w->setting.work); i++) {
        const block b = partition_block(&w->partition, i);
        const outcome out = solve_block(w, i, &b, t);
        sum.stop = sum.stop ? sum.stop : out.stop;
        sum.error = hypot(sum.error, out.error);
        sum.steps = greatest(sum.steps, out.steps);
        add_findings(&sum.findings, &out.findings);
        if (b.count[RIGHT] + b.count[LEFT] > largest + 1) {
            largest = b.count[RIGHT] + b.count[LEFT];
            sum.method = out.method;
            sum.preconditioner = out.preconditioner;
            sum.products = out.products;
        }
    }
    return sum;
}
