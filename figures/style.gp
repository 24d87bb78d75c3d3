# ---- The look that all figures share. It expects name and formats.

# Work in the script's own folder, so that it finds its data from anywhere.
do for [i = strlen(ARG0):1:-1] {
    if (ARG0[i:i] eq "/") { cd ARG0[1:i]; break }
}
if (!exists("suffix")) { suffix = "" }
picture(format) = "./" . name . "." . format . suffix

sans = "Arial"
serif = "Times New Roman"
typewriter = "Courier New"
ink = "#262626"
thick = 2

set dashtype 2 (2.6, 3.2)
set dashtype 3 (15, 11)
set dashtype 4 (8, 10)
set dashtype 5 (14, 6, 2.6, 6)
dashes(line) = line eq "dotted" ? 2 : line eq "dashed" ? 3 : line eq "short-dashed" ? 4 : line eq "dash-dotted" ? 5 : 1
symbol(s) = s eq "circle" ? 6 : s eq "square" ? 4 : s eq "triangle" ? 8 : s eq "diamond" ? 12 : \
    s eq "plus" ? 1 : s eq "pentagon" ? 14 : s eq "success" ? 7 : s eq "estimate" ? 10 : 2

set datafile separator comma
set border linewidth 0.7 linecolor rgb ink
set key Left reverse opaque box linewidth 0.7 samplen 2 spacing 1.1 font serif . ",12.5" noenhanced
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
