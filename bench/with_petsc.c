/* Solves a generated system with any KSP, and prints the seconds, ||r|| / ||b||, the iterations and
 * the reason.
 *
 *   -m M, -laplacian, -inconsistent   the system (default: convection-diffusion, consistent)
 *   -file F.mat                       or its variables A and b, and x for the error
 *   -told, -block_size B              give PETSc the null spaces Z and W in that file
 *   -history                          build x and its residual at every step
 *   -error                            also print the error against A^+ b from a sparse QR */
#include "bench/system.h"
#include "problems/formats/formats.h"

#include <petscksp.h>

static PetscErrorCode distribute(const problem *p, Mat *a)
{
    const rsmar_csr *const m = &p->a.csr;
    const PetscInt n = (PetscInt)m->rows;
    PetscInt first = 0;
    PetscInt last = 0;
    PetscInt width = 0;
    PetscInt block_size = 1;
    for (PetscInt i = 0; i < n; i++)
        width = PetscMax(width, (PetscInt)(m->row_start[i + 1] - m->row_start[i]) + 1);
    PetscCall(PetscOptionsGetInt(NULL, NULL, "-block_size", &block_size, NULL));
    PetscCall(MatCreateAIJ(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, n, n, width, NULL, width,
                           NULL, a));
    PetscCall(MatSetBlockSize(*a, block_size));
    PetscCall(MatGetOwnershipRange(*a, &first, &last));
    for (PetscInt i = first; i < last; i++) {
        PetscCall(MatSetValue(*a, i, i, 0, INSERT_VALUES)); /* factorisations need the diagonal */
        for (int64_t k = m->row_start[i]; k < m->row_start[i + 1]; k++)
            PetscCall(MatSetValue(*a, i, m->column[k], m->value[k], INSERT_VALUES));
    }
    PetscCall(MatAssemblyBegin(*a, MAT_FINAL_ASSEMBLY));
    return MatAssemblyEnd(*a, MAT_FINAL_ASSEMBLY);
}

static PetscErrorCode fill(Vec v, const double *values)
{
    PetscInt first = 0;
    PetscInt last = 0;
    double *own = NULL;
    PetscCall(VecGetOwnershipRange(v, &first, &last));
    PetscCall(VecGetArray(v, &own));
    PetscCall(PetscArraycpy(own, values + first, last - first));
    return VecRestoreArray(v, &own);
}

static PetscErrorCode build_residual(KSP ksp, PetscInt step, PetscReal estimate, void *context)
{
    (void)step, (void)estimate;
    Vec *const work = context;
    Vec r = NULL;
    PetscReal norm = 0;
    PetscCall(KSPBuildResidual(ksp, work[0], work[1], &r));
    return VecNorm(r, NORM_2, &norm);
}

static bool has_option(const char *name)
{
    PetscBool given = PETSC_FALSE;
    return PetscOptionsHasName(NULL, NULL, name, &given) == 0 && given;
}

/* Prints ||v - reference|| / ||reference||, and overwrites v. */
static PetscErrorCode print_distance(Vec v, Vec reference)
{
    PetscReal distance = 0;
    PetscReal length = 0;
    PetscCall(VecAXPY(v, -1, reference));
    PetscCall(VecNorm(v, NORM_2, &distance));
    PetscCall(VecNorm(reference, NORM_2, &length));
    return PetscPrintf(PETSC_COMM_WORLD, " %g", distance / length);
}

static PetscErrorCode solve(Mat a, Vec *v, const double *solution)
{
    enum { X, B, WORK };
    KSP ksp = NULL;
    PetscInt iterations = 0;
    const char *reason = NULL;
    PetscCall(KSPCreate(PETSC_COMM_WORLD, &ksp));
    PetscCall(KSPSetOperators(ksp, a, a));
    PetscCall(KSPSetFromOptions(ksp));
    if (has_option("-history"))
        PetscCall(KSPMonitorSet(ksp, build_residual, v + WORK, NULL));
    PetscCallMPI(MPI_Barrier(PETSC_COMM_WORLD));
    const double started = MPI_Wtime();
    PetscCall(KSPSolve(ksp, v[B], v[X]));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%g", MPI_Wtime() - started));
    PetscCall(MatMult(a, v[X], v[WORK]));
    PetscCall(print_distance(v[WORK], v[B]));
    PetscCall(KSPGetIterationNumber(ksp, &iterations));
    PetscCall(KSPGetConvergedReasonString(ksp, &reason));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, " %" PetscInt_FMT " %s", iterations, reason));
    if (solution) {
        PetscCall(fill(v[WORK], solution));
        PetscCall(print_distance(v[X], v[WORK]));
    }
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "\n"));
    return KSPDestroy(&ksp);
}

