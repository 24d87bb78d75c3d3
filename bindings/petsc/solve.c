/* KSPSolve through rsmar_solve: MatMult is the operator, PCApply the preconditioner, and
 * MPI_Allreduce the global sum. */
#include "null_spaces.h"
#include "transpose.h"
#include "vectors.h"

typedef struct {
    KSP ksp;
    Mat a;
    Vec like_x, like_b; /* these two lend their layout to librsmar's arrays */
    Vec shown, residual;
    Vec x, b;
    MatNullSpace null_space[2];
    double *null_vectors[2];
    bool tests_each_step; /* else librsmar applies the threshold of PETSc's default test */
    PetscErrorCode error; /* the first on this rank */
} session;

static int noted(session *s, PetscErrorCode error)
{
    s->error = s->error ? s->error : error;
    return error != 0;
}

typedef enum { OPERATOR, PRECONDITIONER } factor;

static PetscErrorCode call_petsc(const session *s, factor which, bool transposed, Vec in, Vec out)
{
    if (which == OPERATOR)
        return (transposed ? KSP_MatMultTranspose : KSP_MatMult)(s->ksp, s->a, in, out);
    /* KSP_PCApply would take off a null space that has not been checked. */
    return (transposed != (bool)s->ksp->transpose_solve ? PCApplyTranspose : PCApply)(s->ksp->pc,
                                                                                      in, out);
}

static int multiply(session *s, factor which, bool transposed, const double *x, double *y)
{
    const bool from_b = transposed != (which == PRECONDITIONER);
    Vec in = from_b ? s->like_b : s->like_x;
    Vec out = from_b ? s->like_x : s->like_b;
    if (noted(s, window_open(in, x)) || noted(s, window_open(out, y)))
        return 1;
    const int failed = noted(s, call_petsc(s, which, transposed, in, out));
    return noted(s, window_close(in, NULL)) | noted(s, window_close(out, y)) | failed;
}

static int apply(void *context, const double *x, double *y)
{
    return multiply(context, OPERATOR, false, x, y);
}

static int apply_transpose(void *context, const double *x, double *y)
{
    return multiply(context, OPERATOR, true, x, y);
}

static int precondition(void *context, const double *x, double *y)
{
    return multiply(context, PRECONDITIONER, false, x, y);
}

static int precondition_transpose(void *context, const double *x, double *y)
{
    return multiply(context, PRECONDITIONER, true, x, y);
}

static int global_sum(void *context, double *values, int64_t count)
{
    const session *const s = context;
    return MPI_Allreduce(MPI_IN_PLACE, values, (int)count, MPI_DOUBLE, MPI_SUM,
                         PetscObjectComm((PetscObject)s->ksp)) != MPI_SUCCESS;
}

/* Every rank makes every collective call, whatever has failed on it. */
static void measure(session *s, Vec x)
{
    noted(s, KSP_MatMult(s->ksp, s->a, x, s->residual));
    noted(s, VecAYPX(s->residual, -1, s->ksp->vec_rhs));
    noted(s, VecNorm(s->residual, NORM_2, &s->ksp->rnorm));
}

static void report_step(session *s, int64_t step, bool tests)
{
    KSP ksp = s->ksp;
    ksp->its = (PetscInt)step;
    noted(s, KSPLogResidualHistory(ksp, ksp->rnorm));
    noted(s, KSPMonitor(ksp, ksp->its, ksp->rnorm));
    if (tests)
        noted(s, ksp->converged(ksp, ksp->its, ksp->rnorm, &ksp->reason, ksp->cnvP));
}

static int monitor(void *context, const rsmar_iterate *iterate)
{
    session *const s = context;
    adapter *const a = s->ksp->data;
    if (iterate->iteration == 0) /* step_zero has reported it */
        return 0;
    noted(s, window_open(s->shown, iterate->x));
    measure(s, s->shown);
    a->iterate = s->shown;
    report_step(s, iterate->iteration, s->tests_each_step);
    a->iterate = NULL;
    noted(s, window_close(s->shown, NULL));
    return s->error || s->ksp->reason != KSP_CONVERGED_ITERATING;
}

