#include "transpose.h"

#include "vectors.h"

enum { VECTORS = 3 };

static PetscErrorCode looks_symmetric(Mat a, Vec *v, bool *looks)
{
    PetscReal length = 0;
    PetscReal difference = 0;
    PetscCall(VecSetRandom(v[0], NULL));
    PetscCall(MatMult(a, v[0], v[1]));
    PetscCall(MatMultTranspose(a, v[0], v[2]));
    PetscCall(VecAXPY(v[2], -1, v[1]));
    PetscCall(VecNorm(v[1], NORM_2, &length));
    PetscCall(VecNorm(v[2], NORM_2, &difference));
    *looks = difference <= PETSC_SQRT_MACHINE_EPSILON * length;
    return 0;
}

/* A composite preconditioner claims a transpose even if its parts have none. */
static PetscErrorCode try_transpose(PC pc, Vec *v, bool *works)
{
    PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
    int succeeded = PCApplyTranspose(pc, v[1], v[2]) == 0;
    PetscCall(PetscPopErrorHandler());
    PetscCall(vector_unlock(v[1]));
    PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &succeeded, 1, MPI_INT, MPI_MIN,
                               PetscObjectComm((PetscObject)pc)));
    *works = succeeded;
    return 0;
}

/* BoomerAMG's transposed cycle has other smoothers, with which a singular system diverges. */
PetscErrorCode has_useful_transpose(PC pc, Mat a, Vec model, bool *is_useful)
{
    PetscBool exists = PETSC_FALSE;
    PetscBool is_hypre = PETSC_FALSE;
    PetscInt rows = 0;
    PetscInt columns = 0;
    Vec *v = NULL;
    bool is_symmetric = false;
    PetscCall(PCApplyTransposeExists(pc, &exists));
    PetscCall(PetscObjectTypeCompare((PetscObject)pc, PCHYPRE, &is_hypre));
    PetscCall(MatGetSize(a, &rows, &columns));
    *is_useful = false;
    if (!exists || is_hypre || rows != columns)
        return 0;
    PetscCall(VecDuplicateVecs(model, VECTORS, &v));
    PetscCall(looks_symmetric(a, v, &is_symmetric));
    if (!is_symmetric)
        PetscCall(try_transpose(pc, v, is_useful));
    return VecDestroyVecs(VECTORS, &v);
}
