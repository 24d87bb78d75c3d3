/* Error that Gauss-Seidel leaves varies slowly along strong couplings. So the coarse unknowns are a
 * large independent set in the graph of those, and each other unknown is interpolated from the
 * coarse ones on which it depends strongly. */
#include "sparse/backends/coarsen.h"

/* Of the largest coupling in a row whose sign is opposite to the diagonal's. */
static const double strong_fraction = 0.25;

enum { UNDECIDED = -2, FINE = -1 }; /* a coarse unknown has its number instead */

typedef struct {
    const rsmar_csr *a;
    const double *diagonal;
    bool *is_strong; /* for each entry */
    int64_t *dependents_start;
    int32_t *dependents; /* the unknowns that depend strongly on each */
    int32_t *number;
    int32_t coarse_count;
} splitting;

static double coupling(const splitting *s, int64_t row, int64_t p)
{
    return s->diagonal[row] > 0 ? -s->a->value[p] : s->a->value[p];
}

static bool find_strong(splitting *s, arena *memory)
{
    const rsmar_csr *const a = s->a;
    int64_t *const start = arena_zeros(memory, a->rows + 2, sizeof *start);
    s->is_strong = arena_reserve(memory, csr_entries(a), sizeof(bool));
    s->dependents = arena_reserve(memory, csr_entries(a), sizeof(int32_t));
    if (!all_well(memory->work))
        return false;
    for (int64_t i = 0; i < a->rows; i++) {
        double largest = DBL_MIN;
        for (int64_t p = a->row_start[i]; p < a->row_start[i + 1]; p++)
            largest = larger(largest, coupling(s, i, p));
        for (int64_t p = a->row_start[i]; p < a->row_start[i + 1]; p++) {
            s->is_strong[p] = coupling(s, i, p) >= strong_fraction * largest;
            start[a->column[p] + 2] += s->is_strong[p];
        }
    }
    for (int64_t i = 0; i < a->rows; i++)
        start[i + 2] += start[i + 1];
    for (int64_t i = 0; i < a->rows; i++)
        for (int64_t p = a->row_start[i]; p < a->row_start[i + 1]; p++)
            if (s->is_strong[p])
                s->dependents[start[a->column[p] + 1]++] = (int32_t)i;
    s->dependents_start = start;
    return true;
}

/* The undecided unknowns, in a queue for each weight. Nodes from n on are the queues' heads. */
typedef struct {
    int32_t n, top;
    int32_t *weight, *next, *previous;
} queues;

static void enqueue(queues *q, int32_t i)
{
    const int32_t head = q->n + q->weight[i];
    q->next[i] = head;
    q->previous[i] = q->previous[head];
    q->next[q->previous[head]] = i;
    q->previous[head] = i;
    q->top = q->weight[i] > q->top ? q->weight[i] : q->top;
}

static void dequeue(const queues *q, int32_t i)
{
    q->next[q->previous[i]] = q->next[i];
    q->previous[q->next[i]] = q->previous[i];
}

static void reweigh_strong_neighbours(const splitting *s, queues *q, int32_t i, int32_t change)
{
    for (int64_t p = s->a->row_start[i]; p < s->a->row_start[i + 1]; p++) {
        const int32_t j = s->a->column[p];
        if (s->is_strong[p] && s->number[j] == UNDECIDED) {
            dequeue(q, j);
            q->weight[j] += change;
            enqueue(q, j);
        }
    }
}

static bool depends_on_any(const splitting *s, int32_t i)
{
    for (int64_t p = s->a->row_start[i]; p < s->a->row_start[i + 1]; p++)
        if (s->is_strong[p])
            return true;
    return false;
}

