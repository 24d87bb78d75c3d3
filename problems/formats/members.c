/* Picks the member of an archive that holds what is wanted. */
#include "problems/formats/unpack.h"

#include <string.h>

static bool is_note(const member_file *file)
{
    return ends_with(file->name, ".txt") || starts_with(file->name, "README");
}

/* In the collection NAME is the matrix, and all other files are NAME_something. */
static const member_file *main_member(const listing *l)
{
    const member_file *shortest = l->count == 1 ? l->files : NULL;
    for (size_t i = 0; i < l->count; i++)
        if (!is_note(&l->files[i]) &&
            (!shortest || strlen(l->files[i].stem) < strlen(shortest->stem)))
            shortest = &l->files[i];
    for (size_t i = 0; shortest && i < l->count; i++) {
        const member_file *const other = &l->files[i];
        if (other != shortest && !is_note(other) &&
            (!starts_with(other->stem, shortest->stem) ||
             other->stem[strlen(shortest->stem)] != '_'))
            return NULL;
    }
    return shortest;
}

static const member_file *with_stem(const listing *l, const char *stem, const char *suffix)
{
    const member_file *found = NULL;
    for (size_t i = 0; stem && i < l->count; i++)
        if (starts_with(l->files[i].stem, stem) && same(l->files[i].stem + strlen(stem), suffix) &&
            (!found || is_note(found)))
            found = &l->files[i];
    return found;
}

static const member_file *by_role(const listing *l, const selection *wanted)
{
    const member_file *matrix_file = main_member(l);
    if (wanted->name && wanted->role != BUNDLED_RHS)
        return with_stem(l, wanted->name, "");
    if (wanted->usual)
        return with_stem(l, wanted->usual, "");
    matrix_file = with_stem(l, "A", "") ? with_stem(l, "A", "") : matrix_file;
    if (wanted->role == THE_MATRIX)
        return matrix_file;
    const member_file *const rhs = with_stem(l,
                                             wanted->name  ? wanted->name
                                             : matrix_file ? matrix_file->stem
                                                           : NULL,
                                             "_b");
    return rhs ? rhs : with_stem(l, "b", "") ? with_stem(l, "b", "") : with_stem(l, "rhs", "");
}

const member_file *choose_member(const listing *l, selection *wanted, error *e)
{
    const member_file *const found = by_role(l, wanted);
    if (found) {
        wanted->name = NULL;
        wanted->role = wanted->role == BUNDLED_RHS ? A_VECTOR : wanted->role;
        return found;
    }
    if (l->count == 1 && (!wanted->name || ends_with(l->files->name, ".mat")))
        return l->files; /* it may hold variables */
    if (wanted->role == BUNDLED_RHS) {
        (void)refuse(e, NO_BUNDLED_RHS);
        return NULL;
    }
    error_set(
        e, BAD_INPUT,
        "cannot tell which member to read; name one with \"variable\" or %s. The archive has%s",
        wanted->role == THE_MATRIX ? "--variable" : "--rhs-variable", l->count ? "" : " no files");
    for (size_t i = 0; i < l->count; i++)
        error_append(e, "%s %s", i ? "," : "", l->files[i].stem);
    return NULL;
}
