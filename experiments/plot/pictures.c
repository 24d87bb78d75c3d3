#include "experiments/model/results.h"
#include "experiments/plot/figures.h"
#include "experiments/plot/gnuplot.h"

#include <inttypes.h>
#include <stdio.h>

typedef struct {
    pool *memory;
    cJSON *tiles;
    int rows, next_column, columns;
} sheet;

static void add_tile(sheet *s, const char *file, const char *name, const char *remark)
{
    cJSON *const tile = json_add_row(s->tiles);
    cJSON_AddStringToObject(tile, "file", file);
    cJSON_AddStringToObject(tile, "title", format(s->memory, "%s\n%s", name, remark));
    json_add_count(tile, "row", s->rows - 1);
    json_add_count(tile, "column", s->next_column++);
    s->columns = s->next_column > s->columns ? s->next_column : s->columns;
}

static void start_row(sheet *s, const char *case_name)
{
    s->rows++;
    s->next_column = 0;
    add_tile(s, given_picture_path(s->memory, ".", case_name, true), "True", "");
    add_tile(s, given_picture_path(s->memory, ".", case_name, false), "Given", case_name);
}

bool draw_pictures(const char *folder, const config *c, const manifest *run, error *e)
{
    SCOPED_POOL(memory);
    cJSON *const settings = json_object(&memory);
    sheet s = {&memory, cJSON_AddArrayToObject(settings, "tile")};
    const char *const stem = format(&memory, "%s/%s-pictures", folder, c->name);
    const char *case_name = NULL;
    for (const curve_record *entry = run->curves; entry < run->curves + run->curve_count; entry++) {
        if (!entry->has_picture)
            continue;
        if (!same(case_name, entry->case_name))
            start_row(&s, case_name = entry->case_name);
        const stop_mark mark = entry->outcome.mark;
        add_tile(&s, picture_path(&memory, ".", entry->id), entry->label,
                 mark.reason ? format(&memory, "%.3g after %" PRId64, mark.value, mark.products)
                             : "never stops");
    }
    json_add_count(settings, "rows", s.rows);
    json_add_count(settings, "columns", s.columns);
    if (s.rows == 0)
        remove(format(&memory, "%s.png", stem));
    return s.rows == 0 || draw(&(drawing){stem, "pictures.gp", true, settings}, e);
}
