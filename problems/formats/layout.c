#include "problems/formats/layout.h"

#include "support/text.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static bool take_word(const char *word, file_layout *l, error *e)
{
    const struct {
        const char *word;
        int *member, value;
    } known[] = {{"dense", &l->form, DENSE},
                 {"triplets-from-0", &l->form, TRIPLETS_FROM_0},
                 {"triplets-from-1", &l->form, TRIPLETS_FROM_1},
                 {"header", &l->header, SAID_YES},
                 {"no-header", &l->header, SAID_NO},
                 {"labels", &l->labels, SAID_YES},
                 {"no-labels", &l->labels, SAID_NO},
                 {"decimal-comma", &l->decimal_comma, SAID_YES},
                 {"decimal-point", &l->decimal_comma, SAID_NO},
                 {"blanks", &l->blanks, SAID_YES},
                 {"single", &l->real_bytes, 4},
                 {"double", &l->real_bytes, 8},
                 {"quadruple", &l->real_bytes, 16}};
    const char *names[COUNT(known)];
    for (size_t i = 0; i < COUNT(known); i++) {
        if (!same(word, names[i] = known[i].word))
            continue;
        if (*known[i].member && *known[i].member != known[i].value)
            return fail(e, BAD_INPUT, "the layout \"%s\" contradicts an earlier word", word);
        *known[i].member = known[i].value;
        return true;
    }
    error_set(e, BAD_INPUT, "unknown layout \"%s\"", word);
    suggest(e, "", names, COUNT(names));
    return false;
}

bool parse_layout(const char *words, const char *flag, file_layout *found, error *e)
{
    SCOPED_POOL(memory);
    *found = (file_layout){flag};
    for (char *rest = words ? format(&memory, "%s", words) : NULL; rest;)
        if (!take_word(strsep(&rest, ","), found, e))
            return flag ? fail_at(e, "%s", flag) : false;
    return true;
}

layout_option option_for(const file_layout *l, const char *words)
{
    layout_option option;
    if (l->flag)
        snprintf(option.text, sizeof option.text, "%s %s", l->flag, words);
    else
        snprintf(option.text, sizeof option.text, "\"layout\": \"%s\"", words);
    return option;
}

void tell(const file_layout *l, const char *other, const char *format, ...)
{
    char sentence[400];
    if (!l->file)
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(sentence, sizeof sentence, format, arguments);
    va_end(arguments);
    warn("%s: %s%s%s", l->file, sentence, other ? "; if not, give " : "",
         other ? option_for(l, other).text : "");
}
