#include "experiments/model/verdicts.h"

#include <string.h>

static const char check_format[] = "rsmar-check";
enum { VERSION = 1 };

const char *const verdict_kind_names[] = {"baseline", "landmarks", "claim", NULL};
const char *const finding_names[] = {"unchecked", "passed",  "failed", "advisory",
                                     "skipped",   "depends", NULL};

static const field verdict_fields[] = {
    {"kind", FIELD_CHOICE, offsetof(verdict, kind), verdict_kind_names},
    {"name", FIELD_TEXT, offsetof(verdict, name)},
    {"verdict", FIELD_CHOICE, offsetof(verdict, finding), finding_names},
    {"detail", FIELD_TEXT, offsetof(verdict, detail)},
    {"picture", FIELD_OPTIONAL_TEXT, offsetof(verdict, picture)},
    {"distance", FIELD_OPTIONAL_NUMBER, offsetof(verdict, distance)},
    {"outcome", FIELD_CHOICE, offsetof(verdict, outcome), claim_outcome_names},
    {"expected", FIELD_CHOICE, offsetof(verdict, expected), claim_outcome_names},
    {"source", FIELD_OPTIONAL_TEXT, offsetof(verdict, source)},
    {"note", FIELD_OPTIONAL_TEXT, offsetof(verdict, note)},
    {NULL}};

bool verdicts_write(const char *folder, const verdict_list *list, error *e)
{
    SCOPED_POOL(memory);
    cJSON *const document = json_document(&memory, check_format, VERSION);
    cJSON_AddStringToObject(document, "name", list->name);
    records_write(document, "verdicts", verdict_fields, list->all, list->count, sizeof *list->all);
    cJSON *const histories = cJSON_AddObjectToObject(document, "histories");
    for (size_t i = 0; i < list->history_count; i++)
        cJSON_AddStringToObject(histories, list->histories[i].key, list->histories[i].value);
    return json_write(format(&memory, "%s/check.json", folder), document, e);
}

/* In the first releases, only a claim's detail tells these. */
static void infer_outcomes(verdict *v)
{
    if (v->outcome == CLAIM_UNSTATED)
        v->outcome = starts_with(v->detail, "holds")   ? CLAIM_HOLDS
                     : starts_with(v->detail, "fails") ? CLAIM_FAILS
                                                       : CLAIM_DEPENDS;
    if (v->expected == CLAIM_UNSTATED)
        v->expected = strstr(v->detail, "expected to fail") ? CLAIM_FAILS : CLAIM_HOLDS;
}

const verdict_list *verdicts_read(pool *memory, const char *folder, error *e)
{
    const cJSON *const document = json_read_document(
        memory, format(memory, "%s/check.json", folder), check_format, VERSION, e);
    verdict_list *const list = NEW(memory, verdict_list, 1);
    list->name = json_string(document, "name", "");
    list->all =
        records_read(memory, document, "verdicts", verdict_fields, &list->count, sizeof *list->all);
    for (verdict *v = list->all; v < list->all + list->count; v++)
        if (v->kind == ON_CLAIM)
            infer_outcomes(v);
    list->names_histories = json_get(document, "histories");
    const cJSON *item = NULL;
    cJSON_ArrayForEach (item, json_get(document, "histories"))
        if (item->string && item->valuestring)
            *APPEND(memory, list->histories, list->history_count) =
                (text_pair){item->string, item->valuestring};
    return document ? list : NULL;
}

static const char *hash_in(const manifest *m, const char *id)
{
    for (const curve_record *c = m->curves; c < m->curves + m->curve_count; c++)
        if (same(c->id, id) && c->outcome.sha256)
            return c->outcome.sha256;
    return "";
}

bool verdicts_fit(const verdict_list *list, const manifest *m)
{
    for (size_t i = 0; i < list->history_count; i++)
        if (!same(list->histories[i].value, hash_in(m, list->histories[i].key)))
            return false;
    return !list->names_histories || list->history_count > 0;
}

int verdicts_count(const verdict_list *list, verdict_kind kind, verdict_finding finding)
{
    int count = 0;
    for (size_t i = 0; list && i < list->count; i++)
        count += (kind == ON_ANYTHING || list->all[i].kind == kind) &&
                 (finding == ANY_FINDING || list->all[i].finding == finding);
    return count;
}
