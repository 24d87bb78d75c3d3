#include "sparse/digits.h"

enum {
    FEWEST_DIGITS = 3, /* with fewer, the entries are what was meant */
    MOST_DIGITS = 13,
    SINGLE_DIGITS = 7,
    SAMPLE = 2000,
    MOST_DIRECTIONS = 14,
    STEPS = 4
};

static bool has_digits(double value, int digits)
{
    const double shifted = fabs(value) * pow(10, digits - 1 - floor(log10(fabs(value))));
    return fabs(shifted - round(shifted)) <= 4 * DBL_EPSILON * shifted;
}

double saved_precision(const rsmar_csr *a)
{
    const int64_t stride = (csr_entries(a) / SAMPLE) | 1;
    int digits = 1;
    bool is_single = true;
    for (int64_t p = 0; p < csr_entries(a) && (is_single || digits <= MOST_DIGITS); p += stride) {
        const double value = a->value[p];
        is_single &= fabs(value) <= (double)FLT_MAX && value == (double)(float)value;
        while (value != 0 && digits <= MOST_DIGITS && !has_digits(value, digits))
            digits++;
    }
    digits = is_single && digits > SINGLE_DIGITS ? SINGLE_DIGITS : digits;
    return digits >= FEWEST_DIGITS && digits <= MOST_DIGITS ? pow(10, 1 - digits) : 0;
}

/* |w|' |A| |z|: the most that changing each entry by its own size moves the singular value. */
static double reach(const piece *p, const direction *d)
{
    const rsmar_csr *const a = &p->a.rows[RIGHT];
    double sum = 0;
    for (int64_t i = 0; i < a->rows; i++)
        for (int64_t q = a->row_start[i]; q < a->row_start[i + 1]; q++)
            sum += fabs(d->vector[LEFT][i] * a->value[q] * d->vector[RIGHT][a->column[q]]);
    return sum;
}

/* The piece's pseudoinverse, without the directions that were already seen. */
typedef struct {
    const pseudoinverse *g;
    subspace seen[2];
} deflation;

static bool solve(void *context, side of_x, const double *r, double *x, accuracy wanted)
{
    const pseudoinverse *const g = ((deflation *)context)->g;
    return g->solve(g->context, of_x, r, x, wanted);
}

static void project(void *context, side s, double *v, double *removed)
{
    const deflation *const d = context;
    inverse_project(d->g, s, v, removed);
    for (int pass = 0; pass < 2; pass++)
        subspace_remove(&d->seen[s], map_space(d->g->a, s), v, removed);
}

void find_digit_gap(piece *p)
{
    findings *const known = &p->route.findings;
    const double precision = p->setting->options->rank_tolerance > 0 ? 0 : p->setting->precision;
    known->above_gap = fmin(known->sigma, DBL_MAX);
    /* Entries of three or four digits that give a singular matrix were not rounded. */
    if (!(known->sigma < 10 * precision * p->setting->a_norm) ||
        (known->nullity > 0 && precision > 1e-4))
        return;
    SCOPED_ARENA(memory, p->setting->work);
    deflation rest = {&p->route.inverse};
    const pseudoinverse g = {&p->map, .context = &rest, .solve = solve, .project = project};
    const int64_t rank = least(p->map.domain.n - known->nullity, p->map.range.n);
    direction d;
    double before = 0;
    for (int i = 0;
         i < least(MOST_DIRECTIONS, rank) && (i > 0 || direction_new(&d, &p->map, &memory)); i++) {
        vector_randomize(&p->map.range, d.vector[LEFT], (uint64_t)i + 1);
        for (int step = 0; step < STEPS; step++)
            (void)direction_step(&d, &g, step % 2 ? LEFT : RIGHT, 0);
        if (tolerance_in_gap(before, d.sigma, 1) > 0 && before > 0) {
            known->below_gap = before;
            known->above_gap = d.sigma;
        }
        if (!(d.sigma <= precision * reach(p, &d)))
            return;
        before = d.sigma;
        for (side s = RIGHT; s <= LEFT; s++)
            (void)subspace_add(&rest.seen[s], map_space(&p->map, s), &memory, d.vector[s]);
    }
}
