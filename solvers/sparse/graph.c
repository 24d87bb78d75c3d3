#include "sparse/graph.h"

/* A node is a column; or, past the columns, a row of a matrix that is not square. */
static int64_t first_row_node(const rsmar_csr *m)
{
    return m->rows == m->columns ? 0 : m->columns;
}

static int64_t root_of(int64_t *parent, int64_t node)
{
    while (parent[node] != node)
        node = parent[node] = parent[parent[node]];
    return node;
}

/* Labels the nodes by component, and returns the number of components. A root is its component's
 * first node. */
static int64_t label_nodes(const rsmar_csr *m, int64_t *label, int64_t nodes)
{
    for (int64_t node = 0; node < nodes; node++)
        label[node] = node;
    for (int64_t i = 0; i < m->rows; i++) {
        int64_t mine = root_of(label, first_row_node(m) + i);
        for (int64_t p = m->row_start[i]; p < m->row_start[i + 1]; p++) {
            const int64_t other = root_of(label, m->column[p]);
            label[greatest(mine, other)] = least(mine, other);
            mine = least(mine, other);
        }
    }
    int64_t count = 0;
    for (int64_t node = 0; node < nodes; node++)
        label[node] = label[node] == node ? count++ : label[label[node]];
    return count;
}

static bool sort_by_component(const int64_t *label, int64_t n, arena *memory, partition *p, side s)
{
    p->order[s] = arena_reserve(memory, n, sizeof(int32_t));
    p->local[s] = arena_reserve(memory, n, sizeof(int32_t));
    int64_t *const start = p->start[s] = arena_zeros(memory, p->count + 1, sizeof *start);
    if (!all_well(memory->work))
        return false;
    for (int64_t i = 0; i < n; i++)
        p->local[s][i] = (int32_t)start[label[i] + 1]++;
    for (int64_t component = 0; component < p->count; component++)
        start[component + 1] += start[component];
    for (int64_t i = 0; i < n; i++)
        p->order[s][start[label[i]] + p->local[s][i]] = (int32_t)i;
    return true;
}

bool find_components(const sparse *a, arena *memory, partition *p)
{
    SCOPED_ARENA(scratch, memory->work);
    const rsmar_csr *const m = &a->rows[RIGHT];
    const int64_t nodes = first_row_node(m) + m->rows;
    int64_t *const label = arena_reserve(&scratch, nodes, sizeof *label);
    if (!all_well(memory->work))
        return false;
    p->count = label_nodes(m, label, nodes);
    return sort_by_component(label, m->columns, memory, p, RIGHT) &&
           sort_by_component(label + first_row_node(m), m->rows, memory, p, LEFT);
}

block partition_block(const partition *p, int64_t component)
{
    block b;
    for (side s = RIGHT; s <= LEFT; s++) {
        b.index[s] = p->order[s] + p->start[s][component];
        b.count[s] = p->start[s][component + 1] - p->start[s][component];
    }
    return b;
}

typedef struct {
    int64_t *queue, end;
    int32_t *depth;  /* from 1; 0 until a node is reached */
    int64_t longest; /* of the rows that it goes through */
} wave;

static void reach_along(wave *w, const rsmar_csr *m, int64_t row, int64_t offset, int32_t depth)
{
    if (m->row_start[row + 1] - m->row_start[row] > w->longest && w->end > 1)
        return;
    for (int64_t p = m->row_start[row]; p < m->row_start[row + 1]; p++) {
        const int64_t node = offset + m->column[p];
        if (w->depth[node] == 0) {
            w->depth[node] = depth;
            w->queue[w->end++] = node;
        }
    }
}

/* A breadth-first search from any node goes at least half as deep as the deepest does. A dense
 * row would make any graph shallow, but helps no iteration, and is ordered last. So it is passed
 * by. */
graph_shape measure_graph(const sparse *a, workspace *work)
{
    SCOPED_ARENA(memory, work);
    const rsmar_csr *const m = &a->rows[RIGHT];
    const int64_t first_row = first_row_node(m);
    const int64_t nodes = first_row + m->rows;
    wave w = {arena_zeros(&memory, nodes, sizeof(int64_t)), 1,
              arena_zeros(&memory, nodes, sizeof(int32_t)), (int64_t)(10 * sqrt((double)nodes))};
    if (!all_well(work))
        return (graph_shape){(double)nodes, (double)nodes};
    w.depth[0] = 1;
    for (int64_t at = 0; at < w.end; at++) {
        const int64_t node = w.queue[at];
        if (node >= first_row)
            reach_along(&w, m, node - first_row, 0, w.depth[node] + 1);
        if (node < m->columns && !a->is_symmetric)
            reach_along(&w, &a->rows[LEFT], node, first_row, w.depth[node] + 1);
    }
    int64_t breadth = 0;
    for (int64_t at = 0, count = 0; at < w.end; at++) {
        const bool is_new_level = at > 0 && w.depth[w.queue[at]] != w.depth[w.queue[at - 1]];
        const bool is_on_short_side = (w.queue[at] < m->columns) == (m->columns <= m->rows);
        count = (is_new_level ? 0 : count) + is_on_short_side;
        breadth = greatest(breadth, count);
    }
    return (graph_shape){w.depth[w.queue[w.end - 1]], (double)breadth};
}
