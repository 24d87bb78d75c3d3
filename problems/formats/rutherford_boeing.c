/* Rutherford-Boeing and Harwell-Boeing files (Duff, Grimes and Lewis 1997).
 *
 * SuiteSparse's RBio ignores the Fortran formats, so it misreads fields that touch. */
#include "problems/formats/arrays.h"
#include "problems/formats/parsers.h"
#include "support/numbers.h"
#include "support/platform.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

enum { POINTERS, INDICES, VALUES, RIGHT_HAND_SIDES, PARTS };

typedef struct {
    size_t width;
    bool implies_point; /* a field without a point would have one put in */
} field_format;

typedef struct {
    pool *memory;
    char *rest;
    int64_t line_number;
    char type[4];
    int64_t entries, sides;
    field_format formats[PARTS];
} reader;

static bool is_type(const char *s)
{
    return strnlen(s, 4) == 4 && strchr("rcpiqRCPIQ", s[0]) && strchr("suhzrSUHZR", s[1]) &&
           strchr("aeAE", s[2]) && isblank((unsigned char)s[3]);
}

static bool recognises(const text *contents)
{
    const char *second = strchr(contents->data, '\n');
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

static bool read_formats(reader *r, bool is_pattern, bool has_sides, error *e)
{
    char *line = take_line(r);
    for (int i = 0; i < RIGHT_HAND_SIDES; i++)
        if (!(is_pattern && i == VALUES) && !read_format(&line, &r->formats[i]))
            return fail(e, BAD_INPUT, "expected a Fortran format, such as (16I5), for each part");
    if (!has_sides)
        return true;
    const bool has_format = read_format(&line, &r->formats[RIGHT_HAND_SIDES]);
    line = take_line(r);
    const char *const kind = next_word(&line);
    if (!has_format || !kind || toupper(*kind) != 'F' || !parse_count(next_word(&line), &r->sides))
        r->sides = 0; /* only full ones are read */
    return true;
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
    if (r->type[2] == 'e' || r->type[0] == 'q')
        return refuse(e, "the matrix is %s; save it assembled, with its values",
                      r->type[2] == 'e' ? "in elemental form" : "without its values");
    if (!parse_count(next_word(&line), &t->rows) || !parse_count(next_word(&line), &t->columns) ||
        !parse_count(next_word(&line), &r->entries) || t->columns == INT64_MAX)
        return fail(e, BAD_INPUT, "expected rows, columns and entries after the type");
    t->is_pattern = r->type[0] == 'p';
    t->mirror = r->type[1] == 's'   ? SYMMETRIC
                : r->type[1] == 'z' ? SKEW_SYMMETRIC
                : r->type[1] == 'h' ? HERMITIAN
                                    : GENERAL;
    return read_formats(r, t->is_pattern, line_counts[4] > 0, e);
}

/* Pointers and indices come out counted from 0. */
static bool read_field(char *word, int part, const field_format *f, double *value, error *e)
{
    int64_t count = 0;
    if (part < VALUES) {
        const bool is_index = parse_count(word, &count);
        *value = (double)count - 1;
        return is_index || fail(e, BAD_INPUT, "\"%.40s\" is not an index", word);
    }
    /* Fortran drops the E from an exponent of three digits. */
    char spelled[128];
    const int sign = (int)strcspn(word + 1, "+-eEdD") + 1;
    const bool bare = word[sign] == '+' || word[sign] == '-';
    if (bare)
        snprintf(spelled, sizeof spelled, "%.*se%s", sign, word, word + sign);
    return read_real(bare ? spelled : word, value, e) &&
           (!f->implies_point || *value == 0 || strchr(word, '.') ||
            fail(e, BAD_INPUT, "\"%s\" has no decimal point, and Fortran would imply one", word));
}

/* Fortran reads a blank for an exponent's sign as plus. */
static void fill_exponent_signs(char *line)
{
    while ((line = strpbrk(line, "eEdD")))
        if (*++line == ' ' && isdigit((unsigned char)line[1]))
            *line = '+';
}

/* Fields that touch make a word that is wider than one of them. */
static bool has_touching_fields(const char *line, size_t width)
{
    for (size_t run = 0; *line; line++)
        if ((run = isblank((unsigned char)*line) ? 0 : run + 1) > width)
            return true;
    return false;
}

static bool read_part(reader *r, int part, int64_t count, array *numbers, error *e)
{
    const field_format *const f = &r->formats[part];
    const int64_t room = (int64_t)strlen(r->rest);
    double *const all = NEW(r->memory, double, count < 0 ? 0 : count < room ? count : room);
    *numbers = (array){(unsigned char *)all, count, {'f', 8}, HOST_IS_BIG_ENDIAN, sizeof *all};
    for (int64_t k = 0; k < count;) {
        if (!*r->rest)
            return fail(e, BAD_INPUT, "the file ends %" PRId64 " numbers too soon", count - k);
        char *line = take_line(r);
        fill_exponent_signs(line);
        const bool by_width = has_touching_fields(line, f->width);
        for (char field[100]; k < count && line[strspn(line, " \t")]; k++) {
            char *inside = field;
            if (by_width) {
                snprintf(field, sizeof field, "%.*s", (int)f->width, line);
                line += strlen(field);
            }
            char *const word = next_word(by_width ? &inside : &line);
            if (!word || (by_width && next_word(&inside)))
                return fail(e, BAD_INPUT, "the numbers do not line up with the Fortran format");
            if (!read_field(word, part, f, &all[k], e))
                return false;
        }
    }
    return true;
}

static bool read_values(reader *r, int part, int64_t count, values *v, error *e)
{
    const bool is_complex = r->type[0] == 'c';
    *v = (values){{(const unsigned char *)"\1", count, {'u', 1}}};
    if (part == VALUES && r->type[0] == 'p')
        return true;
    if (!read_part(r, part, checked_product(count, is_complex ? 2 : 1), &v->real, e))
        return false;
    *v = is_complex ? interleaved(v->real) : *v;
    return true;
}

static bool check_triangle(const triplets *t, error *e)
{
    int side = 0;
    for (int64_t k = 0; t->mirror != GENERAL && k < t->count; k++) {
        const int here = (t->row[k] > t->column[k]) - (t->row[k] < t->column[k]);
        const bool has_imaginary = t->is_complex && t->imaginary[k] != 0;
        side = side ? side : here;
        if (here * side < 0)
            return fail(e, BAD_INPUT,
                        "column %" PRId32 ": a symmetric file holds one triangle only",
                        t->column[k] + 1);
        if (here == 0 && t->mirror != SYMMETRIC &&
            (has_imaginary || (t->mirror == SKEW_SYMMETRIC && t->value[k] != 0)))
            return fail(e, BAD_INPUT,
                        "column %" PRId32 ": its diagonal entry breaks the symmetry declared",
                        t->column[k] + 1);
    }
    return true;
}

static bool parse(pool *memory, text *contents, selection wanted, triplets *t, error *e)
{
    reader r = {memory, contents->data};
    array start;
    array index;
    values v;
    if (!read_header(&r, t, e) || !read_part(&r, POINTERS, t->columns + 1, &start, e) ||
        !read_part(&r, INDICES, r.entries, &index, e) || !read_values(&r, VALUES, r.entries, &v, e))
        return fail_at(e, "line %" PRId64, r.line_number);
    if (wanted.role == BUNDLED_RHS && r.sides == 0)
        return refuse(e, NO_BUNDLED_RHS);
    if (wanted.role != THE_MATRIX && r.sides > 0) {
        *t = (triplets){.rows = t->rows, .columns = r.sides};
        return (read_values(&r, RIGHT_HAND_SIDES, checked_product(t->rows, r.sides), &v, e) ||
                fail_at(e, "line %" PRId64, r.line_number)) &&
               take_dense(memory, &v, false, t, e);
    }
    if (index_at(&start, t->columns) != r.entries)
        return fail(e, BAD_INPUT, "the column pointers do not rise from 1 to the entry count");
    return take_compressed(memory, &start, &index, &v, false, t, e) && check_triangle(t, e);
}

const file_format rutherford_boeing_format = {recognises, parse, true};
