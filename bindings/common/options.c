#include "bindings/common/options.h"

#include "rsmar_sparse.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

typedef enum { METHOD, PRECONDITIONER, REAL, RANK_LEVEL, MEGABYTES, LONG, SHORT, FLAG } kind;

typedef struct {
    const char *name;
    kind kind;
    size_t offset;
} option;

#define OPTION(member, kind)                                                                       \
    {                                                                                              \
#member, kind, offsetof(rsmar_options, member)                                             \
    }
static const option options[] = {OPTION(method, METHOD),
                                 OPTION(preconditioner, PRECONDITIONER),
                                 OPTION(tolerance, REAL),
                                 OPTION(a_tolerance, REAL),
                                 OPTION(absolute_tolerance, REAL),
                                 OPTION(rank_tolerance, RANK_LEVEL),
                                 OPTION(max_iterations, LONG),
                                 OPTION(max_memory, MEGABYTES),
                                 OPTION(restart, LONG),
                                 OPTION(reorthogonalize, FLAG),
                                 OPTION(lift, FLAG),
                                 OPTION(stop_at_floor, FLAG),
                                 OPTION(index, SHORT),
                                 OPTION(threads, SHORT),
                                 OPTION(noise, REAL),
                                 {0}};

static bool complain(complaint *why, const char *name, const char *words)
{
    (void)snprintf(why->text, sizeof why->text, "%.60s %s", name, words);
    return false;
}

static void add_choice(complaint *why, const char *choice)
{
    const size_t used = strlen(why->text);
    (void)snprintf(why->text + used, sizeof why->text - used, "%s %s",
                   why->text[used - 1] == ':' ? "" : ",", choice);
}

static bool set_method(rsmar_options *o, const char *word, complaint *why)
{
    o->method = RSMAR_AUTOMATIC;
    if (word && (strcasecmp(word, "auto") == 0 || rsmar_method_find(word, &o->method) == RSMAR_OK))
        return true;
    complain(why, "method", "must be one of: auto");
    for (rsmar_method m = RSMAR_GMRES; rsmar_method_describe(m); m++)
        add_choice(why, rsmar_method_describe(m)->name);
    return false;
}

static bool set_number(const option *which, void *member, double number, complaint *why)
{
    const bool is_count = which->kind == LONG || which->kind == SHORT;
    if (!(number >= 0) || (is_count && number != floor(number)))
        return complain(why, which->name,
                        is_count ? "must be a whole number, at least 0"
                                 : "must be a number, at least 0");
    if (which->kind == FLAG)
        *(bool *)member = number != 0;
    else if (which->kind == SHORT)
        *(int32_t *)member = (int32_t)fmin(number, INT32_MAX);
    else if (which->kind == LONG)
        *(int64_t *)member = (int64_t)fmin(number, 1e18);
    else if (which->kind == MEGABYTES)
        *(int64_t *)member = (int64_t)fmax(fmin(1e6 * number, 1e18), 1);
    else /* to the library a rank tolerance of 0 is automatic, and to a user it is exact */
        *(double *)member = fmax(number, which->kind == RANK_LEVEL ? DBL_MIN : 0);
    return true;
}

static const option *option_named(const char *name)
{
    const option *which = options;
    while (which->name && strcmp(which->name, name) != 0)
        which++;
    return which;
}

bool option_exists(const char *name)
{
    return option_named(name)->name != NULL;
}

bool option_set(rsmar_options *o, const char *name, const char *word, double number, complaint *why)
{
    const option *which = option_named(name);
    if (!which->name) {
        complain(why, name, "is not an option; the options are:");
        for (which = options; which->name; which++)
            add_choice(why, which->name);
        return false;
    }
    if (which->kind == METHOD)
        return set_method(o, word, why);
    if (which->kind == PRECONDITIONER)
        return rsmar_sparse_preconditioner_find(word, &o->preconditioner) == RSMAR_OK ||
               complain(why, name, "must be one of: auto, none, jacobi, factor, multigrid");
    return set_number(which, (char *)o + which->offset, word ? (double)NAN : number, why);
}

bool structure_find(const char *word, rsmar_structure *found, complaint *why)
{
    static const char *const names[] = {"unknown", "range-symmetric", "symmetric", "general"};
    for (*found = RSMAR_STRUCTURE_UNKNOWN; *found <= RSMAR_NOT_RANGE_SYMMETRIC; ++*found)
        if (strcasecmp(word, names[*found]) == 0)
            return true;
    return complain(why, "structure", "must be one of: symmetric, range-symmetric, general");
}
