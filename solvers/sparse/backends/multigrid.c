/* A V-cycle with one sweep of Gauss-Seidel each way, forward before the coarse correction and
 * backward after it (Briggs, Henson and McCormick 2000). The coarse matrices are P' A P, so those
 * of A' are their transposes, and one hierarchy serves both. The coarsest may be singular, and is
 * only swept. */
#include "pinv/iteration.h"
#include "sparse/backends/backends.h"
#include "sparse/backends/coarsen.h"

enum { MOST_LEVELS = 40, COARSEST = 8, COARSEST_SWEEPS = 8 };

typedef struct {
    rsmar_csr a, p;
    int32_t *left;   /* the entries of each row that are left of the diagonal */
    double *inverse; /* of the diagonal; 0 where that is zero but for rounding */
    double *b, *x, *r;
} level;

struct multigrid {
    int count;
    double sign;
    level levels[MOST_LEVELS];
};

/* From x = 0 the sweep needs only the lower triangle, and its residual only the upper. */
static void first_sweep(const level *l, const double *b, double *x)
{
    const int64_t *const start = l->a.row_start;
    for (int64_t i = 0; i < l->a.rows; i++) {
        double r = b[i];
        for (int64_t p = start[i]; p < start[i] + l->left[i]; p++)
            r -= l->a.value[p] * x[l->a.column[p]];
        x[i] = l->inverse[i] * r;
    }
}

static void restrict_residual(const level *l, const double *x, double *coarse_b)
{
    const int64_t *const start = l->a.row_start;
    for (int64_t j = 0; j < l->p.columns; j++)
        coarse_b[j] = 0;
    for (int64_t i = 0; i < l->a.rows; i++)
        csr_add_row(&l->p, i, -partial_product(&l->a, start[i] + l->left[i] + 1, start[i + 1], x),
                    coarse_b);
}

/* Each unknown waits for the one before it, so that one's term is taken last. */
static void backward_sweep(const level *l, const double *b, double *x)
{
    const rsmar_csr *const a = &l->a;
    for (int64_t i = a->rows - 1; i >= 0; i--) {
        const int64_t diagonal = a->row_start[i] + l->left[i];
        double r = b[i] - partial_product(a, a->row_start[i], diagonal, x);
        for (int64_t p = a->row_start[i + 1] - 1; p > diagonal; p--)
            r -= a->value[p] * x[a->column[p]];
        x[i] = l->inverse[i] * r;
    }
}

static void forward_sweep(const level *l, const double *b, double *x)
{
    const int64_t *const start = l->a.row_start;
    for (int64_t i = 0; i < l->a.rows; i++)
        x[i] += l->inverse[i] * (b[i] - partial_product(&l->a, start[i], start[i + 1], x));
}

static void descend(const multigrid *m, int depth, const double *b, double *x)
{
    const level *const l = &m->levels[depth];
    const level *const coarse = l + 1;
    first_sweep(l, b, x);
    if (depth + 1 < m->count) {
        restrict_residual(l, x, coarse->b);
        descend(m, depth + 1, coarse->b, coarse->x);
        for (int64_t i = 0; i < l->a.rows; i++)
            x[i] += partial_product(&l->p, l->p.row_start[i], l->p.row_start[i + 1], coarse->x);
    }
    for (int k = 0; k < (depth + 1 < m->count ? 1 : 2 * COARSEST_SWEEPS - 1); k++)
        (k % 2 ? forward_sweep : backward_sweep)(l, b, x);
}

/* x_i += change, and r -= change times column i of A', which is row i of A. */
static inline void move_transposed(const level *l, int64_t i, double change, double *x)
{
    x[i] += change;
    csr_add_row(&l->a, i, -change, l->r);
}

static void sweep_transposed(const level *l, bool is_forward, double *x)
{
    for (int64_t k = 0; k < l->a.rows; k++) {
        const int64_t i = is_forward ? k : l->a.rows - 1 - k;
        move_transposed(l, i, l->inverse[i] * l->r[i], x);
    }
}

static void descend_transposed(const multigrid *m, int depth, const double *b, double *x)
{
    const level *const l = &m->levels[depth];
    const level *const coarse = l + 1;
    for (int64_t i = 0; i < l->a.rows; i++) {
        l->r[i] = b[i];
        x[i] = 0;
    }
    sweep_transposed(l, true, x);
    if (depth + 1 < m->count) {
        (void)csr_multiply_transpose((void *)&l->p, l->r, coarse->b);
        descend_transposed(m, depth + 1, coarse->b, coarse->x);
        for (int64_t i = 0; i < l->a.rows; i++)
            move_transposed(
                l, i, partial_product(&l->p, l->p.row_start[i], l->p.row_start[i + 1], coarse->x),
                x);
    }
    for (int k = 0; k < (depth + 1 < m->count ? 1 : 2 * COARSEST_SWEEPS - 1); k++)
        sweep_transposed(l, k % 2, x);
}

