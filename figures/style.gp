# ---- The look that all figures share. It expects name, formats, panels and title_lines.

# Work in the script's own folder, so that it finds its data from anywhere.
do for [i = strlen(ARG0):1:-1] {
    if (ARG0[i:i] eq "/") { cd ARG0[1:i]; break }
}
if (!exists("suffix")) { suffix = "" }
picture(format) = "./" . name . "." . format . suffix

# Panels are 5 by 4 inches, two to a row.
across = panels > 1 ? 2 : 1
down = (panels + 1) / 2
terminal(format) = \
    format eq "pdf" ? sprintf("pdfcairo size %din,%din fontscale 0.75 linewidth 2", 5 * across, 4 * down) : \
    format eq "png" ? sprintf("pngcairo size %d,%d fontscale 1.875 linewidth 2.5", 900 * across, 720 * down) : \
                      sprintf("svg size %d,%d fontscale 1.38 linewidth 1.38", 500 * across, 400 * down)

# From parts of a panel's plotting area to parts of the page.
page_x(p, x) = ((p - 1) % 2 + 0.145 + 0.81 * x) / across
page_y(p, y) = (down - 1 - (p - 1) / 2 + 0.125 + (0.84 - 0.05 * title_lines) * y) / down

sans = "Arial"
serif = "Times New Roman"
typewriter = "Courier New"
ink = "#262626"
thick = 2

# gnuplot sizes a legend for average letters, and capitals are wider.
capitals(s) = sum [i = 1:strlen(s)] (strstrt("ABCDEFGHKLMNOPQRSTUVWXYZ", s[i:i]) > 0)
legend_room(s) = 1 + 0.32 * capitals(s) - 0.2 * (strlen(s) - capitals(s))

# A large legend shrinks to fit its panel: gnuplot drops a label that would start off the page.
longest_label(first, last) = first == last ? curve_label[first] : \
    longer(longest_label(first, (first + last) / 2), longest_label((first + last) / 2 + 1, last))
longer(s, t) = strlen(s) >= strlen(t) ? s : t
smaller(a, b) = a < b ? a : b
legend_size(s, rows) = sprintf(",%.1f", smaller(12.5, smaller(320.0 / (strlen(s) + 1), 160.0 / rows)))

# A long title shrinks likewise.
title_font(s) = sprintf("%s,%.1f", typewriter, strlen(s) > 33 * title_lines ? 429.0 * title_lines / strlen(s) : 13)

set dashtype 2 (2.6, 3.2)
set dashtype 3 (9, 6)
dashes(line) = line eq "dotted" ? 2 : line eq "dashed" ? 3 : 1

norm_of_r(of) = "‖" . of . "{/:Bold r}_{/:Italic k}‖"
axis_label(metric) = \
    metric eq "residual" ? norm_of_r("") : \
    metric eq "a_residual" ? norm_of_r("{/:Bold A}") : \
    metric eq "transpose_residual" ? norm_of_r("{/:Bold A}^T") : \
    metric eq "true_error" ? "Relative error against the true {/:Bold x}" : \
    "Relative error against {/:Bold A}^†{/:Bold b}"

set datafile separator comma
set border linewidth 0.7 linecolor rgb ink
set key Left reverse opaque box linewidth 0.7 samplen 1.3 spacing 1.1 font serif . ",12.5" noenhanced
set title font typewriter . ",13" offset 0, -0.8 noenhanced
set xlabel font serif . ",13" offset 0, 0.8
set ylabel font serif . ",13" offset 1.4, 0
set xtics in scale 0.5, 0.25 offset 0, 0.3 textcolor rgb ink font sans . ",10" format "%.10g"
set ytics in scale 0.5, 0.25 offset 0.5, 0 textcolor rgb ink font sans . ",10"

# The SVG terminal lets "&#x" and "]]>" through as markup.
replaced(s, old, new) = strstrt(s, old) == 0 ? s : \
    s[1:strstrt(s, old) - 1] . new . replaced(s[strstrt(s, old) + strlen(old):*], old, new)
as_typed(s) = GPVAL_TERM ne "svg" ? s : replaced(replaced(s, "&#x", "&#x26;#x"), "]]>", "]]&#x3E;")

# gnuplot only warns when it finds nothing to draw. Call this after each panel's plot.
empty_panel = 0
first_empty(p) = empty_panel == 0 && GPVAL_DATA_Y_MIN > GPVAL_DATA_Y_MAX ? p : empty_panel
