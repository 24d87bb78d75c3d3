# ---- Convergence curves, performance profiles, or outcomes against a parameter:
# a panel for each case, with its insets.
# A logarithmic axis is linear in the logarithm, so that ranges can end between decades.

# Lengths are in inches. Type, lines and symbols all grow with `scale`.
dpi = 900.0 / cell_width
terminal(format) = \
    format eq "pdf" ? sprintf("pdfcairo size %fin,%fin fontscale %f linewidth %f", page_width, page_height, 0.75 * scale, 2.0 * scale) : \
    format eq "png" ? sprintf("pngcairo size %.0f,%.0f fontscale %f linewidth %f", dpi * page_width, dpi * page_height, dpi * scale / 96, dpi * scale / 72) : \
                      sprintf("svg size %.0f,%.0f fontscale %f linewidth %f", 100.0 * page_width, 100.0 * page_height, 1.38 * scale, 1.38 * scale)
point_scale(format) = scale * (format eq "png" ? dpi / 180 : 0.39)

# From parts of a panel's plotting area to parts of the page.
cell_x(p) = 1.0 * ((p - 1) % across) * cell_width
cell_y(p) = 1.0 * page_height - ((p - 1) / across + 1) * cell_height
page_x(p, x) = (cell_x(p) + plot_left + plot_width * x) / page_width
page_y(p, y) = (cell_y(p) + plot_bottom + plot_height * y) / page_height

# A history holds norms, of which zero is drawn at the least level; other data holds their logarithms.
logarithm(c, value) = log10(value < curve_least[c] ? curve_least[c] : value) - curve_offset[c]
level(c) = curve_metric[c] eq "y" ? column("y") : logarithm(c, column(curve_metric[c]))
if (has_math) { set key enhanced; set title enhanced }