/* Whether the convergence test is more than a comparison of ||r|| with ksp->ttol. */
static bool has_special_test(KSP ksp)
{
    const double default_divtol = 1e4;
#if PETSC_VERSION_GE(3, 20, 0)
    if (ksp->min_it > 0)
        return true;
#endif
    return ksp->converged != KSPConvergedDefault || ksp->chknorm >= 0 ||
           ksp->divtol != default_divtol || ksp->normtype == KSP_NORM_NONE ||
           ((const KSPConvergedDefaultCtx *)ksp->cnvP)->convmaxits;
}

/* As in any KSP, the test sees step 0 first, and sets its threshold there. */
static PetscErrorCode step_zero(session *s)
{
    KSP ksp = s->ksp;
    if (ksp->guess_zero)
        noted(s, VecNorm(ksp->vec_rhs, NORM_2, &ksp->rnorm));
    else
        measure(s, ksp->vec_sol);
    ksp->its = 0;
    if (PetscIsInfOrNanReal(ksp->rnorm))
        ksp->reason = KSP_DIVERGED_NANORINF;
    else
        report_step(s, 0, true);
    double failures = s->error != 0;
    PetscCheck(!global_sum(s, &failures, 1) && failures == 0, PETSC_COMM_SELF,
               s->error ? s->error : PETSC_ERR_LIB, "librsmar: step 0 failed");
    return 0;
}

static bool scales_diagonally(KSP ksp)
{
#if PETSC_VERSION_LT(3, 26, 0)
    return ksp->dscale;
#else
    (void)ksp;
    return false;
#endif
}

PetscErrorCode adapter_set_up(KSP ksp)
{
    PetscBool is_eisenstat = PETSC_FALSE;
    PetscCall(PetscObjectTypeCompare((PetscObject)ksp->pc, PCEISENSTAT, &is_eisenstat));
    PetscCheck(
        !is_eisenstat && !scales_diagonally(ksp), PetscObjectComm((PetscObject)ksp), PETSC_ERR_SUP,
        "KSP type %s cannot give A^+ b once Eisenstat's trick or -ksp_diagonal_scale has replaced "
        "the system: use -pc_type sor or jacobi",
        ((PetscObject)ksp)->type_name);
    return 0;
}

static PetscErrorCode add_preconditioner(session *s, const rsmar_operator *a, rsmar_options *o)
{
    PetscBool is_none = PETSC_FALSE;
    bool is_useful = false;
    PetscCall(PetscObjectTypeCompare((PetscObject)s->ksp->pc, PCNONE, &is_none));
    if (!is_none && a->structure != RSMAR_SYMMETRIC && a->apply_transpose)
        PetscCall(has_useful_transpose(s->ksp->pc, s->a, s->shown, &is_useful));
    o->precondition = is_none ? NULL : precondition;
    o->precondition_transpose = is_useful ? precondition_transpose : NULL;
    return 0;
}

static PetscErrorCode add_null_spaces(session *s, const rsmar_operator *a, rsmar_options *o)
{
    for (int i = 0; i < 2; i++)
        PetscCall(PetscFree(s->null_vectors[i]));
    PetscCall(
        null_vectors(s->null_space[0], (PetscInt)a->columns, &s->null_vectors[0], &o->null_count));
    PetscCall(null_vectors(s->null_space[1], (PetscInt)a->rows, &s->null_vectors[1],
                           &o->left_null_count));
    o->null_space = s->null_vectors[0];
    o->left_null_space = s->null_vectors[1];
    o->setup = ((adapter *)s->ksp->data)->kept.setup;
    return 0;
}

