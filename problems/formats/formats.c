#include "problems/formats/parsers.h"
#include "problems/formats/unpack.h"
#include "support/files.h"

/* Each list is tried in order, and ends with NULL. */
static const file_format *const binary_formats[] = {
    &mat_5_format, &mat_hdf5_format, &npy_format, &npz_format, &petsc_format, &mat_4_format, NULL};
static const file_format *const text_formats[] = {&matrix_market_format, &octave_text_format,
                                                  &rutherford_boeing_format, &table_format, NULL};

static const file_format *first_to_recognise(const file_format *const *list, const text *bytes)
{
    while (*list && !(*list)->recognises(bytes))
        list++;
    return *list;
}

/* Text pasted from a web page has no-break spaces. */
static void replace_no_break_spaces(text *contents)
{
    static const char no_break[] = "\xC2\xA0";
    char *out = strstr(contents->data, no_break);
    if (!out)
        return;
    for (const char *in = out; *in; in++)
        *out++ = (char)(starts_with(in, no_break) ? (in++, ' ') : *in);
    *out = '\0';
    contents->length = (size_t)(out - contents->data);
}

static const file_format *recognise(text *bytes, error *e)
{
    const file_format *found = first_to_recognise(binary_formats, bytes);
    if (found || !check_is_read(bytes, e) || !text_decode(bytes, e))
        return found;
    replace_no_break_spaces(bytes);
    if (!check_is_read(bytes, e))
        return NULL;
    if (!(found = first_to_recognise(text_formats, bytes)))
        error_set(e, BAD_INPUT, "the file is empty");
    return found;
}

bool parse_entries(pool *memory, text *bytes, selection wanted, triplets *t, error *e)
{
    const file_format *const found = recognise(bytes, e);
    *t = (triplets){0};
    if (found && wanted.role == BUNDLED_RHS && !found->holds_several)
        return refuse(e, NO_BUNDLED_RHS);
    return found && found->parse(memory, bytes, wanted, t, e);
}

bool parse_matrix(pool *memory, text *bytes, selection wanted, matrix *a, error *e)
{
    SCOPED_POOL(scratch);
    triplets t;
    const char *member = NULL;
    if (!unpack(bytes, &wanted, &member, e))
        return false;
    if (parse_entries(&scratch, bytes, wanted, &t, e) && matrix_assemble(memory, &t, a, e))
        return true;
    return member ? fail_at(e, "%s", member) : false;
}

bool read_matrix(pool *memory, const char *path, selection wanted, matrix *a, error *e)
{
    SCOPED_POOL(scratch);
    text bytes = {&scratch};
    const bool is_input = same(path, "-");
    wanted.layout.file = is_input ? "standard input" : path;
    return (is_input ? read_standard_input(MOST_FILE_BYTES, &bytes, e)
                     : read_file(path, MOST_FILE_BYTES, &bytes, e)) &&
           (parse_matrix(memory, &bytes, wanted, a, e) || fail_at(e, "%s", wanted.layout.file));
}
