/* Solves a generated system with any KSP, and prints the seconds, ||r|| / ||b||, the iterations and
 * the reason.
 *
 *   -m M, -laplacian, -inconsistent   the system (default: convection-diffusion, consistent)
 *   -history                          build x and its residual at every step
 *   -error                            also print the error against A^+ b from a sparse QR */
#include "bench/system.h"
#include "problems/direct.h"

#include <petscksp.h>

static PetscErrorCode distribute(const problem *p, Mat *a)
{
    const rsmar_csr *const m = &p->a.csr;
    const PetscInt n = (PetscInt)m->rows;
    PetscInt first = 0;
    PetscInt last = 0;
    PetscCall(
        MatCreateAIJ(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, n, n, 5, NULL, 4, NULL, a));
    PetscCall(MatGetOwnershipRange(*a, &first, &last));
    for (PetscInt i = first; i < last; i++)
        for (int64_t k = m->row_start[i]; k < m->row_start[i + 1]; k++)
            PetscCall(MatSetValue(*a, i, m->column[k], m->value[k], INSERT_VALUES));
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

int main(int argc, char **argv)
{
    SCOPED_POOL(memory);
    PetscInt m = 100;
    problem p;
    error e;
    Mat a = NULL;
    Vec model = NULL;
    Vec *vectors = NULL;
    PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
    PetscCall(PetscOptionsGetInt(NULL, NULL, "-m", &m, NULL));
    const double *const b =
        build_system(&memory, has_option("-laplacian") ? &neumann_laplacian : &convection_diffusion,
                     m, has_option("-inconsistent") ? RHS_INCONSISTENT : RHS_CONSISTENT, &p);
    PetscCall(distribute(&p, &a));
    PetscCall(MatCreateVecs(a, &model, NULL));
    PetscCall(VecDuplicateVecs(model, 4, &vectors));
    PetscCall(fill(vectors[1], b));
    PetscCall(solve(a, vectors,
                    has_option("-error") ? pseudoinverse_solution(&memory, &p.a, b, &e) : NULL));
    PetscCall(VecDestroyVecs(4, &vectors));
    PetscCall(VecDestroy(&model));
    PetscCall(MatDestroy(&a));
    return PetscFinalize();
}
