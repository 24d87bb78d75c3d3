# ---- Convergence curves: a panel for each case, with its insets.
# The y axis is linear in log10 of the metric, so that ranges can end between decades.

level(c) = log10(column(curve_metric[c]))
set pointintervalbox 0

do for [format in formats] {
    eval "set terminal " . terminal(format) . " font sans . ',12' background 'white'"
    set output picture(format)
    set multiplot

    do for [p = 1:panels] {
        set margins at screen page_x(p, 0), at screen page_x(p, 1), at screen page_y(p, 0), at screen page_y(p, 1)
        set title as_typed(panel_title[p]) font title_font(panel_title[p])
        set xlabel "Number of matrix-vector products"
        set ylabel axis_label(panel_metric[p]) offset (panel_y_min[p] <= -10 ? 2.2 : 1.4), 0
        set xrange [panel_x_min[p]:panel_x_max[p]]
        set yrange [panel_y_min[p]:panel_y_max[p]]
        set xtics panel_x_tick[p] font sans . ",10" offset 0, 0.3
        set ytics panel_y_tick[p] format "10^{%.0f}" font sans . ",10"
        set mytics panel_y_tick[p]
        set key on at graph panel_legend_x[p], panel_legend_y[p] top left
        longest = longest_label(panel_first[p], panel_last[p])
        set key width legend_room(longest) font serif . legend_size(longest, panel_last[p] - panel_first[p] + 1)
        if (panel_legend_from_right[p]) { set key right }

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

        plot for [c = panel_first[p]:panel_last[p]] curve_file[c] using "matvecs":(level(c)) \
                 with lines linewidth thick linecolor rgb curve_color[c] dashtype dashes(curve_line[c]) \
                 title as_typed(curve_label[c]), \
             for [c = panel_first[p]:panel_last[p]] $landmarks using ($1 == c ? $2 : NaN):3:4:5 \
                 with yerrorbars pointtype 0 linewidth 0.6 linecolor rgb curve_color[c] notitle, \
             $landmarks using ($1 >= panel_first[p] && $1 <= panel_last[p] ? $2 : NaN):3 \
                 with points pointtype 6 pointsize 1.4 linewidth 0.6 linecolor rgb ink notitle, \
             for [c = panel_first[p]:panel_last[p]] $stops using ($1 == c ? $2 : NaN):3:(0):($4 - $3) \
                 with vectors nohead linewidth 0.6 linecolor rgb curve_color[c] notitle, \
             for [c = panel_first[p]:panel_last[p]] $stops using ($1 == c ? $2 : NaN):4 \
                 with points pointtype 10 pointsize 2.6 linewidth 1.2 linecolor rgb curve_color[c] notitle, \
             for [c = panel_first[p]:panel_last[p]] $stops using ($1 == c && $5 == 0 ? $2 : NaN):3 \
                 with points pointtype 2 pointsize 2.2 linewidth 1.8 linecolor rgb curve_color[c] notitle, \
             for [c = panel_first[p]:panel_last[p]] $stops using ($1 == c && $5 == 1 ? $2 : NaN):3 \
                 with points pointtype 7 pointsize 2.2 linecolor rgb curve_color[c] notitle, \
             $stops using ($1 >= panel_first[p] && $1 <= panel_last[p] && $5 == 1 ? $2 : NaN):3 \
                 with points pointtype 6 pointsize 2.2 linewidth 0.6 linecolor rgb ink notitle
        empty_panel = first_empty(p)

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
            plot for [c = panel_first[p]:panel_last[p]] curve_file[c] using "matvecs":(level(c)) \
                with lines linewidth 0.75 * thick linecolor rgb curve_color[c] dashtype dashes(curve_line[c]) notitle
            unset object 99
        }
    }
    unset multiplot
    unset output
}
if (empty_panel) { exit status empty_panel_status + empty_panel }
