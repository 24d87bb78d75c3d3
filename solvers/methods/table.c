#include "methods/methods.h"

#include <strings.h>

#define ARNOLDI(steps) .info.stores_basis = true, .arnoldi = &(steps)
#define LANCZOS(steps) .info.needs_symmetry = true, .info.lifts = true, .recurrence = &(steps)
#define GOLUB_KAHAN(steps) .info.needs_transpose = true, .recurrence = &(steps)
#define NAMED(word, what) .info.name = (word), .info.summary = (what)
#define MINIMISES_A_R .minimises_a_residual = true
#define LIFTS .info.lifts = true

static const method table[] = {
    [RSMAR_GMRES] = {NAMED("gmres", "min |r| over K(A, r0)"), ARNOLDI(gmres), LIFTS},
    [RSMAR_RRGMRES] = {NAMED("rrgmres", "min |r| over K(A, A r0)"), ARNOLDI(rrgmres)},
    [RSMAR_RSMAR_I] = {NAMED("rsmar-i", "min |A r| over K(A, r0), basis from A r0"),
                       ARNOLDI(rsmar_i), MINIMISES_A_R, LIFTS},
    [RSMAR_RSMAR_II] = {NAMED("rsmar-ii", "min |A r| over K(A, r0), basis from r0"),
                        ARNOLDI(rsmar_ii), MINIMISES_A_R, LIFTS},
    [RSMAR_DGMRES] = {NAMED("dgmres", "min |A^index r| over K(A, A^index r0)"), ARNOLDI(dgmres),
                      MINIMISES_A_R},
    [RSMAR_MINRES] = {NAMED("minres", "min |r| over K(A, r0)"), LANCZOS(minres)},
    [RSMAR_MINRES_QLP] = {NAMED("minres-qlp", "min |r| over K(A, r0), shortest x"),
                          LANCZOS(minres_qlp)},
    [RSMAR_MINARES_I] = {NAMED("minares-i", "min |A r| over K(A, r0), basis from A r0"),
                         LANCZOS(minares_i), MINIMISES_A_R},
    [RSMAR_MINARES_II] = {NAMED("minares-ii", "min |A r| over K(A, r0), basis from r0"),
                          LANCZOS(minares_ii), MINIMISES_A_R},
    [RSMAR_LSQR] = {NAMED("lsqr", "min |r| over K(A'A, A' r0)"), GOLUB_KAHAN(lsqr)},
    [RSMAR_LSMR] = {NAMED("lsmr", "min |A' r| over K(A'A, A' r0)"), GOLUB_KAHAN(lsmr),
                    MINIMISES_A_R},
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
