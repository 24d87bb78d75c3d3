#include "experiments/plot/labels.h"

#include "support/tex.h"

#include <ctype.h>
#include <string.h>

enum { DEEPEST_GROUP = 16 };

const char *metric_label(const metric *m, bool is_relative)
{
    return is_relative && m->relative_label ? m->relative_label : m->label;
}

/* Two errors share a label. A norm and an error do not, so the axis names both. */
const char *two_metrics_label(pool *memory, const metric *first, const metric *second,
                              bool is_relative)
{
    if (is_error_to_reference(first) && is_error_to_reference(second))
        return metric_label(first, is_relative);
    const char *const error_words = is_relative ? "error over the first" : "relative error";
    if (second == ESTIMATE && !is_error(first))
        return format(memory, "%s and the own estimate", metric_label(first, is_relative));
    if (same(second->name, "condition_bound") && same(first->name, "condition"))
        return format(memory, "%s and its lower bound", first->label);
    if (is_error(first) && is_error(second))
        return is_relative ? "Errors over the first" : "Relative errors";
    const metric *const norm = is_error(first) ? second : first;
    const metric *const other = is_error(first) ? first : second;
    return format(memory, "%s and %s", metric_label(norm, is_relative),
                  is_error(other) ? error_words : metric_label(other, is_relative));
}

typedef struct {
    text markup, visible;
    const char *at, *end;
} translator;

static void add_visible(translator *t, const char *characters, size_t length)
{
    text_append(&t->visible, characters, length);
    for (size_t i = 0; i < length; i++)
        text_printf(&t->markup, "%s%c", strchr("\\^_@&~{}", characters[i]) ? "\\" : "",
                    characters[i]);
}

static void copy_character(translator *t)
{
    size_t length = 1;
    while ((t->at[length] & 0xC0) == 0x80)
        length++;
    add_visible(t, t->at, length);
    t->at += length;
}

static void translate_item(translator *t, bool is_italic, int depth);

static void translate_argument(translator *t, const char *opening, bool is_italic, int depth)
{
    text_add(&t->markup, opening);
    while (t->at < t->end && *t->at == ' ')
        t->at++;
    if (t->at < t->end)
        translate_item(t, is_italic, depth + 1);
    text_add(&t->markup, "}");
}

static void translate_command(translator *t, int depth)
{
    size_t length = 0;
    while (isalpha((unsigned char)t->at[length]))
        length++;
    length += length == 0 && t->at < t->end;
    const char *const name = format(t->markup.memory, "%.*s", (int)length, t->at);
    t->at += length;
    if (same(name, "mathbf") || same(name, "boldsymbol") || same(name, "textbf"))
        translate_argument(t, "{/:Bold ", false, depth);
    else if (same(name, "mathrm") || same(name, "text") || same(name, "operatorname"))
        translate_argument(t, "{", false, depth);
    else if (starts_with(name, "math"))
        translate_argument(t, "{", true, depth);
    else if (length == 1 && strchr(",;: ", *name))
        add_visible(t, " ", 1);
    else if (tex_symbol(name))
        add_visible(t, tex_symbol(name), strlen(tex_symbol(name)));
    else if (!same(name, "left") && !same(name, "right") && !same(name, "!"))
        add_visible(t, name, length); /* such as \log, or \% */
}

/* A character, a command with its argument, or a group in braces. */
static void translate_item(translator *t, bool is_italic, int depth)
{
    const char c = *t->at;
    if (depth > DEEPEST_GROUP ||
        !(strchr("{^_\\-", c) || (is_italic && isalpha((unsigned char)c)))) {
        copy_character(t);
        return;
    }
    t->at++;
    if (c == '{') {
        while (t->at < t->end && *t->at != '}')
            translate_item(t, is_italic, depth + 1);
        t->at += t->at < t->end;
    } else if (c == '^' || c == '_') {
        translate_argument(t, c == '^' ? "^{" : "_{", is_italic, depth);
    } else if (c == '\\') {
        translate_command(t, depth);
    } else if (c == '-') {
        add_visible(t, "−", strlen("−"));
    } else {
        text_printf(&t->markup, "{/:Italic %c}", c);
        text_append(&t->visible, &c, 1);
    }
}

static translator translate(pool *memory, const char *label, bool has_math)
{
    translator t = {{memory}, {memory}, label};
    add_visible(&t, "", 0);
    text_add(&t.markup, "");
    while (*t.at) {
        if (!has_math || !(t.end = end_of_math(t.at))) {
            copy_character(&t);
            continue;
        }
        for (t.at++; t.at < t.end;)
            translate_item(&t, true, 0);
        t.at = t.end + 1;
    }
    return t;
}

const char *enhanced_text(pool *memory, const char *label, bool has_math)
{
    return translate(memory, label, has_math).markup.data;
}

static double ems_of(unsigned char c)
{
    const unsigned char first_wide_lead = 0xE3; /* of East Asian scripts */
    if (c > 127)
        return c >= first_wide_lead ? 1 : 0.7;
    if (strchr(" ,.:;()-'Iijlftr", c))
        return 0.32;
    return strchr("MWmw@%", c) ? 0.9 : isupper(c) ? 0.69 : 0.5;
}

label_size measure_label(const char *label, bool has_math)
{
    SCOPED_POOL(memory);
    label_size size = {0};
    for (const char *c = translate(&memory, label, has_math).visible.data; *c; c++) {
        if ((*c & 0xC0) == 0x80)
            continue;
        size.ems += ems_of((unsigned char)*c);
        size.characters += ems_of((unsigned char)*c) == 1 ? 2 : 1;
    }
    return size;
}
