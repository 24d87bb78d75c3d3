/* Solves coupled Laplacians on a grid with whatever solvers the options nest in one another, and
 * prints the outer steps, the reason and the true relative residual. -neumann makes A singular. */
#include "require.h"

#include <petscdmda.h>

enum { POINTS = 33, FIELDS = 2 };

static PetscErrorCode add_row(Mat a, MatStencil row, bool is_neumann)
{
    static const int steps[4][2] = {{1, 0}, {-1, 0}, {0, 1}, {0, -1}};
    const double coupling = 0.01;
    MatStencil column[6] = {row, row};
    double value[6] = {coupling, -coupling};
    int count = 2;
    column[1].c = 1 - row.c;
    for (int k = 0; k < 4; k++) {
        const MatStencil next = {0, row.j + steps[k][1], row.i + steps[k][0], row.c};
        const bool is_inside = next.i >= 0 && next.i < POINTS && next.j >= 0 && next.j < POINTS;
        value[0] += is_inside || !is_neumann;
        column[count] = next;
        value[count] = -1;
        count += is_inside;
    }
    return MatSetValuesStencil(a, 1, &row, count, column, value, INSERT_VALUES);
}

static PetscErrorCode make_matrix(DM grid, Mat *a)
{
    DMDALocalInfo own;
    PetscBool is_neumann = PETSC_FALSE;
    PetscCall(PetscOptionsGetBool(NULL, NULL, "-neumann", &is_neumann, NULL));
    PetscCall(DMDAGetLocalInfo(grid, &own));
    PetscCall(DMCreateMatrix(grid, a));
    for (PetscInt j = own.ys; j < own.ys + own.ym; j++)
        for (PetscInt i = own.xs; i < own.xs + own.xm; i++)
            for (PetscInt c = 0; c < FIELDS; c++)
                PetscCall(add_row(*a, (MatStencil){0, j, i, c}, is_neumann));
    PetscCall(MatAssemblyBegin(*a, MAT_FINAL_ASSEMBLY));
    return MatAssemblyEnd(*a, MAT_FINAL_ASSEMBLY);
}

static PetscErrorCode solve(KSP ksp, Mat a)
{
    Vec x = NULL, b = NULL, r = NULL;
    PetscReal b_norm = 0, r_norm = 0;
    PetscInt steps = 0;
    KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
    PetscCall(MatCreateVecs(a, &x, &b));
    PetscCall(VecDuplicate(b, &r));
    PetscCall(VecSetRandom(r, NULL));
    PetscCall(MatMult(a, r, b));
    PetscCall(KSPSolve(ksp, b, x));
    PetscCall(MatResidual(a, b, x, r));
    PetscCall(VecNorm(b, NORM_2, &b_norm));
    PetscCall(VecNorm(r, NORM_2, &r_norm));
    PetscCall(KSPGetIterationNumber(ksp, &steps));
    PetscCall(KSPGetConvergedReason(ksp, &reason));
    return PetscPrintf(PETSC_COMM_WORLD, "%d %s %g\n", (int)steps, KSPConvergedReasons[reason],
                       r_norm / b_norm);
}

int main(int argc, char **argv)
{
    DM grid = NULL;
    Mat a = NULL;
    KSP ksp = NULL;
    PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
    PetscCall(rsmar_petsc_register());
    PetscCall(DMDACreate2d(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DMDA_STENCIL_STAR,
                           POINTS, POINTS, PETSC_DECIDE, PETSC_DECIDE, FIELDS, 1, NULL, NULL,
                           &grid));
    PetscCall(DMSetUp(grid));
    PetscCall(make_matrix(grid, &a));
    PetscCall(KSPCreate(PETSC_COMM_WORLD, &ksp));
    PetscCall(KSPSetDM(ksp, grid));
#if PETSC_VERSION_GE(3, 25, 0)
    PetscCall(KSPSetDMActive(ksp, KSP_DMACTIVE_ALL, PETSC_FALSE));
#else
    PetscCall(KSPSetDMActive(ksp, PETSC_FALSE));
#endif
    PetscCall(KSPSetOperators(ksp, a, a));
    PetscCall(KSPSetFromOptions(ksp));
    PetscCall(solve(ksp, a));
    return PetscFinalize();
}
