/* The collection's index, ssstats.csv: a count, a date, and then a line for each matrix. */
#include "problems/collection/collection.h"
#include "support/files.h"
#include "support/numbers.h"

#include <string.h>
#include <strings.h>

enum { GROUP, NAME, ROWS, COLUMNS, NONZEROS, REAL, NUMERICAL_SYMMETRY = 10, KIND, FIELDS };
enum { MOST_INDEX_BYTES = 100000000, MOST_CANDIDATES = 8 };

static bool parse_entry(pool *memory, char *line, index_entry *entry)
{
    const char *field[FIELDS];
    for (size_t i = 0; i < FIELDS; i++)
        if (!(field[i] = strsep(&line, ",")))
            return false;
    entry->name = format(memory, "%s/%s", field[GROUP], field[NAME]);
    entry->kind = field[KIND];
    entry->is_real = same(field[REAL], "1");
    entry->is_symmetric = same(field[NUMERICAL_SYMMETRY], "1");
    return is_collection_name(entry->name) && parse_count(field[ROWS], &entry->rows) &&
           parse_count(field[COLUMNS], &entry->columns) &&
           parse_count(field[NONZEROS], &entry->nonzeros);
}

bool index_parse(pool *memory, text *contents, collection_index *index, error *e)
{
    *index = (collection_index){0};
    if (!text_decode(contents, e))
        return false;
    char *rest = contents->data;
    int64_t declared = 0;
    if (!parse_count(next_line(&rest), &declared) || !next_line(&rest))
        return fail(e, UNAVAILABLE, "line 1: this is not the collection's index");
    for (char *line; (line = next_line(&rest));)
        if (*line && !parse_entry(memory, line, APPEND(memory, index->entries, index->count)))
            return fail(e, UNAVAILABLE, "line %zu: not an entry of the index", index->count + 2);
    return index->count == (size_t)declared || fail(e, UNAVAILABLE, "the index is cut off");
}

bool index_read(pool *memory, const collection *c, collection_index *index, error *e)
{
    const char *const path = format(memory, "%s/ssstats.csv", c->cache);
    text cached = {memory};
    if (read_file(path, MOST_INDEX_BYTES, &cached, e) && index_parse(memory, &cached, index, e))
        return true;
    text bytes = {memory};
    text copy = {memory};
    if (download(c, "files/ssstats.csv", &bytes, e) == DOWNLOADED) {
        text_append(&copy, bytes.data, bytes.length);
        if (index_parse(memory, &copy, index, e))
            return write_file(path, &bytes, e);
    }
    e->status = UNAVAILABLE;
    e->missing = true;
    return fail_at(e, "the collection's index");
}

static size_t distance(const index_entry *entry, const char *name)
{
    return spelling_distance(name, strchr(name, '/') ? entry->name : base_name(entry->name));
}

const index_entry *index_find(const collection_index *index, const char *name, error *e)
{
    size_t least = SIZE_MAX;
    size_t ties = 0;
    const index_entry *nearest = NULL;
    for (size_t i = 0; i < index->count; i++) {
        const size_t d = distance(&index->entries[i], name);
        ties = d < least ? 1 : ties + (d == least);
        nearest = d < least ? &index->entries[i] : nearest;
        least = d < least ? d : least;
    }
    if (least == 0 && ties == 1)
        return nearest;
    error_set(e, BAD_INPUT,
              least == 0 ? "\"%s\" is in several groups" : "the collection has no matrix \"%s\"",
              name);
    size_t shown = 0;
    for (size_t i = 0; i < index->count && shown < MOST_CANDIDATES; i++) {
        const index_entry *const entry = &index->entries[i];
        const bool in_other_group = strcasecmp(base_name(entry->name), base_name(name)) == 0;
        if (in_other_group || (least <= 3 && distance(entry, name) == least))
            error_append(e, "%s%s", shown++ ? " or " : "; did you mean ", entry->name);
    }
    error_append(e, "%s", shown ? "?" : "");
    return NULL;
}
