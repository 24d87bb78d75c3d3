#include "null_spaces.h"

PetscErrorCode null_spaces_of(KSP ksp, Mat a, MatNullSpace found[2])
{
    PetscCall(MatGetNullSpace(a, &found[ksp->transpose_solve ? 1 : 0]));
    return MatGetTransposeNullSpace(a, &found[ksp->transpose_solve ? 0 : 1]);
}

PetscErrorCode null_vectors(MatNullSpace space, PetscInt n, double **vectors, int32_t *count)
{
    PetscBool has_constant = PETSC_FALSE;
    PetscInt others = 0;
    const Vec *list = NULL;
    if (space)
        PetscCall(MatNullSpaceGetVecs(space, &has_constant, &others, &list));
    *count = (int32_t)others + (has_constant ? 1 : 0);
    PetscCall(PetscMalloc1((size_t)*count * (size_t)n + 1, vectors));
    double *next = *vectors;
    for (PetscInt i = 0; has_constant && i < n; i++)
        *next++ = 1;
    for (PetscInt k = 0; k < others; k++, next += n) {
        const double *entries = NULL;
        PetscCall(VecGetArrayRead(list[k], &entries));
        PetscCall(PetscArraycpy(next, entries, n));
        PetscCall(VecRestoreArrayRead(list[k], &entries));
    }
    return 0;
}

PetscErrorCode recall_operator(KSP ksp, Mat a)
{
    memory *const kept = &((adapter *)ksp->data)->kept;
    memory now = {.is_transposed = ksp->transpose_solve};
    PetscCall(PetscObjectGetId((PetscObject)a, &now.id));
    PetscCall(PetscObjectStateGet((PetscObject)a, &now.state));
    PetscCall(null_spaces_of(ksp, a, now.null_space));
    if (kept->setup && kept->id == now.id && kept->state == now.state &&
        kept->is_transposed == now.is_transposed && kept->null_space[0] == now.null_space[0] &&
        kept->null_space[1] == now.null_space[1])
        return 0;
    rsmar_setup_free(kept->setup);
    *kept = now;
    kept->setup = rsmar_setup_new();
    PetscCheck(kept->setup, PETSC_COMM_SELF, PETSC_ERR_MEM, "librsmar: out of memory");
    return 0;
}

PetscErrorCode print_warnings(KSP ksp)
{
    adapter *const a = ksp->data;
    char sentence[RSMAR_REMARK_BYTES];
    if (ksp->rtol >= 1)
        a->result.warnings |= RSMAR_WARNING_LOOSE_TOLERANCE;
    for (uint32_t bits = a->result.warnings & ~a->kept.warned; bits; bits &= bits - 1) {
        rsmar_remark_text(&a->result, (rsmar_remark)(bits & -bits), sentence, sizeof sentence);
        PetscCall(
            PetscFPrintf(PetscObjectComm((PetscObject)ksp), PETSC_STDERR, "rsmar: %s\n", sentence));
    }
    a->kept.warned |= a->result.warnings;
    return 0;
}
