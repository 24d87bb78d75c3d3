#include "experiments/model/manifest.h"

#include <inttypes.h>
#include <math.h>

static const char run_format[] = "rsmar-run";
enum { VERSION = 1 };

static const field run_fields[] = {
    {"name", FIELD_TEXT, offsetof(manifest, name)},
    {"title", FIELD_TEXT, offsetof(manifest, title)},
    {"sweep", FIELD_FLAG, offsetof(manifest, is_sweep)},
    {"sweep_of_one_matrix", FIELD_OPTIONAL_FLAG, offsetof(manifest, has_curves)},
    {"config_path", FIELD_OPTIONAL_TEXT, offsetof(manifest, config_path)},
    {"config_sha256", FIELD_OPTIONAL_TEXT, offsetof(manifest, config_sha256)},
    {"config_version", FIELD_COUNT, offsetof(manifest, config_version)},
    {NULL}};

static const field environment_fields[] = {
    {"rsmar", FIELD_TEXT, offsetof(manifest, machine.rsmar)},
    {"solver_code", FIELD_TEXT, offsetof(manifest, solver_code)},
    {"compiler", FIELD_TEXT, offsetof(manifest, machine.compiler)},
    {"blas", FIELD_TEXT, offsetof(manifest, machine.blas)},
    {"cpu", FIELD_TEXT, offsetof(manifest, machine.cpu)},
    {"vector_path", FIELD_TEXT, offsetof(manifest, machine.vector_path)},
    {"threads", FIELD_COUNT, offsetof(manifest, machine.threads)},
    {NULL}};

static const field checkout_fields[] = {{"commit", FIELD_OPTIONAL_TEXT, offsetof(checkout, commit)},
                                        {"clean", FIELD_FLAG, offsetof(checkout, is_clean)},
                                        {NULL}};

/* These are only read: the config's document has them. */
static const field config_fields[] = {{"notes", FIELD_OPTIONAL_TEXT, offsetof(manifest, notes)},
                                      {"section", FIELD_TEXT, offsetof(manifest, section)},
                                      {NULL}};

static const field matrix_fields[] = {
    {"name", FIELD_TEXT, offsetof(matrix_record, name)},
    {"rows", FIELD_COUNT, offsetof(matrix_record, rows)},
    {"columns", FIELD_COUNT, offsetof(matrix_record, columns)},
    {"nonzeros", FIELD_COUNT, offsetof(matrix_record, nonzeros)},
    {"fingerprint", FIELD_TEXT, offsetof(matrix_record, fingerprint)},
    {"rank", FIELD_COUNT, offsetof(matrix_record, rank)},
    {"condition", FIELD_OPTIONAL_NUMBER, offsetof(matrix_record, condition)},
    {"range_symmetric", FIELD_ANSWER, offsetof(matrix_record, is_range_symmetric)},
    {"close_call", FIELD_OPTIONAL_FLAG, offsetof(matrix_record, is_close_call)},
    {NULL}};

static const field curve_fields[] = {
    {"matrix", FIELD_TEXT, offsetof(curve_record, matrix)},
    {"case", FIELD_TEXT, offsetof(curve_record, case_name)},
    {"seed", FIELD_COUNT, offsetof(curve_record, seed)},
    {"name", FIELD_TEXT, offsetof(curve_record, name)},
    {"method", FIELD_TEXT, offsetof(curve_record, method)},
    {"label", FIELD_TEXT, offsetof(curve_record, label)},
    {"id", FIELD_OPTIONAL_TEXT, offsetof(curve_record, id)},
    {"consistent", FIELD_ANSWER, offsetof(curve_record, consistency)},
    {"system", FIELD_OPTIONAL_TEXT, offsetof(curve_record, correction)},
    {"rectangular", FIELD_OPTIONAL_FLAG, offsetof(curve_record, is_rectangular)},
    {"excused", FIELD_OPTIONAL_FLAG, offsetof(curve_record, is_excused)},
    {"failure", FIELD_OPTIONAL_TEXT, offsetof(curve_record, failure)},
    {NULL}};

