#include "methods/methods.h"

#include <strings.h>

#define ARNOLDI(name, summary, lifts, steps)                                                       \
    {                                                                                              \
        {name, summary, false, false, true, lifts}, &(steps), NULL                                 \
    }
#define LANCZOS(name, summary, steps)                                                              \
    {                                                                                              \
        {name, summary, true, false, false, true}, NULL, &(steps)                                  \
    }
#define GOLUB_KAHAN(name, summary, steps)                                                          \
    {                                                                                              \
        {name, summary, false, true, false, false}, NULL, &(steps)                                 \
    }

static const method table[] = {
    [RSMAR_GMRES] = ARNOLDI("gmres", "min |r| over K(A, r0)", true, gmres),
    [RSMAR_RRGMRES] = ARNOLDI("rrgmres", "min |r| over K(A, A r0)", false, rrgmres),
    [RSMAR_RSMAR_I] = ARNOLDI("rsmar-i", "min |A r| over K(A, r0), basis from A r0", true, rsmar_i),
    [RSMAR_RSMAR_II] =
        ARNOLDI("rsmar-ii", "min |A r| over K(A, r0), basis from r0", true, rsmar_ii),
    [RSMAR_DGMRES] = ARNOLDI("dgmres", "min |A^index r| over K(A, A^index r0)", false, dgmres),
    [RSMAR_MINRES] = LANCZOS("minres", "min |r| over K(A, r0)", minres),
    [RSMAR_MINRES_QLP] = LANCZOS("minres-qlp", "min |r| over K(A, r0), shortest x", minres_qlp),
    [RSMAR_MINARES_I] = LANCZOS("minares-i", "min |A r| over K(A, r0), basis from A r0", minares_i),
    [RSMAR_MINARES_II] =
        LANCZOS("minares-ii", "min |A r| over K(A, r0), basis from r0", minares_ii),
    [RSMAR_LSQR] = GOLUB_KAHAN("lsqr", "min |r| over K(A'A, A' r0)", lsqr),
    [RSMAR_LSMR] = GOLUB_KAHAN("lsmr", "min |A' r| over K(A'A, A' r0)", lsmr),
};

const method *method_at(rsmar_method id)
{
    return id > RSMAR_AUTOMATIC && (size_t)id < sizeof table / sizeof *table ? &table[id] : NULL;
}

const rsmar_method_info *rsmar_method_describe(rsmar_method id)
{
    return method_at(id) ? &table[id].info : NULL;
}

rsmar_status rsmar_method_find(const char *name, rsmar_method *found)
{
    for (rsmar_method id = RSMAR_GMRES; name && found && method_at(id); id++) {
        if (strcasecmp(name, table[id].info.name) == 0) {
            *found = id;
            return RSMAR_OK;
        }
    }
    return RSMAR_ERROR_ARGUMENT;
}