void multigrid_apply(void *context, side from, const double *x, double *y)
{
    const multigrid *const m = context;
    (from == LEFT && m->levels[0].r ? descend_transposed : descend)(m, 0, x, y);
    for (int64_t i = 0; m->sign < 0 && i < m->levels[0].a.rows; i++)
        y[i] = -y[i];
}

/* `size` is what the diagonal would be with no cancellation. Returns false if a row has no
 * diagonal. */
static bool read_diagonal(level *l, const double *size, double *diagonal)
{
    for (int64_t i = 0; i < l->a.rows; i++) {
        int64_t p = l->a.row_start[i];
        while (p < l->a.row_start[i + 1] && l->a.column[p] < i)
            p++;
        if (p == l->a.row_start[i + 1] || l->a.column[p] != i)
            return false;
        l->left[i] = (int32_t)(p - l->a.row_start[i]);
        diagonal[i] = l->a.value[p];
        l->inverse[i] = !size || fabs(diagonal[i]) > null_level * size[i] ? 1 / diagonal[i] : 0;
    }
    return true;
}

static bool allocate(level *l, bool is_finest, bool is_symmetric, arena *memory)
{
    l->left = arena_reserve(memory, l->a.rows, sizeof *l->left);
    l->inverse = arena_reserve(memory, l->a.rows, sizeof *l->inverse);
    l->b = is_finest ? NULL : arena_zeros(memory, l->a.rows, sizeof *l->b);
    l->x = is_finest ? NULL : arena_reserve(memory, l->a.rows, sizeof *l->x);
    l->r = is_symmetric ? NULL : arena_reserve(memory, l->a.rows, sizeof *l->r);
    return all_well(memory->work);
}

/* Leaves the sizes for read_diagonal in the coarse level's b. */
static void restrict_sizes(const level *l, const double *size)
{
    for (int64_t i = 0; i < l->a.rows; i++)
        for (int64_t q = l->p.row_start[i]; q < l->p.row_start[i + 1]; q++)
            l[1].b[l->p.column[q]] += l->p.value[q] * l->p.value[q] * fabs(size[i]);
}

static bool build(multigrid *m, const sparse *a, double spare, arena *memory)
{
    enum { MOST_GROWTH = 2, MOST_COMPLEXITY = 6, BYTES_PER_ENTRY = 24, SPARE_ENTRIES = 1000 };
    SCOPED_ARENA(scratch, memory->work);
    const double limit = memory->work->limit;
    double *const diagonal = arena_reserve(&scratch, a->rows[RIGHT].rows, sizeof *diagonal);
    int64_t entries_left = MOST_COMPLEXITY * csr_entries(&a->rows[RIGHT]) + SPARE_ENTRIES;
    m->levels[0].a = a->rows[RIGHT];
    if (!allocate(m->levels, true, a->is_symmetric, memory))
        return false;
    for (level *l = m->levels; read_diagonal(l, l->b, diagonal); l++) {
        if (++m->count == MOST_LEVELS || l->a.rows <= COARSEST)
            return true;
        const double room =
            limit > 0 ? (limit - spare - memory->work->held) / BYTES_PER_ENTRY : (double)INFINITY;
        const int64_t most = least(entries_left, MOST_GROWTH * csr_entries(&l->a) + SPARE_ENTRIES);
        if (!has_room(memory->work, spare + BYTES_PER_ENTRY * (double)csr_entries(&l->a)) ||
            !find_interpolation(&l->a, diagonal, memory, &l->p))
            return false;
        if (l->p.columns == 0 || l->p.columns == l->p.rows)
            return true;
        if (!galerkin_product(&l->a, &l->p, (int64_t)fmin((double)most, room), memory, &l[1].a))
            return room < (double)most && has_room(memory->work, INFINITY);
        if (!allocate(l + 1, false, a->is_symmetric, memory))
            return false;
        restrict_sizes(l, l->b ? l->b : diagonal);
        entries_left -= csr_entries(&l[1].a);
    }
    return false;
}

multigrid *multigrid_new(const sparse *a, double spare, arena *memory)
{
    multigrid *const m = arena_zeros(memory, 1, sizeof *m);
    report_stage(memory->work, "coarsening");
    if (!all_well(memory->work) || !build(m, a, spare, memory))
        return NULL;
    m->sign = a->is_symmetric && m->levels[0].a.rows > 0 ? m->levels[0].inverse[0] : 1;
    return m;
}

bool set_up_multigrid(component *c)
{
    pipeline *const p = &c->pipeline;
    /* The iteration needs this room, whichever its preconditioner is. */
    const double vectors = rsmar_memory_needed(
        c->map.range.n, 1, &(rsmar_options){RSMAR_MINRES, .precondition = jacobi_product});
    enum { RESTART = 30, MOST_STEPS = 120 }; /* with more, another back end is better */
    multigrid *const m =
        iteration_begin(p, PRECONDITIONED) ? multigrid_new(&c->a, vectors, &p->memory) : NULL;
    return m && iteration_set_up(p, &(iteration_recipe){
                                        "multigrid", "multigrid", PRECONDITIONED,
                                        p->view->options->method, RESTART, multigrid_apply, m,
                                        .most_steps = p->view->options->backend ? 0 : MOST_STEPS});
}