static const field measured_fields[] = {
    {"settings", FIELD_TEXT, offsetof(curve_record, settings)},
    {"metric", FIELD_TEXT, offsetof(curve_record, metric)},
    {"unfit_metric", FIELD_OPTIONAL_TEXT, offsetof(curve_record, unfit_metric)},
    {"file", FIELD_OPTIONAL_TEXT, offsetof(curve_record, file)},
    {"max_iterations", FIELD_COUNT, offsetof(curve_record, max_iterations)},
    {"default_limit", FIELD_FLAG, offsetof(curve_record, has_default_limit)},
    {"steps", FIELD_COUNT, offsetof(curve_record, steps)},
    {"products", FIELD_COUNT, offsetof(curve_record, products)},
    {"first", FIELD_NUMBER, offsetof(curve_record, first)},
    {"best", FIELD_NUMBER, offsetof(curve_record, best)},
    {"products_to_best", FIELD_COUNT, offsetof(curve_record, products_to_best)},
    {"final", FIELD_NUMBER, offsetof(curve_record, final)},
    {"floor", FIELD_OPTIONAL_TEXT, offsetof(curve_record, floor)},
    {"reused", FIELD_FLAG, offsetof(curve_record, reused)},
    {"drawn_relative", FIELD_OPTIONAL_FLAG, offsetof(curve_record, is_drawn_relative)},
    {"has_picture", FIELD_OPTIONAL_FLAG, offsetof(curve_record, has_picture)},
    {NULL}};

static const field time_fields[] = {{"median", FIELD_NUMBER, offsetof(timing, median)},
                                    {"least", FIELD_OPTIONAL_NUMBER, offsetof(timing, least)},
                                    {"most", FIELD_OPTIONAL_NUMBER, offsetof(timing, most)},
                                    {"repeats", FIELD_COUNT, offsetof(timing, repeats)},
                                    {NULL}};

static void write_curve(cJSON *row, const curve_record *c)
{
    record_write(row, curve_fields, c);
    if (c->failure) {
        cJSON_AddStringToObject(row, "stop", c->outcome.stop);
        return;
    }
    record_write(row, measured_fields, c);
    outcome_write(row, &c->outcome);
    if (has_time(c))
        record_write(cJSON_AddObjectToObject(row, "time"), time_fields, &c->time);
}

bool manifest_write(const char *folder, const manifest *m, const cJSON *resolved, error *e)
{
    SCOPED_POOL(memory);
    cJSON *const document = json_document(&memory, run_format, VERSION);
    record_write(document, run_fields, m);
    cJSON_AddItemToObject(document, "config", cJSON_Duplicate(resolved, true));
    record_write(cJSON_AddObjectToObject(document, "environment"), environment_fields, m);
    if (m->checkout.commit)
        record_write(cJSON_AddObjectToObject(document, "git"), checkout_fields, &m->checkout);
    records_write(document, "matrices", matrix_fields, m->matrices, m->matrix_count,
                  sizeof *m->matrices);
    cJSON *const curves = cJSON_AddArrayToObject(document, "curves");
    for (size_t i = 0; i < m->curve_count; i++)
        write_curve(json_add_row(curves), &m->curves[i]);
    return json_write(format(&memory, "%s/run.json", folder), document, e);
}

manifest *manifest_read(pool *memory, const char *folder, error *e)
{
    const cJSON *const document =
        json_read_document(memory, format(memory, "%s/run.json", folder), run_format, VERSION, e);
    if (!document)
        return NULL;
    manifest *const m = NEW(memory, manifest, 1);
    record_read(document, run_fields, m);
    record_read(json_get(document, "config"), config_fields, m);
    record_read(json_get(document, "environment"), environment_fields, m);
    record_read(json_get(document, "git"), checkout_fields, &m->checkout);
    m->matrices = records_read(memory, document, "matrices", matrix_fields, &m->matrix_count,
                               sizeof *m->matrices);
    const cJSON *row = NULL;
    cJSON_ArrayForEach (row, json_get(document, "curves")) {
        curve_record *const c = APPEND(memory, m->curves, m->curve_count);
        record_read(row, curve_fields, c);
        record_read(row, measured_fields, c);
        record_read(json_get(row, "time"), time_fields, &c->time);
        c->outcome = outcome_read(memory, row);
    }
    return m;
}

