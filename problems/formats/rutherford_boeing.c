/* Rutherford-Boeing and Harwell-Boeing files, through RBio.
 *
 * RBio splits lines at blanks and ignores the Fortran formats, so it misreads fields that touch.
 * It gets a copy with one checked field to a line. */
#include "problems/formats/formats.h"
#include "support/files.h"
#include "support/numbers.h"

#include <RBio.h>
#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    size_t width;
    bool implies_point; /* a field without a point would have one put in */
} field_format;

typedef struct {
    char *rest;
    int64_t line_number;
    char type[4];
    int64_t entries;
    field_format formats[3]; /* of pointers, indices and values */
    text copy;
} reader;

static bool is_type(const char *s)
{
    return strnlen(s, 4) == 4 && strchr("rcpiqRCPIQ", s[0]) && strchr("suhzrSUHZR", s[1]) &&
           strchr("aeAE", s[2]) && isblank((unsigned char)s[3]);
}

bool is_rutherford_boeing(const char *contents)
{
    const char *second = strchr(contents, '\n');
    const char *third = second ? strchr(second + 1, '\n') : NULL;
    return third && is_type(third + 1);
}

static char *take_line(reader *r)
{
    r->line_number++;
    char *const line = next_line(&r->rest);
    return line ? line : r->rest;
}

/* From "(16I5)" or "(1P,3E25.16)". */
static bool read_format(char **line, field_format *f)
{
    char *const open = strchr(*line, '(');
    char *const letter = open ? strpbrk(open, "IEDFGiedfg") : NULL;
    if (!letter)
        return false;
    const long width = strtol(letter + 1 + strspn(letter + 1, "SsNn"), line, 10);
    *f = (field_format){(size_t)width, **line == '.' && toupper(*letter) != 'I' &&
                                           strtol(*line + 1, NULL, 10) > 0};
    return width > 0 && width < 100;
}

static bool read_header(reader *r, triplets *t, error *e)
{
    take_line(r);
    char *line = take_line(r);
    int64_t line_counts[5] = {0};
    for (size_t i = 0; i < COUNT(line_counts); i++)
        parse_count(next_word(&line), &line_counts[i]);
    line = take_line(r);
    for (size_t i = 0; i < 3; i++)
        r->type[i] = (char)tolower((unsigned char)*line++);
    if (r->type[0] == 'c' || r->type[1] == 'h')
        return refuse(e, "the matrix is complex; rsmar takes real matrices only");
    if (r->type[2] == 'e' || r->type[0] == 'q')
        return refuse(e, "the matrix is %s; save it assembled, with its values",
                      r->type[2] == 'e' ? "in elemental form" : "without its values");
    if (!parse_count(next_word(&line), &t->rows) || !parse_count(next_word(&line), &t->columns) ||
        !parse_count(next_word(&line), &r->entries))
        return fail(e, BAD_INPUT, "expected rows, columns and entries after the type");
    const int64_t bytes = (int64_t)strlen(r->rest);
    if (r->entries > bytes || t->columns > bytes)
        return fail(e, BAD_INPUT, "the file is too short for the size declared");
    t->is_pattern = r->type[0] == 'p';
    t->mirror = r->type[1] == 's' ? SYMMETRIC : r->type[1] == 'z' ? SKEW_SYMMETRIC : GENERAL;
    line = take_line(r);
    for (int i = 0; i < (t->is_pattern ? 2 : 3); i++)
        if (!read_format(&line, &r->formats[i]))
            return fail(e, BAD_INPUT, "expected a Fortran format, such as (16I5), for each part");
    if (line_counts[4] > 0)
        take_line(r); /* Harwell-Boeing's line on right-hand sides */
    return true;
}

static bool copy_field(reader *r, char *word, const field_format *f, error *e)
{
    int64_t count = 0;
    if (f != &r->formats[2]) {
        if (!parse_count(word, &count) || count > MOST_ENTRIES)
            return fail(e, BAD_INPUT, "\"%.40s\" is not an index", word);
        text_printf(&r->copy, "%" PRId64 "\n", count);
        return true;
    }
    /* Fortran drops the E from an exponent of three digits. */
    char spelled[128];
    const int sign = (int)strcspn(word + 1, "+-eEdD") + 1;
    const bool bare = word[sign] == '+' || word[sign] == '-';
    snprintf(spelled, sizeof spelled, "%.*s%s%s", sign, word, bare ? "e" : "", word + sign);
    double value = 0;
    if (!read_real(spelled, &value, e))
        return false;
    if (f->implies_point && value != 0 && !strchr(word, '.'))
        return fail(e, BAD_INPUT, "\"%s\" has no decimal point, and Fortran would imply one", word);
    text_printf(&r->copy, "%.17g\n", value);
    return true;
}

