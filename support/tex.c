#include "support/tex.h"

#include <ctype.h>
#include <string.h>

static const struct {
    const char *command, *character;
} symbols[] = {
    {"alpha", "α"},      {"beta", "β"},         {"gamma", "γ"},  {"delta", "δ"},  {"epsilon", "ϵ"},
    {"varepsilon", "ε"}, {"zeta", "ζ"},         {"eta", "η"},    {"theta", "θ"},  {"iota", "ι"},
    {"kappa", "κ"},      {"lambda", "λ"},       {"mu", "μ"},     {"nu", "ν"},     {"xi", "ξ"},
    {"pi", "π"},         {"rho", "ρ"},          {"sigma", "σ"},  {"tau", "τ"},    {"phi", "ϕ"},
    {"varphi", "φ"},     {"chi", "χ"},          {"psi", "ψ"},    {"omega", "ω"},  {"Gamma", "Γ"},
    {"Delta", "Δ"},      {"Theta", "Θ"},        {"Lambda", "Λ"}, {"Xi", "Ξ"},     {"Pi", "Π"},
    {"Sigma", "Σ"},      {"Phi", "Φ"},          {"Psi", "Ψ"},    {"Omega", "Ω"},  {"|", "‖"},
    {"Vert", "‖"},       {"lVert", "‖"},        {"rVert", "‖"},  {"dagger", "†"}, {"dag", "†"},
    {"top", "⊤"},        {"perp", "⊥"},         {"ell", "ℓ"},    {"infty", "∞"},  {"times", "×"},
    {"cdot", "⋅"},       {"pm", "±"},           {"le", "≤"},     {"leq", "≤"},    {"ge", "≥"},
    {"geq", "≥"},        {"ne", "≠"},           {"neq", "≠"},    {"approx", "≈"}, {"sim", "∼"},
    {"in", "∈"},         {"notin", "∉"},        {"to", "→"},     {"star", "⋆"},   {"ast", "∗"},
    {"nabla", "∇"},      {"partial", "∂"},      {"sqrt", "√"},   {"sum", "∑"},    {"ldots", "…"},
    {"dots", "…"},       {"ensuremath{-}", "−"}};

const char *tex_symbol(const char *command)
{
    for (size_t i = 0; i < COUNT(symbols); i++)
        if (same(symbols[i].command, command))
            return symbols[i].character;
    return NULL;
}

/* Returns the bytes that it took. pdfLaTeX knows the symbols only by their commands. */
static size_t add_character(text *t, const char *at)
{
    static const char specials[] = "\\~^<>|";
    static const char *const commands[] = {"backslash", "asciitilde", "asciicircum",
                                           "less",      "greater",    "bar"};
    for (size_t i = 0; i < COUNT(symbols); i++) {
        if (starts_with(at, symbols[i].character)) {
            text_printf(t, "\\ensuremath{\\%s{}}", symbols[i].command);
            return strlen(symbols[i].character);
        }
    }
    const char *const special = strchr(specials, *at);
    if (special)
        text_printf(t, "\\text%s{}", commands[special - specials]);
    else
        text_printf(t,
                    strchr("#$%&_{}", *at) ? "\\%c"
                    : strchr("[*", *at)    ? "{%c}"
                                           : "%c",
                    (unsigned char)*at < ' ' ? ' ' : *at);
    return 1;
}

const char *end_of_math(const char *start)
{
    return *start == '$' && start[1] != '$' ? strchr(start + 1, '$') : NULL;
}

void tex_add_label(text *t, const char *label, bool has_math)
{
    while (*label) {
        const char *const end = has_math ? end_of_math(label) : NULL;
        if (end)
            text_append(t, label, (size_t)(end + 1 - label));
        label = end ? end + 1 : label + add_character(t, label);
    }
}

void tex_add_plain(text *t, const char *string)
{
    tex_add_label(t, string, false);
}

/* LaTeX's default font encoding has most of Latin-1 and Latin Extended-A. */
static bool is_settable(const char *character)
{
    static const char lacking[] = "«»ÐÞðþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲųſ";
    static const char further[] = "ȘșȚț‐‑‒–—―‘’“”‡•‰€™←↑↓";
    const unsigned char lead = (unsigned char)character[0];
    for (size_t i = 0; i < COUNT(symbols); i++)
        if (same(character, symbols[i].character))
            return true;
    const bool is_latin = lead <= 0xC5 && (lead > 0xC2 || (unsigned char)character[1] >= 0xA0);
    return is_latin ? !strstr(lacking, character) : strstr(further, character) != NULL;
}

/* Past a character, a command or a group. NULL if none starts there. */
static const char *after_argument(const char *at, const char *end)
{
    at += strspn(at, " ");
    if (at >= end || *at == '}')
        return NULL;
    if (*at == '\\' && isalpha((unsigned char)at[1])) {
        while (isalpha((unsigned char)*++at))
            continue;
        return at;
    }
    int depth = 0;
    do {
        depth += (*at == '{') - (*at == '}');
        at += *at == '\\' ? 2 : 1;
    } while (depth > 0 && at < end);
    return at;
}

/* At a ^ or a _. One of the other kind may stand between the two. */
static bool is_script_repeated(const char *at, const char *end)
{
    for (const char *next = at; (next = after_argument(next + 1, end)) && next < end;) {
        next += strspn(next, " ");
        if (*next == *at || !strchr("^_", *next))
            return *next == *at;
    }
    return false;
}

static bool is_short_fraction(const char *at, const char *end)
{
    if (!starts_with(at, "\\frac") || isalpha((unsigned char)at[strlen("\\frac")]))
        return false;
    const char *const denominator = after_argument(at + strlen("\\frac"), end);
    return !denominator || !after_argument(denominator, end);
}

/* Commands may be the document's own, so only what no package mends is looked for. */
static const char *obstacle_in_math(const char *at, const char *end)
{
    int depth = 0;
    for (; at < end && depth >= 0; at++) {
        if ((unsigned char)*at > 127)
            return "its mathematics has a character outside ASCII; write that as a command";
        if (strchr("%#&", *at))
            return "its mathematics has a %, # or & without a backslash before it";
        if (strchr("^_", *at) && (at + 1 == end || strchr("^_}", at[1])))
            return "its mathematics has a ^ or _ with nothing after it";
        if (strchr("^_", *at) && is_script_repeated(at, end))
            return "its mathematics has two subscripts or superscripts on one symbol";
        if (is_short_fraction(at, end))
            return "its mathematics has a \\frac without two arguments";
        depth += (*at == '{') - (*at == '}');
        at += *at == '\\';
    }
    return depth != 0 || at > end ? "the braces of its mathematics do not match" : NULL;
}

const char *tex_obstacle(pool *memory, const char *label, bool has_math)
{
    while (*label) {
        const char *const end = has_math ? end_of_math(label) : NULL;
        if (end && obstacle_in_math(label + 1, end))
            return obstacle_in_math(label + 1, end);
        int length = 1;
        while ((label[length] & 0xC0) == 0x80)
            length++;
        const char *const character = length > 1 ? format(memory, "%.*s", length, label) : NULL;
        if (character && !is_settable(character))
            return format(memory, "it has no \"%s\"; use LuaLaTeX, or a package for it", character);
        label = end ? end + 1 : label + length;
    }
    return NULL;
}