static const double *variable(pool *memory, const char *path, const char *name, int64_t column,
                              int64_t n)
{
    error e;
    const double *const v = read_vector(memory, path, (selection){A_VECTOR, name, column}, n, &e);
    if (!v)
        exit((int)error_print(&e));
    return v;
}

/* The columns of the variable must be orthonormal. */
static PetscErrorCode read_null_space(const char *path, const char *name, Vec model,
                                      MatNullSpace *space)
{
    SCOPED_POOL(memory);
    matrix z;
    error e;
    Vec *list = NULL;
    PetscCheck(read_matrix(&memory, path, (selection){A_VECTOR, name}, &z, &e), PETSC_COMM_SELF,
               PETSC_ERR_USER, "%s", e.message);
    const PetscInt count = (PetscInt)z.csr.columns;
    PetscCall(VecDuplicateVecs(model, count, &list));
    for (PetscInt k = 0; k < count; k++)
        PetscCall(fill(list[k], variable(&memory, path, name, k + 1, z.csr.rows)));
    PetscCall(MatNullSpaceCreate(PETSC_COMM_WORLD, PETSC_FALSE, count, list, space));
    return VecDestroyVecs(count, &list);
}

static PetscErrorCode tell_null_space(Mat a, const char *path, Vec model)
{
    MatNullSpace right = NULL;
    MatNullSpace left = NULL;
    PetscCall(read_null_space(path, "Z", model, &right));
    PetscCall(read_null_space(path, "W", model, &left));
    PetscCall(MatSetNullSpace(a, right));
    PetscCall(MatSetNearNullSpace(a, right));
    PetscCall(MatSetTransposeNullSpace(a, left));
    PetscCall(MatNullSpaceDestroy(&right));
    return MatNullSpaceDestroy(&left);
}

static const double *load_system(pool *memory, const char *path, problem *p)
{
    PetscInt m = 100;
    error e;
    if (*path && !read_matrix(memory, path, (selection){THE_MATRIX, "A"}, &p->a, &e))
        exit((int)error_print(&e));
    if (*path)
        return variable(memory, path, "b", 0, p->a.csr.rows);
    (void)PetscOptionsGetInt(NULL, NULL, "-m", &m, NULL);
    return build_system(memory,
                        has_option("-laplacian") ? &neumann_laplacian : &convection_diffusion, m,
                        has_option("-inconsistent") ? RHS_INCONSISTENT : RHS_CONSISTENT, p);
}

int main(int argc, char **argv)
{
    SCOPED_POOL(memory);
    char path[PETSC_MAX_PATH_LEN] = "";
    problem p;
    Mat a = NULL;
    Vec model = NULL;
    Vec *list = NULL;
    PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
    PetscCall(PetscOptionsGetString(NULL, NULL, "-file", path, sizeof path, NULL));
    const double *const b = load_system(&memory, path, &p);
    PetscCall(distribute(&p, &a));
    PetscCall(MatCreateVecs(a, &model, NULL));
    PetscCall(VecDuplicateVecs(model, 4, &list));
    PetscCall(fill(list[1], b));
    if (has_option("-told"))
        PetscCall(tell_null_space(a, path, model));
    const double *const solution = !has_option("-error") ? NULL
                                   : *path
                                       ? variable(&memory, path, "x", 0, p.a.csr.rows)
                                       : account_solve(account_new(&memory, &p.a, 0), b, NULL).x;
    PetscCall(solve(a, list, solution));
    PetscCall(VecDestroyVecs(4, &list));
    PetscCall(VecDestroy(&model));
    PetscCall(MatDestroy(&a));
    return PetscFinalize();
}