static void make_coarse(splitting *s, queues *q, int32_t i)
{
    dequeue(q, i);
    s->number[i] = q->weight[i] > 0 || depends_on_any(s, i) ? 0 : FINE;
    for (int64_t p = s->dependents_start[i]; p < s->dependents_start[i + 1]; p++) {
        const int32_t j = s->dependents[p];
        if (s->number[j] == UNDECIDED) {
            dequeue(q, j);
            s->number[j] = FINE;
            reweigh_strong_neighbours(s, q, j, 1);
        }
    }
    reweigh_strong_neighbours(s, q, i, -1);
}

/* An unknown's weight counts its undecided dependents once, and its fine ones twice. */
static bool split(splitting *s, workspace *work)
{
    SCOPED_ARENA(memory, work);
    const int32_t n = (int32_t)s->a->rows;
    int64_t most = 0;
    for (int32_t i = 0; i < n; i++)
        most = greatest(most, s->dependents_start[i + 1] - s->dependents_start[i]);
    const int64_t nodes = n + 2 * most + 1;
    queues q = {n, 0, arena_reserve(&memory, n, sizeof(int32_t)),
                arena_reserve(&memory, nodes, sizeof(int32_t)),
                arena_reserve(&memory, nodes, sizeof(int32_t))};
    if (!all_well(work) || nodes > INT32_MAX)
        return false;
    for (int32_t head = n; head < nodes; head++)
        q.next[head] = q.previous[head] = head;
    for (int32_t i = 0; i < n; i++) {
        s->number[i] = UNDECIDED;
        q.weight[i] = (int32_t)(s->dependents_start[i + 1] - s->dependents_start[i]);
        enqueue(&q, i);
    }
    while (q.top >= 0) {
        if (q.next[n + q.top] < n)
            make_coarse(s, &q, q.next[n + q.top]);
        else
            q.top--;
    }
    for (int32_t i = 0; i < n; i++)
        s->number[i] = s->number[i] == FINE ? FINE : s->coarse_count++;
    return true;
}

/* Shares a_ik among the coarse unknowns of row i, as row k is coupled to them. place[j] is that of
 * unknown j in P, and is at least `first` for those. Returns false if row k has none of them. */
static bool distribute(const splitting *s, int32_t k, double a_ik, const int64_t *place,
                       int64_t first, double *weight)
{
    const rsmar_csr *const a = s->a;
    double sum = 0;
    for (int64_t p = a->row_start[k]; p < a->row_start[k + 1]; p++)
        sum += place[a->column[p]] >= first ? larger(coupling(s, k, p), 0) : 0;
    for (int64_t p = a->row_start[k]; sum > 0 && p < a->row_start[k + 1]; p++)
        if (place[a->column[p]] >= first)
            weight[place[a->column[p]]] += a_ik * larger(coupling(s, k, p), 0) / sum;
    return sum > 0;
}

/* Solves row i for its unknown, with each weak neighbour taken to equal it. Returns the row's end.
 */
static int64_t interpolate_row(const splitting *s, int64_t i, int64_t *place, const csr_arrays *to)
{
    const rsmar_csr *const a = s->a;
    const int64_t first = to->row_start[i];
    int64_t end = first;
    double diagonal = 0;
    for (int64_t p = a->row_start[i]; p < a->row_start[i + 1]; p++) {
        if (s->is_strong[p] && s->number[a->column[p]] != FINE) {
            place[a->column[p]] = end;
            to->column[end] = s->number[a->column[p]];
            to->value[end++] = a->value[p];
        }
    }
    for (int64_t p = a->row_start[i]; p < a->row_start[i + 1]; p++) {
        const int32_t k = a->column[p];
        if (!s->is_strong[p] ||
            (s->number[k] == FINE && !distribute(s, k, a->value[p], place, first, to->value)))
            diagonal += a->value[p];
    }
    for (int64_t q = first; q < end; q++)
        to->value[q] /= -(diagonal * s->diagonal[i] > 0 ? diagonal : s->diagonal[i]);
    return end;
}

