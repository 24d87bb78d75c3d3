#include "support/tex.h"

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
