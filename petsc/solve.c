/* KSPSolve through rsmar_solve: MatMult is the operator, and MPI_Allreduce the global sum. */
#include "adapter.h"

typedef struct {
    KSP ksp;
    Mat a;
    Vec like_x, like_b; /* these two lend their layout to librsmar's arrays */
    Vec shown, residual;
    bool has_own_test;
    PetscErrorCode error; /* the first on this rank */
} session;

static int noted(session *s, PetscErrorCode error)
{
    s->error = s->error ? s->error : error;
    return error != 0;
}

/* A product that fails leaves PETSc's read lock on its input. */
static PetscErrorCode give_back(Vec v)
{
    PetscInt locks = 0;
    PetscCall(VecLockGet(v, &locks));
    for (; locks > 0; locks--)
        PetscCall(VecLockReadPop(v));
    return VecResetArray(v);
}

static int multiply(session *s, bool transposed, const double *x, double *y)
{
    Vec in = transposed ? s->like_b : s->like_x;
    Vec out = transposed ? s->like_x : s->like_b;
    if (noted(s, VecPlaceArray(in, x)) || noted(s, VecPlaceArray(out, y)))
        return 1;
    const int failed =
        noted(s, (transposed ? KSP_MatMultTranspose : KSP_MatMult)(s->ksp, s->a, in, out));
    return noted(s, give_back(in)) | noted(s, give_back(out)) | failed;
}

static int apply(void *context, const double *x, double *y)
{
    return multiply(context, false, x, y);
}

static int apply_transpose(void *context, const double *x, double *y)
{
    return multiply(context, true, x, y);
}

static int global_sum(void *context, double *values, int64_t count)
{
    const session *const s = context;
    return MPI_Allreduce(MPI_IN_PLACE, values, (int)count, MPI_DOUBLE, MPI_SUM,
                         PetscObjectComm((PetscObject)s->ksp)) != MPI_SUCCESS;
}

/* Every rank makes every collective call, whatever has failed on it. */
static int monitor(void *context, const rsmar_iterate *iterate)
{
    session *const s = context;
    KSP ksp = s->ksp;
    adapter *const a = ksp->data;
    noted(s, VecPlaceArray(s->shown, iterate->x));
    noted(s, KSP_MatMult(ksp, s->a, s->shown, s->residual));
    noted(s, VecAYPX(s->residual, -1, ksp->vec_rhs));
    noted(s, VecNorm(s->residual, NORM_2, &ksp->rnorm));
    ksp->its = (PetscInt)iterate->iteration;
    a->iterate = s->shown;
    noted(s, KSPLogResidualHistory(ksp, ksp->rnorm));
    noted(s, KSPMonitor(ksp, ksp->its, ksp->rnorm));
    if (s->has_own_test)
        noted(s, ksp->converged(ksp, ksp->its, ksp->rnorm, &ksp->reason, ksp->cnvP));
    a->iterate = NULL;
    noted(s, give_back(s->shown));
    return s->error || ksp->reason != KSP_CONVERGED_ITERATING;
}

PetscErrorCode adapter_set_up(KSP ksp)
{
    PetscBool is_none = PETSC_FALSE;
    PetscCall(PetscObjectTypeCompare((PetscObject)ksp->pc, PCNONE, &is_none));
    PetscCheck(is_none && !ksp->dscale, PetscObjectComm((PetscObject)ksp), PETSC_ERR_SUP,
               "KSP type %s takes no preconditioner or diagonal scaling, which would change the "
               "solution that is found: pass -pc_type none",
               ((PetscObject)ksp)->type_name);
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
    o.tolerance = s->has_own_test ? 0 : ksp->rtol;
    o.absolute_tolerance = s->has_own_test ? 0 : ksp->abstol;
    o.max_iterations = ksp->max_it;
    o.monitor = ksp->numbermonitors > 0 || ksp->res_hist || s->has_own_test ? monitor : NULL;
    o.global_sum = ranks > 1 ? global_sum : NULL;
    o.monitor_context = o.global_sum_context = s;
    return o;
}

static KSPConvergedReason reason_for(KSP ksp, const rsmar_result *r)
{
    if (ksp->reason != KSP_CONVERGED_ITERATING)
        return ksp->reason;
    switch (r->stop) {
    case RSMAR_STOP_SOLVED:
        return r->residual <= ksp->abstol ? KSP_CONVERGED_ATOL : KSP_CONVERGED_RTOL;
    case RSMAR_STOP_LEAST_SQUARES:
    case RSMAR_STOP_DRAZIN:
        return KSP_CONVERGED_RTOL_NORMAL;
    case RSMAR_STOP_ITERATION_LIMIT:
        return KSP_DIVERGED_ITS;
    case RSMAR_STOP_NOT_RANGE_SYMMETRIC:
        return KSP_DIVERGED_NONSYMMETRIC;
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
    const double *b = NULL;
    double *x = NULL;
    PetscCall(describe_operator(s, &a));
    PetscCallMPI(MPI_Comm_size(comm, &ranks));
    PetscCall(VecGetArrayRead(ksp->vec_rhs, &b));
    PetscCall(VecGetArray(ksp->vec_sol, &x));
    const rsmar_options options = options_for(s, ranks, x ? x : &nothing);
    const rsmar_status status = rsmar_solve(&a, b, x, &options, result);
    PetscCall(VecRestoreArray(ksp->vec_sol, &x));
    PetscCall(VecRestoreArrayRead(ksp->vec_rhs, &b));
    double failures = s->error != 0;
    PetscCheck(!global_sum(s, &failures, 1), comm, PETSC_ERR_MPI, "MPI_Allreduce failed");
    PetscCheck(status == RSMAR_OK && failures == 0, PETSC_COMM_SELF,
               s->error ? s->error : PETSC_ERR_LIB, "librsmar: %s",
               status == RSMAR_OK ? "a monitor failed" : result->message);
    ksp->its = (PetscInt)result->iterations;
    ksp->rnorm = result->residual;
    ksp->reason = reason_for(ksp, result);
    return 0;
}

PetscErrorCode adapter_solve(KSP ksp)
{
    session s = {.ksp = ksp, .has_own_test = ksp->converged != KSPConvergedDefault};
    Vec *const vectors[] = {&s.like_x, &s.like_b, &s.shown, &s.residual};
    PetscCall(adapter_set_up(ksp));
    PetscCall(PCGetOperators(ksp->pc, &s.a, NULL));
    for (int i = 0; i < 4; i++)
        PetscCall(VecDuplicate(i % 2 ? ksp->vec_rhs : ksp->vec_sol, vectors[i]));
    ksp->reason = KSP_CONVERGED_ITERATING;
    const PetscErrorCode error = run(&s);
    for (int i = 0; i < 4; i++)
        PetscCall(VecDestroy(vectors[i]));
    return error;
}
