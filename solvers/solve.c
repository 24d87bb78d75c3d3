/* rsmar_solve: one solve with an operator, from the call to the verdict. */
#include "krylov/plan.h"
#include "pinv/operator.h"
#include "pinv/sizes.h"

#include <stdlib.h>
#include <string.h>

rsmar_setup *rsmar_setup_new(void)
{
    return calloc(1, sizeof(rsmar_setup));
}

void rsmar_setup_free(rsmar_setup *setup)
{
    if (setup)
        operator_state_free(&setup->state);
    free(setup);
}

/* Returns false if the method that was named should run as it is. */
static bool run_pipeline(rsmar_setup *s, job *j, const system_vectors *v, rsmar_result *result)
{
    operator_state *const state = &s->state;
    const findings *const found = &j->columns.findings;
    /* Processes hold different amounts, and so can only plan with rsmar_memory_needed. */
    s->work.limit = s->work.global_sum ? 0 : (double)s->options.max_memory;
    const bool has_run = solve_operator(state, j);
    s->work.limit = 0;
    if (forgive_limit(&s->work)) {
        operator_state_free(state);
        batch_start(&j->columns, &s->a);
        give_up(j->columns.column->stop = OUT_OF_MEMORY, result);
        return true;
    }
    if (!state->has_checked_given)
        state->given_warnings = check_given_vectors(&s->a, &s->options, found->spectrum.nullity);
    state->has_checked_given = true;
    if (has_run)
        judge_solution(&s->a, v, found, j->columns.column[0], &s->options, result);
    if (state->quiet.a && !v->surer) /* that is the nullity of another matrix */
        result->nullity = -1;
    return has_run;
}

static void run(rsmar_setup *s, job *j, const reference *surer, rsmar_result *result)
{
    const system_vectors v = {j->columns.b, j->columns.x0, j->columns.x, surer};
    const bool needs_pipeline = route_of(&s->options, false) == BY_PIPELINE;
    const bool has_pipeline = needs_pipeline && !j->is_stopped;
    if (surer)
        vector_scale(surer->space, surer->x, j->b_scale[0] / j->a_scale);
    j->columns.monitor.diagnostics =
        s->options.method && !needs_pipeline ? s->options.diagnostics : NULL;
    if (!failed(&s->work) && (!has_pipeline || !run_pipeline(s, j, &v, result)))
        run_named_method(j, &v, result);
    result->warnings |= has_pipeline ? s->state.given_warnings : 0;
    if (has_pipeline && s->options.precondition && strcmp(result->preconditioner, "user") != 0)
        result->warnings |= RSMAR_WARNING_PRECONDITIONER_UNUSED;
    if (failed(&s->work) || (j->is_stopped && (!result->converged || needs_pipeline)))
        give_up(failed(&s->work) ? FAULT : INTERRUPTED, result);
}

void setup_open(rsmar_setup *s, int64_t rows, int64_t columns)
{
    workspace_start(&s->work, &s->options);
    map_start(&s->a, &s->work, rows, columns);
}

rsmar_status setup_solve(rsmar_setup *s, double a_scale, const double *b, double *x,
                         const reference *surer, rsmar_result *result)
{
    SCOPED_ARENA(memory, &s->work);
    const rsmar_options *const o = &s->options;
    job j = {&s->a, a_scale, &s->options, {1}};
    rsmar_status status = RSMAR_OK;
    bool is_sound = true;
    if (!failed(&s->work) && o->max_memory > 0 &&
        rsmar_memory_needed(s->a.range.global_n, 1, o) > (double)o->max_memory) {
        vector_load(&s->a.domain, x, o->x0, 1);
        give_up(OUT_OF_MEMORY, result);
    } else if ((status = job_start(&j, b, &memory, result)) == RSMAR_OK) {
        run(s, &j, surer, result);
        is_sound = !failed(&s->work);
        status = job_finish(&j, x, result);
    }
    result->products = s->a.products;
    result->reductions = s->work.reductions;
    if (!is_sound || failed(&s->work)) /* whatever was being set up may be incomplete */
        operator_state_free(&s->state);
    workspace_stop(&s->work);
    return status;
}

static void multiply(void *context, side from, const double *x, double *y)
{
    rsmar_setup *const s = context;
    if ((from == RIGHT ? s->user->apply : s->user->apply_transpose)(s->user->context, x, y) != 0)
        note_fault(&s->work, FAULT_OPERATOR);
}

rsmar_status rsmar_solve(const rsmar_operator *a, const double *b, double *x,
                         const rsmar_options *options, rsmar_result *result)
{
    if (!result)
        return RSMAR_ERROR_ARGUMENT;
    rsmar_setup own = {0};
    rsmar_setup *const s = options && options->setup ? options->setup : &own;
    s->options = options_of_call(options);
    *result = blank_result(s->options.method);
    const char *misuse =
        a && a->apply ? fault_in_size(a) : "the operator, or its apply function, is NULL";
    if (misuse)
        return refuse_call(result, RSMAR_ERROR_ARGUMENT, misuse);
    s->user = a;
    s->a = (linear_map){multiply, s, a->apply_transpose != NULL, a->structure};
    setup_open(s, a->rows, a->columns);
    if (!failed(&s->work) && (misuse = fault_in_call(&s->a, &s->options, b, x, false))) {
        workspace_stop(&s->work);
        return refuse_call(result, RSMAR_ERROR_ARGUMENT, misuse);
    }
    const rsmar_status status = setup_solve(s, 1, b, x, NULL, result);
    operator_state_free(&own.state);
    return status;
}
