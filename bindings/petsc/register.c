/* The KSP types: their names, options and view. */
#include "adapter.h"
#include "rsmar_petsc.h"

/* A prefix keeps a method apart from PETSc's own of the same name. */
#define KSP_TYPES(X)                                                                               \
    X("rsmar", RSMAR_RSMAR_II)                                                                     \
    X("rsmar-i", RSMAR_RSMAR_I)                                                                    \
    X("rrgmres", RSMAR_RRGMRES)                                                                    \
    X("minares", RSMAR_MINARES_II)                                                                 \
    X("minares-i", RSMAR_MINARES_I)                                                                \
    X("rsmar-auto", RSMAR_AUTOMATIC)                                                               \
    X("rsmar-gmres", RSMAR_GMRES)                                                                  \
    X("rsmar-dgmres", RSMAR_DGMRES)                                                                \
    X("rsmar-minres", RSMAR_MINRES)                                                                \
    X("rsmar-minres-qlp", RSMAR_MINRES_QLP)                                                        \
    X("rsmar-lsqr", RSMAR_LSQR)                                                                    \
    X("rsmar-lsmr", RSMAR_LSMR)

static const char *const orthogonalizations[] = {"auto", "panels", "low-sync"};

static PetscErrorCode read_count(option_items PetscOptionsObject, const char *name,
                                 const char *help, int64_t *count)
{
    PetscInt value = (PetscInt)*count;
    PetscCall(PetscOptionsBoundedInt(name, help, "rsmar", value, &value, NULL, 0));
    *count = value;
    return 0;
}

static PetscErrorCode read_switch(option_items PetscOptionsObject, const char *name,
                                  const char *help, bool *on)
{
    PetscBool value = *on ? PETSC_TRUE : PETSC_FALSE;
    PetscCall(PetscOptionsBool(name, help, "rsmar", value, &value, NULL));
    *on = value;
    return 0;
}

static PetscErrorCode set_from_options(KSP ksp, option_items PetscOptionsObject)
{
    rsmar_options *const o = &((adapter *)ksp->data)->options;
    PetscInt form = (PetscInt)o->orthogonalization;
    int64_t index = o->index;
    int64_t threads = o->threads;
    PetscOptionsHeadBegin(PetscOptionsObject, "KSP rsmar options");
    PetscCall(read_count(PetscOptionsObject, "-ksp_rsmar_restart",
                         "Steps to a cycle of an Arnoldi method; 0 is no restart", &o->restart));
    PetscCall(read_switch(PetscOptionsObject, "-ksp_rsmar_lift",
                          "Lift a least-squares solution to the pseudoinverse solution", &o->lift));
    PetscCall(read_switch(PetscOptionsObject, "-ksp_rsmar_reorthogonalize",
                          "A second Gram-Schmidt pass", &o->reorthogonalize));
    PetscCall(PetscOptionsEList("-ksp_rsmar_orthogonalization", "The form of modified Gram-Schmidt",
                                "rsmar", orthogonalizations, 3, orthogonalizations[form], &form,
                                NULL));
    PetscCall(PetscOptionsReal("-ksp_rsmar_a_rtol",
                               "Also stop at |A r| <= this |A b|; 0 asks for all there is", "rsmar",
                               o->a_tolerance, &o->a_tolerance, NULL));
    PetscCall(PetscOptionsReal("-ksp_rsmar_rank_tolerance",
                               "Treat singular values below this |A| as zero", "rsmar",
                               o->rank_tolerance, &o->rank_tolerance, NULL));
    PetscCall(PetscOptionsReal("-ksp_rsmar_noise", "b holds noise of about this |b|: regularise",
                               "rsmar", o->noise, &o->noise, NULL));
    PetscCall(read_count(PetscOptionsObject, "-ksp_rsmar_index",
                         "rsmar-dgmres: the index, for the Drazin-inverse solution", &index));
    PetscCall(read_count(PetscOptionsObject, "-ksp_rsmar_threads", "OpenMP threads on each rank",
                         &threads));
    PetscOptionsHeadEnd();
    o->orthogonalization = (rsmar_orthogonalization)form;
    o->index = (int32_t)index;
    o->threads = (int32_t)threads;
    return 0;
}

