#include "experiments/model/outcome.h"

#include <float.h>
#include <math.h>

const char *const spacing_names[] = {"", "cycles", "sampled", NULL};

static const field outcome_fields[] = {
    {"stop", FIELD_TEXT, offsetof(curve_outcome, stop)},
    {"sha256", FIELD_OPTIONAL_TEXT, offsetof(curve_outcome, sha256)},
    {"points", FIELD_CHOICE, offsetof(curve_outcome, spacing), spacing_names},
    {"uncounted", FIELD_OPTIONAL_FLAG, offsetof(curve_outcome, is_uncounted)},
    {"own_copy", FIELD_OPTIONAL_FLAG, offsetof(curve_outcome, has_own_copy)},
    {"preconditioned_norm", FIELD_OPTIONAL_FLAG, offsetof(curve_outcome, is_preconditioned_norm)},
    {"lifted", FIELD_FLAG, offsetof(curve_outcome, is_lifted)},
    {"seconds", FIELD_NUMBER, offsetof(curve_outcome, seconds)},
    {"shared_basis", FIELD_FLAG, offsetof(curve_outcome, shared_basis)},
    {"shared_cores", FIELD_FLAG, offsetof(curve_outcome, shared_cores)},
    {"arithmetic", FIELD_OPTIONAL_TEXT, offsetof(curve_outcome, arithmetic)},
    {NULL}};

static const field mark_fields[] = {{"stop", FIELD_OPTIONAL_TEXT, offsetof(stop_mark, reason)},
                                    {"converged", FIELD_FLAG, offsetof(stop_mark, is_success)},
                                    {"steps", FIELD_COUNT, offsetof(stop_mark, steps)},
                                    {"products", FIELD_COUNT, offsetof(stop_mark, products)},
                                    {"value", FIELD_NUMBER, offsetof(stop_mark, value)},
                                    {"error_estimate", FIELD_NUMBER, offsetof(stop_mark, estimate)},
                                    {NULL}};

static const field reference_fields[] = {
    {"error_estimate", FIELD_NUMBER, offsetof(reference_note, error_estimate)},
    {"rank", FIELD_COUNT, offsetof(reference_note, rank)},
    {"close_call", FIELD_FLAG, offsetof(reference_note, is_close_call)},
    {NULL}};

double reference_floor(double error_estimate)
{
    return 10 * fmax(error_estimate, DBL_EPSILON);
}

void outcome_write(cJSON *object, const curve_outcome *o)
{
    record_write(object, outcome_fields, o);
    if (o->mark.reason)
        record_write(cJSON_AddObjectToObject(object, "mark"), mark_fields, &o->mark);
    if (o->reference.exists)
        record_write(cJSON_AddObjectToObject(object, "reference"), reference_fields, &o->reference);
    cJSON *const versions =
        o->versions.count > 0 ? cJSON_AddObjectToObject(object, "versions") : NULL;
    for (size_t i = 0; i < o->versions.count; i++)
        cJSON_AddStringToObject(versions, o->versions.all[i].key, o->versions.all[i].value);
}

curve_outcome outcome_read(pool *memory, const cJSON *object)
{
    curve_outcome o = {.reference.exists = json_get(object, "reference")};
    record_read(object, outcome_fields, &o);
    record_read(json_get(object, "mark"), mark_fields, &o.mark);
    record_read(json_get(object, "reference"), reference_fields, &o.reference);
    const cJSON *version = NULL;
    cJSON_ArrayForEach (version, json_get(object, "versions"))
        if (version->string && version->valuestring)
            *APPEND(memory, o.versions.all, o.versions.count) =
                (text_pair){version->string, version->valuestring};
    return o;
}

curve_outcome outcome_copy(pool *memory, const curve_outcome *o)
{
    curve_outcome copy = *o;
    copy.stop = copy_of(memory, o->stop);
    copy.sha256 = copy_of(memory, o->sha256);
    copy.arithmetic = copy_of(memory, o->arithmetic);
    copy.mark.reason = copy_of(memory, o->mark.reason);
    copy.versions = versions_copy(memory, &o->versions);
    return copy;
}