const char *manifest_hash(pool *memory, const manifest *m)
{
    text hashes = {memory};
    text_add(&hashes, "");
    for (const curve_record *c = m->curves; c < m->curves + m->curve_count; c++)
        text_printf(&hashes, "%s %s\n", c->id ? c->id : "",
                    c->outcome.sha256 ? c->outcome.sha256 : "");
    return short_hash(memory, digest_of(hashes.data, hashes.length));
}

size_t curves_per_system(const manifest *m)
{
    size_t count = 1;
    while (count < m->curve_count && !same(m->curves[count].name, m->curves->name))
        count++;
    return count;
}

static void add_close_call(pool *memory, name_list *calls, const char *name, int64_t rank)
{
    const char *const words =
        format(memory, "The rank of %s%s is a close call", name,
               rank < 0 ? "" : format(memory, ", taken as %" PRId64 ",", rank));
    if (!is_listed(calls, words))
        *APPEND(memory, calls->names, calls->count) = words;
}

name_list close_calls(pool *memory, const manifest *m)
{
    name_list calls = {0};
    for (const matrix_record *a = m->matrices; a < m->matrices + m->matrix_count; a++)
        if (a->is_close_call)
            add_close_call(memory, &calls, a->name, a->rank);
    for (const curve_record *c = m->curves; c < m->curves + m->curve_count; c++)
        if (c->outcome.reference.is_close_call)
            add_close_call(memory, &calls, c->matrix, c->outcome.reference.rank);
    return calls;
}

const char *history_file_of(pool *memory, const curve_record *c)
{
    return c->file ? c->file : format(memory, "%s.csv", c->id);
}

bool has_time(const curve_record *c)
{
    return !c->failure && !isnan(c->time.median);
}

bool has_any_time(const manifest *m)
{
    for (size_t i = 0; i < m->curve_count; i++)
        if (has_time(&m->curves[i]))
            return true;
    return false;
}

/* Products that nobody counted spoil no other cost. */
bool is_judged(const curve_record *c, abscissa cost)
{
    const curve_outcome *const o = &c->outcome;
    if (cost == BY_SECONDS && same(o->stop, "tolerance") && !has_time(c))
        return false;
    return !c->is_excused || (cost != BY_PRODUCTS && o->is_uncounted &&
                              !o->is_preconditioned_norm && !same(o->stop, "reference-floor"));
}

double cost_of(const curve_record *c, abscissa cost)
{
    return !same(c->outcome.stop, "tolerance") || !is_judged(c, cost) ? (double)INFINITY
           : cost == BY_SECONDS                                       ? c->time.median
           : cost == BY_PRODUCTS                                      ? (double)c->products
                                                                      : (double)c->steps;
}

const matrix_record *matrix_of(const manifest *m, const curve_record *c, const matrix_record *hint)
{
    const size_t first = hint ? (size_t)(hint - m->matrices) : 0;
    for (size_t i = 0; i < m->matrix_count; i++)
        if (same(m->matrices[(first + i) % m->matrix_count].name, c->matrix))
            return &m->matrices[(first + i) % m->matrix_count];
    return NULL;
}

const char *case_in_words(pool *memory, const curve_record *c)
{
    const char *const name =
        c->correction ? format(memory, "%s (%s)", c->case_name, c->correction) : c->case_name;
    return c->seed >= 0 ? format(memory, "%s, seed %" PRId64, name, c->seed) : name;
}
