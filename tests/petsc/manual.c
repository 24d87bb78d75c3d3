/* What PETSc's manual promises of any KSP. The plug-in's GMRES must end as PETSc's own does.
 * The system is a path's Laplacian, with each row scaled if it is not to be range-symmetric. */
#include "require.h"

enum { N = 40 };

typedef struct {
    Mat a;
    Vec b, x;
    double guess;
    bool wraps_test;
} problem;

typedef struct {
    KSPConvergedReason reason;
    PetscInt steps;
    PetscReal length;
} outcome;

static PetscErrorCode build_matrix(double shift, double tilt, Mat *a)
{
    PetscInt first = 0;
    PetscInt last = 0;
    PetscCall(
        MatCreateAIJ(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, N, N, 3, NULL, 2, NULL, a));
    PetscCall(MatGetOwnershipRange(*a, &first, &last));
    for (PetscInt i = first; i < last; i++) {
        const double scale = 1 + tilt * (double)i;
        for (PetscInt j = PetscMax(i - 1, 0); j <= PetscMin(i + 1, N - 1); j++)
            PetscCall(MatSetValue(*a, i, j, scale * (i != j ? -1 : shift + (i > 0) + (i < N - 1)),
                                  INSERT_VALUES));
    }
    PetscCall(MatAssemblyBegin(*a, MAT_FINAL_ASSEMBLY));
    return MatAssemblyEnd(*a, MAT_FINAL_ASSEMBLY);
}

/* With a consistent b. */
static PetscErrorCode build(double shift, double tilt, problem *p)
{
    PetscCall(build_matrix(shift, tilt, &p->a));
    PetscCall(MatCreateVecs(p->a, &p->x, &p->b));
    for (PetscInt i = 0; i < N; i++)
        PetscCall(VecSetValue(p->x, i, sin((double)(i * i)), INSERT_VALUES));
    PetscCall(assemble(p->x));
    return MatMult(p->a, p->x, p->b);
}

static PetscErrorCode wrapper(KSP ksp, PetscInt step, PetscReal norm, KSPConvergedReason *reason,
                              void *context)
{
    return KSPConvergedDefault(ksp, step, norm, reason, context);
}

static PetscErrorCode solve(const problem *p, const char *type, outcome *o)
{
    KSP ksp = NULL;
    PC pc = NULL;
    PetscCall(KSPCreate(PETSC_COMM_WORLD, &ksp));
    PetscCall(KSPSetOperators(ksp, p->a, p->a));
    PetscCall(KSPSetType(ksp, type));
    PetscCall(KSPGetPC(ksp, &pc));
    PetscCall(PCSetType(pc, PCNONE));
    PetscCall(KSPGMRESSetRestart(ksp, 2 * N));
    PetscCall(KSPSetInitialGuessNonzero(ksp, p->guess != 0));
    PetscCall(KSPSetFromOptions(ksp));
    if (p->wraps_test) {
        void *context = NULL;
        PetscCall(KSPConvergedDefaultCreate(&context));
        PetscCall(KSPSetConvergenceTest(ksp, wrapper, context, KSPConvergedDefaultDestroy));
    }
    PetscCall(VecSet(p->x, p->guess));
    PetscCall(KSPSolve(ksp, p->b, p->x));
    PetscCall(KSPGetConvergedReason(ksp, &o->reason));
    PetscCall(KSPGetIterationNumber(ksp, &o->steps));
    PetscCall(VecNorm(p->x, NORM_2, &o->length));
    return KSPDestroy(&ksp);
}

