/* Keeps the set-up of the pieces in step with the options, and with the rows that are noise. */
#include "sparse/front.h"

#include <string.h>

/* A factorisation that only checks another method's x may take about a second. */
static const double checking_flops = 2e10;

static bool is_alone(const sparse *a, int64_t row)
{
    const rsmar_csr *const m = &a->rows[RIGHT];
    const int64_t *const column_start = a->rows[LEFT].row_start + m->column[m->row_start[row]];
    return m->row_start[row + 1] == m->row_start[row] + 1 && column_start[1] == column_start[0] + 1;
}

/* One entry of exactly 1 holds an unknown that other rows use: a boundary value, in any units. */
static bool holds_a_value(const rsmar_sparse *a, int64_t row)
{
    const rsmar_csr *const m = &a->a.rows[RIGHT];
    return m->row_start[row + 1] == m->row_start[row] + 1 && !is_alone(&a->a, row) &&
           fabs(m->value[m->row_start[row]]) == a->scale;
}

/* NULL if there is none. */
static bool *find_noise_rows(const call *c, arena *memory)
{
    const rsmar_csr *const m = &c->a->a.rows[RIGHT];
    double b_size = 0;
    double negligible = 0;
    double nonzero = 0;
    for (int64_t i = 0; i < m->rows; i++) {
        const double size = csr_row_size(m, i);
        b_size = larger(b_size, fabs(c->task.b[i]));
        negligible += is_negligible_row(size / c->a->map.norm);
        nonzero += size > 0;
    }
    bool *const is_noise = negligible > 0 && c->options->rank_tolerance == 0
                               ? arena_zeros(memory, m->rows, sizeof(bool))
                               : NULL;
    bool any = false;
    for (int64_t i = 0; is_noise && i < m->rows; i++) {
        is_noise[i] =
            is_noise_row(csr_row_size(m, i) / c->a->map.norm, fabs(c->task.b[i]) / b_size) &&
            (may_be_noise(negligible, nonzero) || is_alone(&c->a->a, i)) && !holds_a_value(c->a, i);
        any |= is_noise[i];
    }
    for (int64_t i = 0; any && c->a->is_complex && i < m->rows; i++)
        is_noise[i] |= is_noise[i ^ 1];
    return any ? is_noise : NULL;
}

static bool drop_rows(rsmar_sparse *a, const bool *is_noise, sparse *rest)
{
    arena *const memory = &a->whole.memory;
    rsmar_csr m = a->a.rows[RIGHT];
    double *const value = arena_reserve(memory, csr_entries(&m), sizeof *value);
    a->is_noise = arena_reserve(memory, m.rows, sizeof(bool));
    if (!all_well(&a->work))
        return false;
    memcpy(a->is_noise, is_noise, (size_t)m.rows * sizeof(bool));
    for (int64_t i = 0; i < m.rows; i++)
        for (int64_t p = m.row_start[i]; p < m.row_start[i + 1]; p++)
            value[p] = is_noise[i] ? 0 : m.value[p];
    m.value = value;
    return sparse_from_csr(&m, 1, memory, rest);
}

static bool still_serves(const call *c, const bool *is_noise, bool only_checks)
{
    const rsmar_sparse *const a = c->a;
    const bool same_rows =
        is_noise && a->is_noise
            ? memcmp(is_noise, a->is_noise, (size_t)a->map.range.n * sizeof(bool)) == 0
            : is_noise == a->is_noise;
    return same_rows && a->whole.setting.may_iterate != only_checks &&
           a->rank_tolerance == c->options->rank_tolerance &&
           a->preconditioner == c->options->preconditioner;
}

bool prepare_whole(const call *c, bool only_checks)
{
    const double sharp = 1e-6;
    rsmar_sparse *const a = c->a;
    SCOPED_ARENA(memory, &a->work);
    if (c->options->rank_tolerance > 0 && !a->has_sharp_norm)
        map_sharpen_norm(&a->map, sharp);
    const bool *const is_noise = find_noise_rows(c, &memory);
    if (!all_well(&a->work))
        return false;
    a->has_sharp_norm |= c->options->rank_tolerance > 0;
    a->whole.setting.options = c->options;
    if (a->whole.kept && still_serves(c, is_noise, only_checks))
        return true;
    whole_free(&a->whole);
    a->is_noise = NULL;
    a->preconditioner = c->options->preconditioner;
    a->rank_tolerance = c->options->rank_tolerance;
    a->whole.memory.work = &a->work;
    a->whole.setting = (setting){&a->work,     c->options,
                                 a->map.norm,  greatest(a->map.range.n, a->map.domain.n),
                                 a->precision, only_checks ? checking_flops : (double)INFINITY,
                                 !only_checks};
    sparse rest = a->a;
    return (!is_noise || drop_rows(a, is_noise, &rest)) && whole_start(&a->whole, &rest);
}
