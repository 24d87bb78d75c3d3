#include "bindings/octave/host.h"

#include "bindings/octave/guard.h"
#include "support/progress.h"

#include <string.h>

typedef enum { APPLY, TRANSPOSE, PRECONDITION, PRECONDITION_TRANSPOSE, MEASURE, IDLE } role;

typedef struct {
    host *h;
    role role;
    const double *x; /* NULL for a function of nothing */
    int64_t x_count;
    double *y;
    int64_t y_count;
} request;

static void evaluate(void *context)
{
    static const char *const names[] = {"A", "transpose", "M", "M", "A"};
    const request *const r = context;
    mxArray *in[] = {mxGetCell(r->h->functions, r->role),
                     mxCreateDoubleMatrix((mwSize)r->x_count, 1, mxREAL)};
    mxArray *out = NULL;
    if (r->x_count > 0)
        memcpy(mxGetPr(in[1]), r->x, (size_t)r->x_count * sizeof *r->x);
    mexCallMATLAB(1, &out, r->x ? 2 : 1, in, "feval");
    if (r->x && (mxIsComplex(out) || (int64_t)mxGetNumberOfElements(out) != r->y_count))
        mexErrMsgIdAndTxt("rsmar:input", "%s must be linear, and return a column that fits b",
                          names[r->role]);
    if (r->x && r->y_count > 0)
        memcpy(r->y, mxGetPr(out), (size_t)r->y_count * sizeof *r->y);
    mxDestroyArray(out);
    mxDestroyArray(in[1]);
}

static int attempt(void (*work)(void *), request r)
{
    if (!r.h->thrown)
        r.h->thrown = guarded(work, &r);
    return r.h->thrown != NULL;
}

static int apply(void *context, const double *x, double *y)
{
    host *const h = context;
    return attempt(evaluate, (request){h, APPLY, x, h->columns, y, h->rows});
}

static int apply_transpose(void *context, const double *x, double *y)
{
    host *const h = context;
    return attempt(evaluate, (request){h, TRANSPOSE, x, h->rows, y, h->columns});
}

static int precondition(void *context, const double *x, double *y)
{
    host *const h = context;
    return attempt(evaluate, (request){h, PRECONDITION, x, h->rows, y, h->columns});
}

static int precondition_transpose(void *context, const double *x, double *y)
{
    host *const h = context;
    return attempt(evaluate, (request){h, PRECONDITION_TRANSPOSE, x, h->columns, y, h->rows});
}

/* The history doubles whenever its length is a power of two. */
static void extend_history(void *context)
{
    request *const r = context;
    const int64_t k = r->h->iterates++;
    if ((k & (k - 1)) == 0)
        r->h->history = mxRealloc(r->h->history, (size_t)(4 * k + 2) * sizeof(double));
    r->y = r->h->history + 2 * k;
    evaluate(r);
}

static int monitor(void *context, const rsmar_iterate *iterate)
{
    host *const h = context;
    return attempt(extend_history, (request){h, MEASURE, iterate->x, h->columns, NULL, 2});
}

static int poll_interrupt(void *context, const char *stage)
{
    const double interval = 0.1;
    host *const h = context;
    (void)stage;
    if (seconds_now() < h->last_poll + interval)
        return h->thrown != NULL;
    h->last_poll = seconds_now();
    return attempt(evaluate, (request){h, IDLE});
}

static bool has(const host *h, role r)
{
    return mxIsClass(mxGetCell(h->functions, r), "function_handle");
}

void host_connect(host *h, rsmar_operator *a, rsmar_options *o)
{
    h->rows = a->rows;
    h->columns = a->columns;
    h->last_poll = seconds_now();
    a->apply = apply;
    a->apply_transpose = has(h, TRANSPOSE) ? apply_transpose : NULL;
    o->precondition = has(h, PRECONDITION) ? precondition : NULL;
    o->precondition_transpose = has(h, PRECONDITION_TRANSPOSE) ? precondition_transpose : NULL;
    o->monitor = has(h, MEASURE) ? monitor : NULL;
    o->progress = poll_interrupt;
    a->context = o->precondition_context = o->monitor_context = o->progress_context = h;
}
