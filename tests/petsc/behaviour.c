/* The plug-in, linked and registered by hand, on a shell matrix. Rank 1 of several has no rows.
 * A is diagonal, with entries i mod 5, so A^+ b is known. Any failed check exits nonzero. */
#include "require.h"

enum { ROWS = 20 };

typedef struct {
    KSP ksp;
    Vec diagonal, b, x, expected;
    int products_until_failure, monitored;
} fixture;

static PetscErrorCode multiply(Mat a, Vec x, Vec y)
{
    fixture *f = NULL;
    PetscCall(MatShellGetContext(a, &f));
    PetscCheck(f->products_until_failure-- != 0, PETSC_COMM_SELF, PETSC_ERR_USER, "planted");
    return VecPointwiseMult(y, f->diagonal, x);
}

static PetscErrorCode watch(KSP ksp, PetscInt step, PetscReal norm, void *context)
{
    fixture *const f = context;
    Vec r = NULL;
    PetscReal true_norm = 0;
    PetscCall(KSPBuildResidual(ksp, NULL, NULL, &r));
    PetscCall(VecNorm(r, NORM_2, &true_norm));
    REQUIRE(step == f->monitored++ && PetscAbs(norm - true_norm) <= 1e-12 * (1 + norm));
    return VecDestroy(&r);
}

static PetscErrorCode set_up(fixture *f, int rank)
{
    const PetscInt rows = rank == 1 ? 0 : ROWS;
    Mat a = NULL;
    PC pc = NULL;
    PetscInt first = 0;
    PetscCall(MatCreateShell(PETSC_COMM_WORLD, rows, rows, PETSC_DECIDE, PETSC_DECIDE, f, &a));
    PetscCall(MatShellSetOperation(a, MATOP_MULT, (operation)multiply));
    PetscCall(MatShellSetOperation(a, MATOP_MULT_TRANSPOSE, (operation)multiply));
    PetscCall(MatCreateVecs(a, &f->x, &f->b));
    PetscCall(MatCreateVecs(a, &f->expected, &f->diagonal));
    PetscCall(VecGetOwnershipRange(f->x, &first, NULL));
    for (PetscInt i = first; i < first + rows; i++) {
        PetscCall(VecSetValue(f->diagonal, i, i % 5, INSERT_VALUES));
        PetscCall(VecSetValue(f->expected, i, i % 5 ? 1.0 / (i % 5) : 0, INSERT_VALUES));
    }
    PetscCall(assemble(f->diagonal));
    PetscCall(assemble(f->expected));
    PetscCall(VecSet(f->b, 1));
    PetscCall(KSPCreate(PETSC_COMM_WORLD, &f->ksp));
    PetscCall(KSPSetOperators(f->ksp, a, a));
    PetscCall(KSPGetPC(f->ksp, &pc));
    PetscCall(PCSetType(pc, PCNONE));
    return KSPSetFromOptions(f->ksp);
}

static PetscErrorCode solve(const fixture *f, KSPConvergedReason expected)
{
    KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
    PetscReal error = 0;
    PetscCall(KSPSolve(f->ksp, f->b, f->x));
    PetscCall(KSPGetConvergedReason(f->ksp, &reason));
    PetscCall(VecAXPY(f->x, -1, f->expected));
    PetscCall(VecNorm(f->x, NORM_2, &error));
    REQUIRE(reason == expected && (error < 1e-9) == (reason > 0));
    return 0;
}

static PetscErrorCode check_solves(fixture *f)
{
    PetscCall(solve(f, LEAST_SQUARES));
    PetscCall(KSPMonitorSet(f->ksp, watch, f, NULL));
    PetscCall(solve(f, LEAST_SQUARES));
    REQUIRE(f->monitored >= 5);
    PetscCall(KSPMonitorCancel(f->ksp));

    /* The guess keeps its part in the null space. */
    PetscCall(VecPointwiseMult(f->x, f->diagonal, f->expected));
    PetscCall(VecAYPX(f->x, -1, f->b));
    PetscCall(VecAXPY(f->expected, 1, f->x));
    PetscCall(VecSet(f->x, 1));
    PetscCall(KSPSetInitialGuessNonzero(f->ksp, PETSC_TRUE));
    PetscCall(solve(f, LEAST_SQUARES));

    PetscCall(VecPointwiseMult(f->b, f->diagonal, f->expected));
    PetscCall(VecSet(f->x, 1));
    PetscCall(solve(f, KSP_CONVERGED_RTOL));
    PetscCall(KSPSetTolerances(f->ksp, 0, 0, PETSC_DEFAULT, 2));
    return solve(f, KSP_DIVERGED_ITS);
}

int main(int argc, char **argv)
{
    fixture f = {.products_until_failure = -1};
    int rank = 0;
    PetscInt failing_product = -1;
    PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
    PetscCall(rsmar_petsc_register());
    PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
    PetscCall(PetscOptionsGetInt(NULL, NULL, "-failing_product", &failing_product, NULL));
    PetscCall(set_up(&f, rank));
    if (failing_product < 0) {
        PetscCall(check_solves(&f));
    } else {
        f.products_until_failure = rank == 0 ? failing_product : -1;
        PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
        const PetscErrorCode error = KSPSolve(f.ksp, f.b, f.x);
        PetscCall(PetscPopErrorHandler());
        REQUIRE(error != 0);
    }
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "all as expected\n"));
    return PetscFinalize();
}