static PetscErrorCode view(KSP ksp, PetscViewer viewer)
{
    static const char *const systems[] = {"not classified", "consistent", "inconsistent"};
    const rsmar_options *const o = &((adapter *)ksp->data)->options;
    const rsmar_result *const r = &((adapter *)ksp->data)->result;
    const rsmar_method_info *const info = rsmar_method_describe(r->stop ? r->method : o->method);
    PetscBool is_text = PETSC_FALSE;
    PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &is_text));
    if (!is_text)
        return 0;
    PetscCall(PetscViewerASCIIPrintf(
        viewer, "  librsmar %s, method %s, restart %lld, lift %s, orthogonalization %s%s\n",
        rsmar_version(), info ? info->name : "automatic", (long long)o->restart,
        o->lift ? "on" : "off", orthogonalizations[o->orthogonalization],
        o->reorthogonalize ? ", twice" : ""));
    if (r->stop)
        PetscCall(PetscViewerASCIIPrintf(
            viewer,
            "  last solve: %s\n  system %s, x %s, |r| %g, |A r| %g, %lld products, %lld "
            "reductions\n  error estimate %.1e, nullity %lld\n",
            r->message, systems[r->consistency], r->lifted ? "lifted" : "not lifted", r->residual,
            r->a_residual, (long long)r->products, (long long)r->reductions, r->error_estimate,
            (long long)r->nullity));
    return 0;
}

static PetscErrorCode build_solution(KSP ksp, Vec into, Vec *solution)
{
    const adapter *const a = ksp->data;
    Vec current = a->iterate ? a->iterate : ksp->vec_sol;
    if (into)
        PetscCall(VecCopy(current, into));
    if (solution)
        *solution = into ? into : current;
    return 0;
}

static PetscErrorCode before_solve(KSP ksp, Vec b, Vec x, void *context)
{
    adapter *const a = ksp->data;
    a->whole_b = b;
    return a->users_hook ? a->users_hook(ksp, b, x, context) : 0;
}

static PetscErrorCode destroy(KSP ksp)
{
    const adapter *const a = ksp->data;
    if (ksp->presolve == before_solve)
        ksp->presolve = a->users_hook;
    rsmar_setup_free(a->kept.setup);
    return KSPDestroyDefault(ksp);
}

static PetscErrorCode create(KSP ksp, rsmar_method method)
{
    adapter *a = NULL;
    PetscCall(PetscNew(&a));
    rsmar_options_init(&a->options);
    a->options.method = method;
    a->options.threads = 1;
    ksp->data = a;
    ksp->ops->setup = adapter_set_up;
    ksp->ops->solve = adapter_solve;
    ksp->ops->setfromoptions = set_from_options;
    ksp->ops->view = view;
    ksp->ops->buildsolution = build_solution;
    ksp->ops->buildresidual = KSPBuildResidualDefault;
    ksp->ops->destroy = destroy;
    a->users_hook = ksp->presolve;
    ksp->presolve = before_solve;
    /* The norm is always that of the true residual, whichever side or norm is asked for. */
    for (PCSide side = PC_LEFT; side <= PC_RIGHT; side++) {
        PetscCall(KSPSetSupportedNorm(ksp, KSP_NORM_UNPRECONDITIONED, side, 3));
        PetscCall(KSPSetSupportedNorm(ksp, KSP_NORM_PRECONDITIONED, side, 2));
        PetscCall(KSPSetSupportedNorm(ksp, KSP_NORM_NONE, side, 1));
    }
    return 0;
}

/* PETSc tells a constructor nothing about the name that it was called for. */
#define CONSTRUCTOR(name, method)                                                                  \
    static PetscErrorCode create_##method(KSP ksp)                                                 \
    {                                                                                              \
        return create(ksp, method);                                                                \
    }
KSP_TYPES(CONSTRUCTOR)

PetscErrorCode rsmar_petsc_register(void)
{
#define REGISTER(name, method) PetscCall(KSPRegister(name, create_##method));
    KSP_TYPES(REGISTER)
    return 0;
}

/* -dll_append calls this, by the library's name. */
PETSC_EXTERN PetscErrorCode PetscDLLibraryRegister_rsmar_petsc(void);
PetscErrorCode PetscDLLibraryRegister_rsmar_petsc(void)
{
    return rsmar_petsc_register();
}
