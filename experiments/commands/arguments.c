#include "experiments/commands/commands.h"
#include "support/files.h"
#include "support/numbers.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const flag *find_flag(pool *memory, const command *c, const char *name, error *e)
{
    const char **names = NULL;
    size_t count = 0;
    for (const flag *f = c->flags; f->name; f++) {
        if (same(f->name, name))
            return f;
        *APPEND(memory, names, count) = f->name;
    }
    error_set(e, BAD_INPUT, "%s: unknown option %s", c->name, name);
    suggest(e, name, names, count);
    return NULL;
}

/* Reads the flag at words[*i], and moves on to its value if that is a word of its own. */
static bool read_flag(const command *c, int count, char **words, int *i, invocation *call, error *e)
{
    const char *const equals = words[*i] + strcspn(words[*i], "=");
    const flag *const f = find_flag(
        call->memory, c, format(call->memory, "%.*s", (int)(equals - words[*i]), words[*i]), e);
    if (!f)
        return false;
    const char *const value = *equals ? equals + 1 : f->value && *i + 1 < count ? words[++*i] : "";
    if (f->value ? !*value : *equals)
        return fail(e, BAD_INPUT, "%s: %s %s", c->name, f->name,
                    f->value ? "needs a value" : "takes no value");
    *APPEND(call->memory, call->flags, call->flag_count) = (given_flag){f->name, value};
    return true;
}

bool parse_arguments(const command *c, int count, char **words, invocation *call, error *e)
{
    bool only_operands = false;
    for (int i = 0; i < count; i++) {
        if (only_operands || words[i][0] != '-' || same(words[i], "-"))
            *APPEND(call->memory, call->operands, call->operand_count) = words[i];
        else if (same(words[i], "--"))
            only_operands = true;
        else if (!read_flag(c, count, words, &i, call, e))
            return false;
    }
    if (call->operand_count < c->fewest_operands || call->operand_count > c->most_operands)
        return fail(e, BAD_INPUT, "usage: rsmar %s %s; see `rsmar %s --help`", c->name, c->operands,
                    c->name);
    call->collection = collection_open(call->memory, flag_value(call, "--offline", NULL));
    return true;
}

const char *flag_value(const invocation *call, const char *name, const char *otherwise)
{
    for (size_t i = call->flag_count; i-- > 0;)
        if (same(call->flags[i].name, name))
            return call->flags[i].value;
    return otherwise;
}

bool flag_count(const invocation *call, const char *name, int64_t least, int64_t most,
                int64_t *value, error *e)
{
    const char *const word = flag_value(call, name, NULL);
    return !word || (parse_count(word, value) && *value >= least && *value <= most) ||
           fail(e, BAD_INPUT, "%s: \"%s\" is not a whole number from %" PRId64 " to %" PRId64, name,
                word, least, most);
}

bool flag_real(const invocation *call, const char *name, double *value, error *e)
{
    const char *const word = flag_value(call, name, NULL);
    return !word || (parse_real(word, value) && *value >= 0) ||
           fail(e, BAD_INPUT, "%s: \"%s\" is not a number of at least 0", name, word);
}

/* To the library 0 means automatic, and to the user that nothing but zero is zero. */
bool flag_rank_tolerance(const invocation *call, double *tolerance, error *e)
{
    if (!flag_real(call, "--rank-tolerance", tolerance, e))
        return false;
    if (flag_value(call, "--rank-tolerance", NULL))
        *tolerance = fmax(*tolerance, DBL_MIN);
    return *tolerance < 1 ||
           fail(e, BAD_INPUT, "--rank-tolerance is relative to |A|, and must be less than 1");
}

const char *results_folder(const invocation *call, const config *c)
{
    return format(call->memory, "%s/%s", flag_value(call, "--out", "results"), c->name);
}

exit_status obstacle_status(const invocation *call, const error *e)
{
    return e->missing && flag_value(call, "--allow-missing", NULL) ? DONE : e->status;
}

/* No name in the collection ends as a file's does, so a mistyped file is not looked up there. */
static bool looks_like_file(const char *name)
{
    static const char *const endings[] = {".mtx", ".mm",  ".gz",   ".tgz", ".bz2", ".xz",  ".zst",
                                          ".zip", ".tar", ".mat",  ".rb",  ".hb",  ".rua", ".rsa",
                                          ".txt", ".csv", ".json", ".npy", ".npz", ".bin", ".dat"};
    for (size_t i = 0; i < COUNT(endings); i++)
        if (ends_with(name, endings[i]))
            return true;
    return file_exists(name) || !is_collection_name(name);
}

const matrix_source *operand_source(const invocation *call)
{
    matrix_source *const source = NEW(call->memory, matrix_source, 1);
    source->name = call->operands[0];
    source->variable = flag_value(call, "--variable", NULL);
    source->layout = flag_value(call, source->layout_flag = "--layout", NULL);
    *(looks_like_file(source->name) ? &source->file : &source->suitesparse) = source->name;
    return source;
}

FILE *summary_stream(const invocation *call)
{
    return same(flag_value(call, "-o", NULL), "-") ? stderr : stdout;
}

void print_summary(const invocation *call, const cJSON *summary)
{
    FILE *const out = summary_stream(call);
    if (flag_value(call, "--json", NULL)) {
        fprintf(out, "%s\n", (char *)pool_adopt(call->memory, cJSON_Print(summary), free));
        return;
    }
    for (const cJSON *item = json_get(summary, "version")->next; item; item = item->next) {
        const double number = cJSON_GetNumberValue(item);
        char *const key = format(call->memory, "%s", item->string);
        for (char *c = key; (c = strchr(c, '_'));)
            *c = ' ';
        if (cJSON_IsArray(item) || cJSON_IsNull(item))
            continue;
        if (!cJSON_IsNumber(item))
            fprintf(out, "%-19s %s\n", key,
                    cJSON_IsString(item) ? item->valuestring
                    : cJSON_IsTrue(item) ? "yes"
                                         : "no");
        else if (!isnan(number))
            fprintf(out, number == floor(number) && number < 1e15 ? "%-19s %.0f\n" : "%-19s %.6g\n",
                    key, number);
    }
}
