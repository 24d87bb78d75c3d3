/* rsmar_sparse_null_space: the null vectors of all components, as the rows of one matrix. */
#include "sparse/object.h"

#include <stdlib.h>

/* To find an entry, to hold it, and for the caller to hand it on, perhaps as text. */
enum { BYTES_PER_ENTRY = 64 };

typedef struct {
    rsmar_sparse *a;
    side side;
    int64_t count, entries, room;
    int64_t *start;
    int32_t *index;
    double *value, *imaginary;
    spectrum spectrum;
} builder;

static void *resized(void *array, int64_t count, size_t size, workspace *work)
{
    void *const longer = realloc(array, (size_t)count * size);
    if (!longer)
        note_fault(work, FAULT_MEMORY);
    return longer ? longer : array;
}

static bool make_room(builder *b, int64_t more)
{
    workspace *const work = &b->a->work;
    if (b->entries + more >= b->room) {
        b->room = b->entries + b->entries / 2 + more + 1;
        b->index = resized(b->index, b->room, sizeof *b->index, work);
        b->value = resized(b->value, b->room, sizeof *b->value, work);
        if (b->a->is_complex)
            b->imaginary = resized(b->imaginary, b->room, sizeof *b->imaginary, work);
    }
    return all_well(work) && b->index && b->value;
}

/* Turns the newest vector so that its sum is real and positive. */
static void turn(builder *b)
{
    const int64_t first = b->start[b->count];
    double sum[2] = {0, 0};
    for (int64_t k = first; k < b->entries; k++) {
        sum[0] += b->value[k];
        sum[1] += b->imaginary ? b->imaginary[k] : 0;
    }
    const givens phase = givens_eliminate(&sum[0], &sum[1]);
    for (int64_t k = first; k < b->entries; k++)
        givens_apply(phase, &b->value[k], b->imaginary ? &b->imaginary[k] : &(double){0});
}

static void add_vector(builder *b, const block *from, const double *z)
{
    const double imaginary_sign = b->side == LEFT && b->a->is_conjugated ? -1 : 1;
    if (!make_room(b, from->count[b->side]))
        return;
    for (int64_t i = 0; i < from->count[b->side]; i++) {
        const int32_t place = from->index[b->side][i];
        const int32_t index = b->imaginary ? place / 2 : place;
        if (z[i] == 0)
            continue;
        if (b->entries == b->start[b->count] || b->index[b->entries - 1] != index) {
            b->index[b->entries] = index;
            b->value[b->entries] = 0;
            if (b->imaginary)
                b->imaginary[b->entries] = 0;
            b->entries++;
        }
        if (b->imaginary && place % 2)
            b->imaginary[b->entries - 1] = imaginary_sign * z[i];
        else
            b->value[b->entries - 1] = z[i];
    }
    turn(b);
    b->start[++b->count] = b->entries;
}

/* A real basis holds i z beside each z, in some mixture. If each vector that is passed over has
 * less than 1/(2 count) of its square outside those taken, none is missing at the end. */
static void add_one_of_each_pair(builder *b, const block *from, const space *here,
                                 const subspace *z)
{
    SCOPED_ARENA(memory, &b->a->work);
    subspace taken = {0};
    double *v = NULL;
    for (int64_t k = 0; k < z->count && (v || vectors_new(here, &memory, &v, 1)); k++) {
        vector_copy(here, v, column_of(here, z->vectors, k));
        subspace_remove(&taken, here, 1, v, NULL);
        if (!(2 * (double)z->count * vector_dot(here, v, v) > 1) ||
            subspace_add(&taken, here, &memory, v) == 0)
            continue;
        add_vector(b, from, nth_vector(here, taken.vectors, taken.count - 1));
        times_i(column_of(here, taken.vectors, taken.count - 1), here->n, v);
        (void)subspace_add(&taken, here, &memory, v);
    }
}

static outcome add_component(builder *b, component *c, const block *from)
{
    SCOPED_ARENA(memory, &b->a->work);
    const space *const here = map_space(&c->map, b->side);
    const int32_t *const index = from->index[b->side];
    const double most = room_left(c->setting) / BYTES_PER_ENTRY - (double)b->entries;
    subspace z = {0};
    const outcome stop = find_null_vectors(c, b->side, most, &memory, &z, &b->spectrum);
    const bool has_pairs = b->a->is_complex && from->count[b->side] > 1 && index[1] == index[0] + 1;
    if (!stop && has_pairs)
        add_one_of_each_pair(b, from, here, &z);
    for (int64_t k = 0; !stop && !has_pairs && k < z.count; k++)
        add_vector(b, from, nth_vector(here, z.vectors, k));
    return stop;
}

