/* Matrices that are singular but for the digits with which they were saved. */
#include "sparse/component.h"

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
static double reach(const component *c, const triplet *d)
{
    const rsmar_csr *const a = &c->a.rows[RIGHT];
    double sum = 0;
    for (int64_t i = 0; i < a->rows; i++)
        for (int64_t q = a->row_start[i]; q < a->row_start[i + 1]; q++)
            sum += fabs(d->vector[LEFT][i] * a->value[q] * d->vector[RIGHT][a->column[q]]);
    return sum;
}

static outcome solve(void *context, request q)
{
    return inverse_apply(context, q);
}

/* Inverse iteration with the component's pseudoinverse, without the directions already seen. */
static void climb_spectrum(component *c, double precision, spectrum *known)
{
    SCOPED_ARENA(memory, c->setting->work);
    pseudoinverse rest = {&c->map, &c->map, .context = &c->pipeline.known.inverse, .solve = solve};
    const int64_t rank = least(c->map.domain.n - known->nullity, c->map.range.n);
    budget steps = {INT64_MAX, &(int64_t){c->pipeline.trial_steps}};
    triplet t;
    double before = 0;
    for (int i = 0;
         i < least(MOST_DIRECTIONS, rank) && (i > 0 || triplet_new(&t, &c->map, &memory)); i++) {
        vector_randomize(&c->map.range, t.vector[LEFT], (uint64_t)i + 1);
        for (int step = 0; step < STEPS; step++)
            if (inverse_step(&rest, &t, step % 2 ? LEFT : RIGHT, correction_tolerance, &steps))
                return;
        if (before > 0 && tolerance_in_gap(before, t.sigma, 1) > 0) {
            known->below_gap = before;
            known->above_gap = t.sigma;
        }
        if (!(t.sigma <= precision * reach(c, &t)))
            return;
        before = t.sigma;
        for (side s = RIGHT; s <= (map_is_symmetric(&c->map) ? RIGHT : LEFT); s++)
            (void)subspace_add(&rest.bases[s], map_space(&c->map, s), &memory, t.vector[s]);
    }
}

/* Entries that give a singular matrix were not rounded. Those of three or four digits seldom were,
 * and are not worth an iteration's solves. */
spectrum find_digit_gap(component *c)
{
    const double few_digits = 1e-4;
    pipeline *const p = &c->pipeline;
    spectrum *const known = &p->known.spectrum;
    const double precision = p->view->options->rank_tolerance > 0 ? 0 : c->setting->precision;
    if (!isinf(known->above_gap) || p->known.obstacle)
        return *known;
    known->above_gap = fmin(known->least_kept, DBL_MAX);
    if (known->least_kept < 10 * precision * c->setting->a_norm &&
        known->nullity == greatest(c->map.domain.n - c->map.range.n, 0) &&
        (precision <= few_digits || p->backend.is_direct))
        climb_spectrum(c, precision, known);
    forgive_overflow(c->setting->work);
    return *known;
}

void note_saved_digits(spectrum *known, double a_norm, double precision)
{
    const double tolerance =
        known->below_gap > 0
            ? tolerance_in_gap(known->below_gap / a_norm, known->above_gap / a_norm, precision)
            : 0;
    if (tolerance > 0) {
        known->remarks |= RSMAR_WARNING_SAVED_DIGITS;
        known->other_tolerance = tolerance;
    }
}