static PetscErrorCode describe_operator(session *s, rsmar_operator *a)
{
    PetscInt rows = 0;
    PetscInt columns = 0;
    PetscBool has_transpose = PETSC_FALSE;
    PetscBool is_known = PETSC_FALSE;
    PetscBool is_symmetric = PETSC_FALSE;
    PetscCall(VecGetLocalSize(s->like_b, &rows));
    PetscCall(VecGetLocalSize(s->like_x, &columns));
    PetscCall(MatHasOperation(s->a, s->ksp->transpose_solve ? MATOP_MULT : MATOP_MULT_TRANSPOSE,
                              &has_transpose));
    PetscCall(MatIsSymmetricKnown(s->a, &is_known, &is_symmetric));
    *a = (rsmar_operator){rows,
                          columns,
                          apply,
                          s,
                          has_transpose ? apply_transpose : NULL,
                          is_known && is_symmetric ? RSMAR_SYMMETRIC : RSMAR_STRUCTURE_UNKNOWN};
    return 0;
}

static rsmar_options options_for(session *s, PetscMPIInt ranks, const double *x)
{
    KSP ksp = s->ksp;
    rsmar_options o = ((adapter *)ksp->data)->options;
    o.x0 = ksp->guess_zero ? NULL : x;
    o.absolute_tolerance = s->tests_each_step ? 0 : ksp->ttol;
    o.max_iterations = ksp->max_it;
    o.monitor = ksp->numbermonitors > 0 || ksp->res_hist || s->tests_each_step ? monitor : NULL;
    o.global_sum = ranks > 1 ? global_sum : NULL;
    o.monitor_context = o.global_sum_context = o.precondition_context = s;
    return o;
}

static KSPConvergedReason reason_for(KSP ksp, const rsmar_result *r)
{
    if (ksp->reason != KSP_CONVERGED_ITERATING)
        return ksp->reason;
    switch (r->stop) {
    case RSMAR_STOP_SOLVED:
    case RSMAR_STOP_DISCREPANCY:
        return r->residual <= ksp->abstol ? KSP_CONVERGED_ATOL : KSP_CONVERGED_RTOL;
    case RSMAR_STOP_LEAST_SQUARES:
    case RSMAR_STOP_DRAZIN:
        return KSP_CONVERGED_RTOL_NORMAL_EQUATIONS;
    case RSMAR_STOP_ITERATION_LIMIT:
        return KSP_DIVERGED_ITS;
    case RSMAR_STOP_NOT_RANGE_SYMMETRIC:
        return KSP_DIVERGED_NONSYMMETRIC;
    case RSMAR_STOP_PRECONDITIONER:
        return KSP_DIVERGED_PC_FAILED;
    case RSMAR_STOP_NOT_FINITE:
        return KSP_DIVERGED_NANORINF;
    default:
        return KSP_DIVERGED_BREAKDOWN;
    }
}

static PetscErrorCode run(session *s)
{
    static double nothing; /* a rank with no rows has no array, but must still say it has an x0 */
    KSP ksp = s->ksp;
    MPI_Comm comm = PetscObjectComm((PetscObject)ksp);
    rsmar_result *const result = &((adapter *)ksp->data)->result;
    rsmar_operator a;
    PetscMPIInt ranks = 0;
    double *b = NULL;
    double *x = NULL;
    PetscCall(describe_operator(s, &a));
    PetscCallMPI(MPI_Comm_size(comm, &ranks));
    /* Monitors use the user's two vectors meanwhile, and a nest lends its array only once. */
    PetscCall(VecCopy(ksp->vec_rhs, s->b));
    PetscCall(VecCopy(ksp->vec_sol, s->x));
    PetscCall(VecGetArray(s->b, &b));
    PetscCall(VecGetArray(s->x, &x));
    rsmar_options options = options_for(s, ranks, x ? x : &nothing);
    PetscCall(add_preconditioner(s, &a, &options));
    PetscCall(add_null_spaces(s, &a, &options));
    const rsmar_status status = rsmar_solve(&a, b, x, &options, result);
    PetscCall(VecRestoreArray(s->x, &x));
    PetscCall(VecRestoreArray(s->b, &b));
    double failures = s->error != 0;
    PetscCheck(!global_sum(s, &failures, 1), comm, PETSC_ERR_MPI, "MPI_Allreduce failed");
    PetscCheck(status == RSMAR_OK && failures == 0, PETSC_COMM_SELF,
               s->error ? s->error : PETSC_ERR_LIB, "librsmar: %s",
               status == RSMAR_OK ? "a monitor failed" : result->message);
    ksp->its = (PetscInt)result->iterations;
    ksp->rnorm = result->residual;
    ksp->reason = reason_for(ksp, result);
    return print_warnings(ksp);
}

