/* [x, summaries, history] = rsmar_mex(rows, [m, n, is_complex], structure, {b, x0, Z, W},
 *                                     functions, {name, value, ...})
 * Only rsmar.m calls it, and has checked the types and sizes. What mxCalloc and mxArrayToString
 * return is freed by the host. */
#include "bindings/common/system.h"
#include "bindings/octave/guard.h"
#include "bindings/octave/host.h"

#include <math.h>
#include <string.h>

enum { ROWS, SHAPE, STRUCTURE, VECTORS, FUNCTIONS, OPTIONS, INPUTS };
enum { B, X0, NULL_SPACE, LEFT_NULL_SPACE };

static void require(bool holds, const complaint *why)
{
    if (!holds)
        mexErrMsgIdAndTxt("rsmar:input", "%s", why->text);
}

static double number_in(const mxArray *value)
{
    const bool is_number = (mxIsNumeric(value) || mxIsLogical(value)) && !mxIsComplex(value) &&
                           mxGetNumberOfElements(value) == 1;
    return is_number ? mxGetScalar(value) : (double)NAN;
}

static const double *vectors_in(const mxArray *const in[], mwIndex which)
{
    const mxArray *const v = mxGetCell(in[VECTORS], which);
    return mxIsEmpty(v) ? NULL : mxGetPr(v);
}

static int32_t count_in(const mxArray *const in[], mwIndex which)
{
    return (int32_t)mxGetN(mxGetCell(in[VECTORS], which));
}

static rsmar_options options_in(const mxArray *const in[])
{
    rsmar_options o;
    complaint why;
    rsmar_options_init(&o);
    for (mwIndex k = 0; (size_t)k < mxGetNumberOfElements(in[OPTIONS]); k += 2) {
        const mxArray *const value = mxGetCell(in[OPTIONS], k + 1);
        require(option_set(&o, mxArrayToString(mxGetCell(in[OPTIONS], k)),
                           mxIsChar(value) ? mxArrayToString(value) : NULL, number_in(value), &why),
                &why);
    }
    o.null_space = vectors_in(in, NULL_SPACE);
    o.null_count = count_in(in, NULL_SPACE);
    o.left_null_space = vectors_in(in, LEFT_NULL_SPACE);
    o.left_null_count = count_in(in, LEFT_NULL_SPACE);
    return o;
}

static rsmar_csr matrix_in(const mxArray *rows)
{
    const size_t m = mxGetN(rows);
    const mwIndex *const start = mxGetJc(rows), *const index = mxGetIr(rows);
    int64_t *const row_start = mxCalloc(m + 1, sizeof *row_start);
    int32_t *const column = mxCalloc((size_t)start[m] + 1, sizeof *column);
    for (size_t i = 0; i <= m; i++)
        row_start[i] = (int64_t)start[i];
    for (int64_t p = 0; p < row_start[m]; p++)
        column[p] = (int32_t)index[p];
    return (rsmar_csr){(int64_t)m, (int64_t)mxGetM(rows), row_start, column, mxGetPr(rows)};
}

static mxArray *sentences(const rsmar_result *result, uint32_t bits)
{
    char sentence[RSMAR_REMARK_BYTES];
    mxArray *const list = mxCreateCellMatrix((mwSize)__builtin_popcount(bits), 1);
    for (mwIndex k = 0; next_remark(result, &bits, sentence); k++)
        mxSetCell(list, k, mxCreateString(sentence));
    return list;
}

static mxArray *summary_out(const outcome *o, const rsmar_options *asked)
{
    const outcome_entries all = outcome_describe(o, asked);
    const char *keys[sizeof all.entry / sizeof *all.entry];
    int count = 0;
    for (; all.entry[count].key; count++)
        keys[count] = all.entry[count].key;
    mxArray *const summary = mxCreateStructMatrix(1, 1, count, keys);
    for (const outcome_entry *e = all.entry; e->key; e++)
        mxSetField(summary, 0, e->key,
                   e->kind == HOLDS_FLAG      ? mxCreateLogicalScalar(e->number != 0)
                   : e->kind == HOLDS_WORDS   ? mxCreateString(e->words)
                   : e->kind == HOLDS_REMARKS ? sentences(&o->result, (uint32_t)e->number)
                                              : mxCreateDoubleScalar(e->number));
    return summary;
}

/* The overall one, then each column's. */
static mxArray *summaries_out(const columns *c, const rsmar_options *asked)
{
    const outcome all = outcome_overall(c->outcomes, c->count);
    mxArray *const list = mxCreateCellMatrix(1, (mwSize)c->count + 1);
    for (int64_t k = 0; k <= c->count; k++)
        mxSetCell(list, (mwIndex)k, summary_out(k == 0 ? &all : &c->outcomes[k - 1], asked));
    return list;
}

/* Nothing that can throw is called while the system is open. */
static void solve(const mxArray *rows, linear_system *a, const columns *c, rsmar_options *o,
                  host *h)
{
    complaint why;
    const bool is_matrix = mxIsSparse(rows);
    const rsmar_csr matrix = is_matrix ? matrix_in(rows) : (rsmar_csr){0};
    host_connect(h, &a->shape, o);
    rsmar_status status =
        system_open(a, is_matrix ? &matrix : NULL, mxIsComplex(rows) ? mxGetPi(rows) : NULL, &why);
    if (status == RSMAR_OK)
        status = system_solve(a, c, o, &why);
    system_close(a);
    throw_again(h->thrown);
    if (status == RSMAR_ERROR_MEMORY)
        mexErrMsgIdAndTxt("rsmar:memory", "%s", why.text);
    require(status == RSMAR_OK, &why);
}

void mexFunction(int nlhs, mxArray *plhs[], int nrhs, const mxArray *prhs[])
{
    const mxArray *const *const in = prhs;
    mxArray **const out = plhs;
    complaint why = {"call rsmar, not this"};
    require(nrhs == INPUTS && nlhs == 3, &why);
    const double *const shape = mxGetPr(in[SHAPE]);
    const int64_t parts = shape[2] != 0 ? 2 : 1;
    linear_system a = {{parts * (int64_t)shape[0], parts * (int64_t)shape[1]}, parts == 2};
    require(structure_find(mxIsChar(in[STRUCTURE]) ? mxArrayToString(in[STRUCTURE]) : "",
                           &a.shape.structure, &why),
            &why);
    rsmar_options o = options_in(in);
    host h = {in[FUNCTIONS]};
    const int32_t count = count_in(in, B);
    out[0] = mxCreateDoubleMatrix((mwSize)a.shape.columns, (mwSize)count, mxREAL);
    const columns c = {count, vectors_in(in, B), vectors_in(in, X0), mxGetPr(out[0]),
                       mxCalloc((size_t)count, sizeof(outcome))};
    solve(in[ROWS], &a, &c, &o, &h);
    out[1] = summaries_out(&c, &o);
    out[2] = mxCreateDoubleMatrix(2, (mwSize)h.iterates, mxREAL);
    if (h.history)
        memcpy(mxGetPr(out[2]), h.history, 2 * (size_t)h.iterates * sizeof *h.history);
}
