/* The cells of a frame, as numbers. */
#include "problems/formats/frame.h"
#include "problems/formats/separator.h"
#include "support/numbers.h"

#include <inttypes.h>
#include <string.h>

/* A comma in a cell is decimal if the table has no decimal point, and either has semicolons or has
 * a comma that cannot stand between thousands. */
static bool has_decimal_commas(const frame *f, const file_layout *l)
{
    bool has_commas = false;
    bool is_sure = false;
    if (l->decimal_comma != NOT_SAID)
        return l->decimal_comma == SAID_YES;
    for (int64_t k = 0; k < f->rows * f->columns; k++) {
        const char *const cell = cell_at(&f->g, f->top + k / f->columns, f->column[k % f->columns]);
        const char *const comma = strchr(cell, ',');
        if (strchr(cell, '.'))
            return false;
        has_commas |= comma != NULL;
        is_sure |= comma && (strspn(comma + 1, DIGITS) != 3 || cell[strspn(cell, "+-")] == '0');
    }
    if (has_commas && !is_sure && f->g.separator == ';')
        tell(l, NULL, "its commas were taken as decimal commas, not as marks between thousands");
    return is_sure || f->g.separator == ';';
}

static bool refuse_cell(const frame *f, int64_t i, int64_t j, const file_layout *l, error *e)
{
    const int64_t row = f->top + i;
    const char *const cell = cell_at(&f->g, row, f->column[j]);
    const cell_kind kind = kind_of_cell(cell);
    (void)read_real(cell, &(double){0}, e);
    if (f->column[j] >= f->g.rows[row].count)
        error_append(e, ": the line has %" PRId64 " of %" PRId64 " cells", f->g.rows[row].count,
                     f->column[f->columns - 1] + 1);
    else if (kind == EMPTY && f->g.separator == '\t')
        error_append(e, "; write 0, or if the tabs only align, give %s",
                     option_for(l, "blanks").text);
    else if (kind == NUMBER && !strchr(cell, '.'))
        error_append(e, ", or give %s", option_for(l, "decimal-comma").text);
    if (f->top == 0 && i == 0 && kind != MISSING && kind != NUMBER && l->header == NOT_SAID)
        error_append(e, "; if the line is a header, give %s", option_for(l, "header").text);
    else if (j == 0 && f->columns > 1 && kind >= BOTCHED && l->labels == NOT_SAID)
        error_append(e, "; if the column holds labels, give %s", option_for(l, "labels").text);
    return fail_at(e, "line %" PRId64 ", column %" PRId64, f->g.rows[row].line, f->column[j] + 1);
}

bool read_values(pool *memory, const frame *f, const file_layout *l, table_values *n, error *e)
{
    for (int64_t i = 0; i < f->rows; i++) /* before a short line can cost memory */
        for (int64_t j = 0; f->g.rows[f->top + i].count <= f->column[f->columns - 1]; j++)
            if (!parse_cell(cell_at(&f->g, f->top + i, f->column[j]), (double[2]){0}))
                return refuse_cell(f, i, j, l, e);
    const bool takes_commas = has_decimal_commas(f, l);
    const int64_t count = f->rows * f->columns;
    *n = (table_values){f->rows, f->columns, NEW(memory, double, count)};
    for (int64_t i = 0, k = 0; i < f->rows; i++) {
        for (int64_t j = 0; j < f->columns; j++, k++) {
            const char *const cell = cell_at(&f->g, f->top + i, f->column[j]);
            double value[2];
            if (!parse_cell(cell, value) || (!takes_commas && strchr(cell, ',')))
                return refuse_cell(f, i, j, l, e);
            if (!n->imaginary && strpbrk(cell, "ij"))
                n->imaginary = NEW(memory, double, count);
            n->real[k] = value[0];
            if (n->imaginary)
                n->imaginary[k] = value[1];
        }
    }
    return true;
}