static bool was_misinformed(const session *s)
{
    return ((adapter *)s->ksp->data)->result.warnings & RSMAR_WARNING_WRONG_NULL_SPACE;
}

/* A null space may also be given as a function, which only PETSc can apply. */
static PetscErrorCode correct_guess(session *s)
{
    KSP ksp = s->ksp;
    MatNullSpace null_space = s->null_space[0];
    if (!null_space || was_misinformed(s))
        return VecCopy(s->x, ksp->vec_sol);
    PetscCall(VecAXPY(s->x, -1, ksp->vec_sol));
    PetscCall(MatNullSpaceRemove(null_space, s->x));
    return VecAXPY(ksp->vec_sol, 1, s->x);
}

/* KSPSolve has taken off b what it was told is null, so the solve starts again from all of b. */
static PetscErrorCode run_on_whole_b(session *s)
{
    KSP ksp = s->ksp;
    Vec projected = ksp->vec_rhs;
    Vec whole = ((adapter *)ksp->data)->whole_b;
    PetscCheck(whole, PetscObjectComm((PetscObject)ksp), PETSC_ERR_ARG_WRONG,
               "the transpose null space is wrong, and KSPSolve has already taken it off b");
    ksp->reason = KSP_CONVERGED_ITERATING;
    ksp->vec_rhs = whole;
    const PetscErrorCode error = run(s);
    ksp->vec_rhs = projected;
    return error;
}

static PetscErrorCode solve(session *s)
{
    PetscCall(step_zero(s));
    if (s->ksp->reason != KSP_CONVERGED_ITERATING)
        return print_warnings(s->ksp);
    PetscCall(run(s));
    if (was_misinformed(s) && s->null_space[1])
        PetscCall(run_on_whole_b(s));
    return correct_guess(s);
}

PetscErrorCode adapter_solve(KSP ksp)
{
    enum { VECTORS = 6 };
    session s = {.ksp = ksp, .tests_each_step = has_special_test(ksp)};
    Vec *const vectors[VECTORS] = {&s.like_x, &s.like_b, &s.shown, &s.residual, &s.x, &s.b};
    PetscCall(adapter_set_up(ksp));
    PetscCall(PCGetOperators(ksp->pc, &s.a, NULL));
    PetscCall(null_spaces_of(ksp, s.a, s.null_space));
    PetscCall(recall_operator(ksp, s.a));
    for (int i = 0; i < VECTORS; i++)
        PetscCall(VecDuplicate(i % 2 ? ksp->vec_rhs : ksp->vec_sol, vectors[i]));
    ksp->reason = KSP_CONVERGED_ITERATING;
    ((adapter *)ksp->data)->result = (rsmar_result){0};
    const PetscErrorCode error = solve(&s);
    ((adapter *)ksp->data)->whole_b = NULL;
    for (int i = 0; i < 2; i++)
        PetscCall(PetscFree(s.null_vectors[i]));
    for (int i = 0; i < VECTORS; i++)
        PetscCall(VecDestroy(vectors[i]));
    return error;
}
