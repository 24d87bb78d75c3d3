#include "experiments/report/matrices.h"

#include "experiments/report/cells.h"

#include <inttypes.h>

static text csv_of(pool *memory, const manifest *run)
{
    text csv = {memory};
    text_add(&csv, "matrix,rows,columns,nonzeros,rank,condition,close_call\n");
    for (const matrix_record *a = run->matrices; a < run->matrices + run->matrix_count; a++) {
        SCOPED_POOL(scratch);
        const char *const cells[] = {a->name,
                                     csv_count(&scratch, a->rows),
                                     csv_count(&scratch, a->columns),
                                     csv_count(&scratch, a->nonzeros),
                                     csv_count(&scratch, a->rank),
                                     csv_number(&scratch, a->condition, CONDITION_DIGITS),
                                     a->is_close_call ? "yes" : NULL};
        add_csv_row(&csv, cells, COUNT(cells));
    }
    return csv;
}

static text tex_of(pool *memory, const manifest *run)
{
    text tex = {memory};
    bool has_close_call = false;
    text_add(&tex,
             "% Condition: the largest singular value over the least that is not zero. --: not "
             "found.\n\\begin{tabular}{lrrrrr}\n\\hline\n"
             "Matrix & Rows & Columns & Nonzeros & Rank & Condition \\\\\n\\hline\n");
    for (const matrix_record *a = run->matrices; a < run->matrices + run->matrix_count; a++) {
        add_tex_cell(&tex, a == run->matrices ? "\\rule{0pt}{2.5ex}" : "", a->name);
        text_printf(&tex, " & %" PRId64 " & %" PRId64 " & %" PRId64 " & %s%s", a->rows, a->columns,
                    a->nonzeros, a->rank < 0 ? "--" : csv_count(memory, a->rank),
                    a->is_close_call ? "\\rlap{*}" : "");
        add_power_of_ten(&tex, a->condition);
        text_add(&tex, " \\\\\n");
        has_close_call |= a->is_close_call;
    }
    text_printf(&tex, "\\hline\n%s\\end{tabular}\n",
                has_close_call
                    ? "\\multicolumn{6}{l}{* A slightly different rule would give another "
                      "rank.} \\\\\n"
                    : "");
    return tex;
}

bool matrices_write(const char *stem, const config *c, const manifest *run, error *e)
{
    SCOPED_POOL(memory);
    if (!c->figure.has_table)
        return write_table(c, stem, NULL, NULL, e);
    const text csv = csv_of(&memory, run), tex = tex_of(&memory, run);
    return write_table(c, stem, &csv, &tex, e);
}