/* A component of a real form is i times itself, or i times another that serves both. */
static outcome add_block(builder *b, direct_sum *d, int64_t number)
{
    const block from = partition_block(&d->partition, number);
    if (from.count[b->side] == 0 || (b->a->is_complex && from.index[b->side][0] % 2))
        return NO_OBSTACLE;
    batch own;
    if (block_size(&from) <= 1 && solve_tiny(d, &from, &b->a->map, &(batch){0}, &own)) {
        spectrum_add(&b->spectrum, &own.findings.spectrum);
        if (own.findings.spectrum.nullity > 0 || from.count[RIGHT] == 0)
            add_vector(b, &from, &(double){1});
        return NO_OBSTACLE;
    }
    component passing;
    component *const c = open_component(d, number, &passing);
    if (!c)
        return OUT_OF_MEMORY;
    const outcome stop = add_component(b, c, &from);
    close_component(c, &passing);
    return stop;
}

static outcome build(builder *b, const rsmar_options *o)
{
    rsmar_sparse *const a = b->a;
    const int64_t length = map_space(&a->map, b->side)->n;
    outcome stop = NO_OBSTACLE;
    if (!b->start && !(b->start = calloc((size_t)length + 1, sizeof *b->start)))
        note_fault(&a->work, FAULT_MEMORY);
    direct_sum *const d = b->start && make_room(b, 0) ? components_for(a, o, TO_SOLVE, NULL) : NULL;
    if (!all_well(&a->work) || !d)
        return OUT_OF_MEMORY;
    for (int64_t i = 0; i < d->partition.count && !stop && !failed(&a->work); i++)
        stop = add_block(b, d, i);
    return all_well(&a->work) || stop ? stop : FAULT;
}

/* Begins a call, and sets *o to the options that bear on A alone. */
static bool begin_on_matrix(rsmar_sparse *a, const rsmar_options *asked, rsmar_options *o,
                            rsmar_result *result)
{
    const rsmar_options all = options_of_call(asked);
    *result = blank_result(RSMAR_AUTOMATIC);
    if (!a || fault_in_options(&all)) {
        (void)refuse_call(result, RSMAR_ERROR_ARGUMENT, fault_in_options(&all));
        return false;
    }
    *o = options_of_call(NULL);
    o->rank_tolerance = all.rank_tolerance;
    o->max_memory = all.max_memory;
    o->backend = all.backend;
    begin_call(a, &all);
    return true;
}

static rsmar_status finish(rsmar_sparse *a, rsmar_result *result)
{
    const rsmar_status status = end_call(a, failure_status(&a->work), 1, result);
    return status == RSMAR_OK ? status : refuse_call(result, status, NULL);
}

rsmar_status rsmar_sparse_describe(rsmar_sparse *a, bool insists, const rsmar_options *options,
                                   rsmar_result *result)
{
    rsmar_options o;
    if (!result || !begin_on_matrix(a, options, &o, result))
        return RSMAR_ERROR_ARGUMENT;
    findings found = describe_matrix(a, &o, insists ? TO_SOLVE : TO_DESCRIBE, true);
    note_saved_digits(&found.spectrum, a->map.norm, a->precision);
    judge_description(&a->map, &found, result);
    result->a_norm = a->map.norm / a->scale;
    if (a->is_complex)
        from_real_form(a, result);
    return finish(a, result);
}

rsmar_status rsmar_sparse_null_space(rsmar_sparse *a, bool left, const rsmar_options *options,
                                     rsmar_basis *basis, rsmar_result *result)
{
    rsmar_options o;
    if (!result || !begin_on_matrix(basis ? a : NULL, options, &o, result))
        return RSMAR_ERROR_ARGUMENT;
    builder b = {a, left ? LEFT : RIGHT};
    outcome stop = build(&b, &o);
    /* With no gap, the null vectors of the equilibrated matrix need not be small for A itself. */
    if ((stop == ILL_CONDITIONED || stop == STALLED) && o.rank_tolerance == 0) {
        o.rank_tolerance = null_level;
        b.count = b.entries = 0;
        stop = build(&b, &o);
        b.spectrum.remarks |= RSMAR_WARNING_CLOSE_RANK;
    }
    const int64_t length = map_space(&a->map, b.side)->n / (a->is_complex ? 2 : 1);
    *basis = (rsmar_basis){{b.count, length, b.start, b.index, b.value}, b.imaginary};
    stop = a->work.met_limit ? OUT_OF_MEMORY : stop;
    if (stop)
        rsmar_sparse_basis_free(basis);
    const rsmar_status status = finish(a, result);
    if (status != RSMAR_OK)
        return status;
    judge_basis(stop, b.count, &b.spectrum, result);
    result->rank = stop ? -1 : length - b.count;
    return RSMAR_OK;
}

void rsmar_sparse_basis_free(rsmar_basis *basis)
{
    free((void *)basis->vectors.row_start);
    free((void *)basis->vectors.column);
    free((void *)basis->vectors.value);
    free((void *)basis->imaginary);
    *basis = (rsmar_basis){0};
}