bool find_interpolation(const rsmar_csr *a, const double *diagonal, arena *memory, rsmar_csr *p)
{
    SCOPED_ARENA(scratch, memory->work);
    splitting s = {a, diagonal, .number = arena_reserve(&scratch, a->rows, sizeof(int32_t))};
    int64_t *const place = arena_reserve(&scratch, a->rows, sizeof *place);
    csr_arrays to;
    if (!find_strong(&s, &scratch) || !split(&s, memory->work))
        return false;
    int64_t entries = s.coarse_count;
    for (int64_t i = 0; i < a->rows; i++) {
        place[i] = -1;
        for (int64_t q = a->row_start[i]; s.number[i] == FINE && q < a->row_start[i + 1]; q++)
            entries += s.is_strong[q] && s.number[a->column[q]] != FINE;
    }
    if (!csr_new(memory, a->rows, s.coarse_count, entries, p, &to))
        return false;
    for (int64_t i = 0; i < a->rows; i++) {
        const int64_t first = to.row_start[i];
        if (s.number[i] != FINE) {
            to.column[first] = s.number[i];
            to.value[first] = 1;
        }
        to.row_start[i + 1] = s.number[i] == FINE ? interpolate_row(&s, i, place, &to) : first + 1;
    }
    return true;
}

/* A sparse row that is being summed (Gustavson 1978). */
typedef struct {
    int32_t count;
    int32_t *place; /* of each column in the next two, if the column there is the same */
    int32_t *column;
    double *value;
} accumulator;

static accumulator accumulator_new(int64_t n, arena *memory)
{
    return (accumulator){0, arena_zeros(memory, n, sizeof(int32_t)),
                         arena_reserve(memory, n, sizeof(int32_t)),
                         arena_reserve(memory, n, sizeof(double))};
}

static inline void accumulate(accumulator *sum, int32_t column, double value)
{
    const int32_t place = sum->place[column];
    if (place < sum->count && sum->column[place] == column) {
        sum->value[place] += value;
        return;
    }
    sum->place[column] = sum->count;
    sum->column[sum->count] = column;
    sum->value[sum->count++] = value;
}

static inline void add_row(accumulator *sum, double weight, const rsmar_csr *m, int32_t row)
{
    for (int64_t p = m->row_start[row]; p < m->row_start[row + 1]; p++)
        accumulate(sum, m->column[p], weight * m->value[p]);
}

/* The sum starts with the diagonal. */
static void store_row(const accumulator *sum, int32_t row, const csr_arrays *to)
{
    int64_t low = to->row_start[row];
    int64_t high = to->row_start[row + 1] = low + sum->count;
    for (int32_t k = sum->count - 1; k >= 0; k--) {
        const int64_t place = sum->column[k] <= row ? low++ : --high;
        to->column[place] = sum->column[k];
        to->value[place] = sum->value[k];
    }
}

bool galerkin_product(const rsmar_csr *a, const rsmar_csr *p, int64_t most_entries, arena *memory,
                      rsmar_csr *coarse)
{
    SCOPED_ARENA(scratch, memory->work);
    accumulator fine = accumulator_new(a->rows, &scratch);
    accumulator sum = accumulator_new(p->columns, &scratch);
    rsmar_csr r, roomy;
    csr_arrays to;
    if (!csr_transpose(p, 1, &scratch, &r, &to) ||
        !csr_new(&scratch, r.rows, r.rows, most_entries, &roomy, &to))
        return false;
    for (int32_t i = 0; i < r.rows; i++) {
        fine.count = sum.count = 0;
        for (int64_t q = r.row_start[i]; q < r.row_start[i + 1]; q++)
            add_row(&fine, r.value[q], a, r.column[q]);
        accumulate(&sum, i, 0);
        for (int32_t k = 0; k < fine.count; k++)
            add_row(&sum, fine.value[k], p, fine.column[k]);
        if (to.row_start[i] + sum.count > most_entries)
            return false;
        store_row(&sum, i, &to);
    }
    return csr_copy(&roomy, memory, coarse);
}