do for [format in formats] {
    eval "set terminal " . terminal(format) . " font sans . ',12' background 'white'"
    set output picture(format)
    set multiplot
    dot = 2.2 * point_scale(format)

    do for [n = 1:footnotes] {
        if (footnote_symbol[n] eq "none") {
            set label n as_typed(footnote_words[n]) font serif . ",11" noenhanced nopoint
        } else {
            set label n footnote_words[n] font serif . ",11" offset 0.6, 0 \
                point pointtype symbol(footnote_symbol[n]) pointsize dot linewidth 1.2 linecolor rgb ink
        }
        set label n at screen footnote_x[n] / page_width, footnote_y[n] / page_height
    }

    do for [p = 1:panels] {
        set margins at screen page_x(p, 0), at screen page_x(p, 1), at screen page_y(p, 0), at screen page_y(p, 1)
        set title as_typed(panel_title[p]) font sprintf("%s,%.1f", has_math ? serif : typewriter, 1.0 * panel_title_size[p] / scale)
        set xlabel as_typed(panel_x_label[p])
        set ylabel as_typed(panel_y_label[p]) offset (panel_y_min[p] <= -10 ? 2.2 : 1.4), 0
        set xrange [panel_x_min[p]:panel_x_max[p]]
        set yrange [panel_y_min[p]:panel_y_max[p]]
        set xtics autofreq
        set xtics panel_x_tick[p] font sans . ",10" offset 0, 0.3
        set ytics panel_y_tick[p] font sans . ",10"
        if (panel_is_profile[p]) {
            set for [k = 0:panel_x_max[p]:panel_x_tick[p]] xtics add (sprintf("%.0f", 2.0**k) k)
        }
        # A tick's own label is a format, in which a percent sign would be read.
        if (panel_named_ticks[p] > 0) { set xtics (" " panel_x_min[p] - 1) }
        do for [i = 1:named_ticks] {
            if (named_tick_panel[i] != p) { continue }
            set xtics add (" " named_tick_x[i])
            set label as_typed(named_tick_words[i]) at first named_tick_x[i], graph 0 center offset 0, -0.7 \
                noenhanced font sans . ",10" textcolor rgb ink
        }
        if (panel_is_linear[p]) {
            set ytics format "%g"
            set ylabel offset (panel_is_profile[p] ? 1.4 : panel_y_min[p] == 0 ? 0.9 : 1.8), 0
            set mytics default
        } else {
            set ytics format "10^{%.0f}"
            set mytics panel_y_tick[p]
        }

        set key on width panel_legend_room[p] font serif . sprintf(",%.1f", 1.0 * panel_legend_size[p] / scale)
        set key vertical maxrows panel_legend_rows[p]
        if (panel_legend[p] eq "outside") {
            set key nobox at screen (cell_x(p) + cell_width / 2.0) / page_width, \
                screen (cell_y(p) + legend_height - 0.04 * scale) / page_height top center
        } else {
            set key box linewidth 0.7 at graph panel_legend_x[p], panel_legend_y[p] top left
            if (panel_legend_from_right[p]) { set key right }
        }
        if (panel_legend[p] eq "none") { set key off }

        # A box marks what an inset shows, and an arrow leads from it to the inset.
        across_x(x) = 1.0 * (x - panel_x_min[p]) / (panel_x_max[p] - panel_x_min[p])
        up_y(y) = 1.0 * (y - panel_y_min[p]) / (panel_y_max[p] - panel_y_min[p])
        do for [i = 1:insets] {
            if (inset_panel[i] != p) { continue }
            left = across_x(inset_x_min[i]) - 0.007
            right = across_x(inset_x_max[i]) + 0.007
            low = up_y(inset_y_min[i])
            high = up_y(inset_y_max[i])
            set object i rectangle from graph left, low to graph right, high front fillstyle empty border linecolor rgb ink linewidth 0.9
            middle = (low + high) / 2
            span = inset_top[i] - inset_bottom[i]
            middle = middle < inset_bottom[i] ? inset_bottom[i] : middle > inset_top[i] ? inset_top[i] : middle
            # The arrow keeps clear of the inset's tick labels.
            do for [tick = ceil(inset_y_min[i]):floor(inset_y_max[i])] {
                label_at = inset_bottom[i] + span * (tick - inset_y_min[i]) / (inset_y_max[i] - inset_y_min[i])
                if (tick % inset_y_tick[i] == 0 && abs(middle - label_at) < 0.035) {
                    middle = label_at + (label_at + 0.035 <= high ? 0.035 : -0.035)
                }
            }
            set arrow i from graph right + 0.005, (middle > high ? high : middle < low ? low : middle) \
                to graph inset_left[i] - 0.012, middle front size graph 0.015, 22 filled linewidth 0.5 linecolor rgb ink
        }

        if (own_commands ne "") { load own_commands }

        first = panel_first[p]
        last = panel_last[p]
        do for [b = 1:beyonds] {
            if (beyond_panel[b] != p) { continue }
            set label sprintf("%g", beyond_true_x[b]) at beyond_x[b], beyond_y[b] right rotate by 90 offset 0, -0.4 font sans . ",9"
        }
        plot for [c = first:last] sprintf("$shade_%d", c) using 1:2:3 \
                 with filledcurves fillstyle transparent solid 0.2 noborder fillcolor rgb curve_color[c] notitle, \
             for [c = first:last] curve_file[c] using (column(curve_x[c])):(level(c)) \
                 with lines linewidth thick linecolor rgb curve_color[c] dashtype dashes(curve_line[c]) notitle, \
             for [c = first:last] keyentry \
                 with linespoints linewidth thick linecolor rgb curve_color[c] dashtype dashes(curve_line[c]) \
                 pointtype symbol(curve_marker[c]) pointsize (curve_marker[c] eq "none" ? 0 : 1.2 * dot) title as_typed(curve_label[c]), \
             for [c = first:last] $markers using ($1 == c ? $2 : NaN):3 \
                 with points pointtype symbol(curve_marker[c]) pointsize 1.2 * dot linewidth 1.2 linecolor rgb curve_color[c] notitle, \
             for [c = first:last] $landmarks using ($1 == c ? $2 : NaN):3:4:5 \
                 with yerrorbars pointtype 0 linewidth 0.6 linecolor rgb curve_color[c] notitle, \
             $landmarks using ($1 >= first && $1 <= last ? $2 : NaN):3 \
                 with points pointtype 6 pointsize 0.64 * dot linewidth 0.6 linecolor rgb ink notitle, \
             for [c = first:last] $stops using ($1 == c ? $2 : NaN):3:(0):($4 - $3) \
                 with vectors nohead linewidth 0.6 linecolor rgb curve_color[c] notitle, \
             for [c = first:last] $stops using ($1 == c ? $2 : NaN):4 \
                 with points pointtype symbol("estimate") pointsize 1.2 * dot linewidth 1.2 linecolor rgb curve_color[c] notitle, \
             for [c = first:last] $stops using ($1 == c && $5 == 0 ? $2 : NaN):3 \
                 with points pointtype symbol("failure") pointsize dot linewidth 1.8 linecolor rgb curve_color[c] notitle, \
             for [c = first:last] $stops using ($1 == c && $5 == 1 ? $2 : NaN):3 \
                 with points pointtype symbol("success") pointsize dot linecolor rgb curve_color[c] notitle, \
             $stops using ($1 >= first && $1 <= last && $5 == 1 ? $2 : NaN):3 \
                 with points pointtype symbol("circle") pointsize dot linewidth 0.6 linecolor rgb ink notitle
        empty_panel = first_empty(p)

        unset label
        unset for [i = 1:insets] object i
        unset for [i = 1:insets] arrow i
        do for [i = 1:insets] {
            if (inset_panel[i] != p) { continue }
            set margins at screen page_x(p, inset_left[i]), at screen page_x(p, inset_right[i]), \
                at screen page_y(p, inset_bottom[i]), at screen page_y(p, inset_top[i])
            set title ""
            set xlabel ""
            set ylabel ""
            set key off
            set xrange [inset_x_min[i]:inset_x_max[i]]
            set yrange [inset_y_min[i]:inset_y_max[i]]
            set xtics inset_x_tick[i] font sans . ",8" offset 0, 0.45
            set ytics inset_y_tick[i] font sans . ",8"
            set object 99 rectangle from graph 0, 0 to graph 1, 1 behind fillstyle solid noborder fillcolor "white"
            plot for [c = first:last] curve_file[c] using (column(curve_x[c])):(level(c)) \
                with lines linewidth 0.75 * thick linecolor rgb curve_color[c] dashtype dashes(curve_line[c]) notitle
            unset object 99
        }
    }
    unset multiplot
    unset output
}
if (empty_panel) { exit status empty_panel_status + empty_panel }