static PetscErrorCode compare(const problem *p, const char *options, bool same_steps)
{
    outcome ours;
    outcome theirs;
    PetscCall(PetscOptionsClear(NULL));
    PetscCall(PetscOptionsInsertString(NULL, options));
    PetscCall(solve(p, KSPGMRES, &theirs));
    PetscCall(solve(p, "rsmar-gmres", &ours));
    PetscCheck(ours.reason == theirs.reason && (!same_steps || ours.steps == theirs.steps) &&
                   (ours.reason == KSP_DIVERGED_NANORINF ||
                    PetscAbs(ours.length - theirs.length) <= 1e-7 * theirs.length),
               PETSC_COMM_SELF, PETSC_ERR_PLIB,
               "%s, guess %g: reason %d, %d steps, |x| %.9g; PETSc has %d, %d, %.9g", options,
               p->guess, (int)ours.reason, (int)ours.steps, ours.length, (int)theirs.reason,
               (int)theirs.steps, theirs.length);
    return 0;
}

static PetscErrorCode check_convergence_tests(void)
{
    static const char *const settings[] = {
        "-ksp_rtol 1e-4",
        "-ksp_rtol 0 -ksp_atol 1e-3",
        "-ksp_atol 1e9",
        "-ksp_max_it 3",
        "-ksp_max_it 3 -ksp_converged_maxits",
        "-ksp_max_it 5 -ksp_convergence_test skip",
        "-ksp_divtol 2",
        "-ksp_rtol 0.5 -ksp_check_norm_iteration 6",
        "-ksp_rtol 0.5 -ksp_min_it 7",
        "-ksp_converged_use_initial_residual_norm",
        "-ksp_converged_use_min_initial_residual_norm",
    };
    static const double guesses[] = {0, 0.01, 100, 1e6};
    problem p = {0};
    PetscCall(build(0.5, 0.1, &p));
    for (size_t i = 0; i < 8 * sizeof settings / sizeof *settings; i++) {
        p.guess = guesses[i % 4];
        p.wraps_test = i % 8 >= 4;
        PetscCall(compare(&p, settings[i / 8], true));
    }
    p.guess = 0;
    for (int i = 0; i < 2; i++) {
        PetscCall(VecSetValue(p.b, 3, i ? NAN : INFINITY, INSERT_VALUES));
        PetscCall(assemble(p.b));
        PetscCall(compare(&p, "", true));
    }
    return 0;
}

/* The matrix is not range-symmetric, so the Krylov space alone misses the shortest solution. */
static PetscErrorCode check_null_space(void)
{
    problem p = {0};
    MatNullSpace constants = NULL;
    PetscCall(build(0, 0.1, &p));
    PetscCall(MatNullSpaceCreate(PETSC_COMM_WORLD, PETSC_TRUE, 0, NULL, &constants));
    PetscCall(MatSetNullSpace(p.a, constants));
    PetscCall(compare(&p, "-ksp_rtol 1e-11 -ksp_gmres_modifiedgramschmidt", false));
    p.guess = 3;
    return compare(&p, "-ksp_rtol 1e-11 -ksp_gmres_modifiedgramschmidt", false);
}

static PetscErrorCode check_nest(void)
{
    problem parts[2] = {{0}};
    problem p = {0};
    PetscCall(build(0.5, 0.1, &parts[0]));
    PetscCall(build(1, 0, &parts[1]));
    PetscCall(MatCreateNest(PETSC_COMM_WORLD, 2, NULL, 2, NULL,
                            (Mat[]){parts[0].a, parts[1].a, NULL, parts[1].a}, &p.a));
    PetscCall(VecCreateNest(PETSC_COMM_WORLD, 2, NULL, (Vec[]){parts[0].b, parts[1].b}, &p.b));
    PetscCall(VecDuplicate(p.b, &p.x));
    PetscCall(compare(&p, "", true));
    p.guess = 1;
    p.wraps_test = true;
    return compare(&p, "", true);
}

int main(int argc, char **argv)
{
    PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
    PetscCall(rsmar_petsc_register());
    PetscCall(check_convergence_tests());
    PetscCall(check_null_space());
    PetscCall(check_nest());
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "all as expected\n"));
    return PetscFinalize();
}
