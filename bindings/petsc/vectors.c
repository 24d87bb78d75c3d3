#include "vectors.h"

static PetscErrorCode can_borrow(Vec v, PetscBool *can)
{
    return PetscObjectTypeCompareAny((PetscObject)v, can, VECSEQ, VECMPI, "");
}

PetscErrorCode window_open(Vec window, const double *array)
{
    PetscBool borrows = PETSC_FALSE;
    PetscInt n = 0;
    double *entries = NULL;
    PetscCall(can_borrow(window, &borrows));
    if (borrows)
        return VecPlaceArray(window, array);
    PetscCall(VecGetLocalSize(window, &n));
    PetscCall(VecGetArray(window, &entries));
    for (PetscInt i = 0; i < n; i++)
        entries[i] = array[i];
    return VecRestoreArray(window, &entries);
}

PetscErrorCode window_close(Vec window, double *array)
{
    PetscBool borrows = PETSC_FALSE;
    PetscInt locks = 0;
    PetscInt n = 0;
    double *entries = NULL;
    PetscCall(VecLockGet(window, &locks)); /* a product that fails leaves its input locked */
    for (; locks > 0; locks--)
        PetscCall(VecLockReadPop(window));
    PetscCall(can_borrow(window, &borrows));
    if (borrows)
        return VecResetArray(window);
    PetscCall(VecGetLocalSize(window, &n));
    PetscCall(VecGetArray(window, &entries));
    for (PetscInt i = 0; array && i < n; i++)
        array[i] = entries[i];
    return VecRestoreArray(window, &entries);
}