/* Fields that touch make a word that is wider than one of them. */
static bool has_touching_fields(const char *line, size_t width)
{
    for (size_t run = 0; *line; line++)
        if ((run = isblank((unsigned char)*line) ? 0 : run + 1) > width)
            return true;
    return false;
}

static bool copy_part(reader *r, int64_t count, const field_format *f, error *e)
{
    while (count > 0) {
        if (!*r->rest)
            return fail(e, BAD_INPUT, "the file ends %" PRId64 " numbers too soon", count);
        char *line = take_line(r);
        const bool by_width = has_touching_fields(line, f->width);
        for (char field[100]; count > 0 && line[strspn(line, " \t")]; count--) {
            char *cursor = field;
            if (by_width) {
                snprintf(field, sizeof field, "%.*s", (int)f->width, line);
                line += strlen(field);
            }
            char *const word = next_word(by_width ? &cursor : &line);
            if (!word || (by_width && next_word(&cursor)))
                return fail(e, BAD_INPUT, "the numbers do not line up with the Fortran format");
            if (!copy_field(r, word, f, e))
                return false;
        }
    }
    return true;
}

static bool make_copy(reader *r, const triplets *t, error *e)
{
    text_printf(&r->copy,
                "%-80s\n%14d%14d%14d%14d\n%-14s%14" PRId64 "%14" PRId64 "%14" PRId64
                "%14d\n%-16s%-16s%-20s\n",
                "copy", 0, 0, 0, 0, t->is_pattern ? "pra" : "rra", t->rows, t->columns, r->entries,
                0, "(1I14)", "(1I14)", "(1E25.17)");
    return copy_part(r, t->columns + 1, &r->formats[0], e) &&
           copy_part(r, r->entries, &r->formats[1], e) &&
           copy_part(r, t->is_pattern ? 0 : r->entries, &r->formats[2], e);
}

static bool take_entries(const int64_t *start, const int64_t *row, const double *value,
                         int64_t entries, triplets *t, error *e)
{
    for (int64_t j = 0; j < t->columns; j++)
        if (start[0] != 0 || start[j] > start[j + 1] || start[t->columns] != entries)
            return fail(e, BAD_INPUT, "the column pointers do not rise from 1 to the entry count");
    int side = 0;
    for (int64_t j = 0; j < t->columns; j++) {
        for (int64_t k = start[j]; k < start[j + 1]; k++) {
            const int here = (row[k] > j) - (row[k] < j);
            side = side ? side : here;
            if (row[k] < 0 || row[k] >= t->rows)
                return fail(e, BAD_INPUT, "column %" PRId64 ": a row index is out of range", j + 1);
            triplets_add(t, row[k], j, t->is_pattern ? 1 : value[k]);
            if (t->mirror != GENERAL && here * side < 0)
                return fail(e, BAD_INPUT,
                            "column %" PRId64 ": a symmetric file holds one triangle only", j + 1);
            if (t->mirror == SKEW_SYMMETRIC && here == 0 && t->value[k] != 0)
                return fail(e, BAD_INPUT,
                            "column %" PRId64
                            ": a skew-symmetric matrix cannot have a nonzero on its diagonal",
                            j + 1);
        }
    }
    return true;
}

bool parse_rutherford_boeing(pool *memory, text *contents, triplets *t, error *e)
{
    reader r = {.rest = contents->data, .copy = {memory}};
    if (!read_header(&r, t, e) || !triplets_reserve(memory, t, r.entries, e) ||
        !make_copy(&r, t, e))
        return fail_at(e, "line %" PRId64, r.line_number);
    char *const path = path_to_bytes(memory, &r.copy, e);
    if (!path)
        return false;
    char title[73];
    char key[9];
    int64_t unused[8];
    int64_t *start = NULL;
    int64_t *row = NULL;
    double *value = NULL;
    const int64_t status =
        RBreadraw(path, title, key, r.type, &unused[0], &unused[1], &unused[2], &unused[3],
                  &unused[4], &unused[5], &unused[6], &unused[7], &start, &row, &value);
    if (status != RBIO_OK)
        return fail(e, BAD_INPUT, "RBio cannot read it (status %" PRId64 ")", status);
    const bool taken = take_entries(start, row, value, r.entries, t, e);
    free(start);
    free(row);
    free(value);
    return taken;
}
