/* Null spaces that are right, wrong or not given, on D L with L a ring's Laplacian and D diagonal.
 * b = A x + w, with x normal to the constants and w = D^-1 1, so that A^+ b is that x. */
#include "require.h"

enum { N = 120 };

static double weight(PetscInt i)
{
    return 1.5 + sin((double)i);
}

static PetscErrorCode build(Mat *a, Vec *x, Vec *b)
{
    PetscInt first = 0;
    PetscInt last = 0;
    PetscCall(
        MatCreateAIJ(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, N, N, 3, NULL, 2, NULL, a));
    PetscCall(MatCreateVecs(*a, x, b));
    PetscCall(MatGetOwnershipRange(*a, &first, &last));
    for (PetscInt i = first; i < last; i++) {
        for (PetscInt step = -1; step <= 1; step++)
            PetscCall(
                MatSetValue(*a, i, (i + step + N) % N, weight(i) * (step ? -1 : 2), INSERT_VALUES));
        PetscCall(VecSetValue(*x, i, (double)(i % 5 - 2), INSERT_VALUES));
        PetscCall(VecSetValue(*b, i, 1 / weight(i), INSERT_VALUES));
    }
    PetscCall(MatAssemblyBegin(*a, MAT_FINAL_ASSEMBLY));
    PetscCall(MatAssemblyEnd(*a, MAT_FINAL_ASSEMBLY));
    PetscCall(assemble(*x));
    PetscCall(assemble(*b));
    return MatMultAdd(*a, *x, *b, *b);
}

static PetscErrorCode solve(KSP ksp, Vec b, Vec expected, PetscInt *steps)
{
    Vec x = NULL;
    KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
    PetscReal error = 0;
    PetscCall(VecDuplicate(expected, &x));
    PetscCall(KSPSolve(ksp, b, x));
    PetscCall(KSPGetConvergedReason(ksp, &reason));
    PetscCall(KSPGetIterationNumber(ksp, steps));
    PetscCall(VecAXPY(x, -1, expected));
    PetscCall(VecNorm(x, NORM_2, &error));
    PetscCheck(reason > 0 && error < 1e-7, PETSC_COMM_SELF, PETSC_ERR_PLIB, "reason %d, error %g",
               (int)reason, error);
    return VecDestroy(&x);
}

static PetscErrorCode check(KSP ksp, Mat a, Vec x, Vec b)
{
    MatNullSpace constants = NULL;
    MatNullSpace wrong = NULL;
    Vec unit = NULL;
    PetscInt steps[2] = {0};
    PetscCall(MatNullSpaceCreate(PETSC_COMM_WORLD, PETSC_TRUE, 0, NULL, &constants));
    PetscCall(VecDuplicate(x, &unit));
    PetscCall(VecCopy(x, unit));
    PetscCall(VecNormalize(unit, NULL));
    PetscCall(MatNullSpaceCreate(PETSC_COMM_WORLD, PETSC_FALSE, 1, &unit, &wrong));

    PetscCall(MatSetNullSpace(a, constants));
    PetscCall(solve(ksp, b, x, &steps[0]));
    PetscCall(solve(ksp, b, x, &steps[1]));
    REQUIRE(steps[1] < steps[0]);
    PetscCall(MatScale(a, 2));
    PetscCall(VecScale(x, 0.5));
    PetscCall(solve(ksp, b, x, &steps[0]));
    REQUIRE(steps[1] < steps[0]);

    PetscCall(MatSetNullSpace(a, wrong));
    PetscCall(solve(ksp, b, x, &steps[0]));
    PetscCall(MatSetNullSpace(a, constants));
    PetscCall(MatSetTransposeNullSpace(a, wrong));
    return solve(ksp, b, x, &steps[0]);
}

int main(int argc, char **argv)
{
    Mat a = NULL;
    Vec x = NULL;
    Vec b = NULL;
    KSP ksp = NULL;
    PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
    PetscCall(rsmar_petsc_register());
    PetscCall(build(&a, &x, &b));
    PetscCall(KSPCreate(PETSC_COMM_WORLD, &ksp));
    PetscCall(KSPSetOperators(ksp, a, a));
    PetscCall(KSPSetType(ksp, "rsmar"));
    PetscCall(KSPSetTolerances(ksp, 1e-13, 0, PETSC_DEFAULT, PETSC_DEFAULT));
    PetscCall(KSPSetFromOptions(ksp));
    PetscCall(check(ksp, a, x, b));
    PetscCall(KSPDestroy(&ksp));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "all as expected\n"));
    return PetscFinalize();
}
