# ---- Performance profiles (Dolan and Moré 2002): the share of the systems on which a method
# reaches the tolerance within a factor of the fewest products that any method needs.

set logscale x 2
set yrange [0:1.03]
set xlabel "Products, relative to the best method"
set ylabel "Share of systems solved"
set key at graph 0.97, 0.04 bottom right width 2.5 font serif . legend_size(longest_label(1, curves), curves)

do for [format in formats] {
    eval "set terminal " . terminal(format) . " font sans . ',12' background 'white'"
    set output picture(format)
    set multiplot
    do for [p = 1:panels] {
        set margins at screen page_x(p, 0), at screen page_x(p, 1), at screen page_y(p, 0), at screen page_y(p, 1)
        set title as_typed(panel_title[p]) font title_font(panel_title[p])
        set xrange [1:panel_x_max[p]]
        plot for [c = 1:curves] $profiles index (p - 1) * curves + c - 1 using 1:2 \
            with steps linewidth thick linecolor rgb curve_color[c] dashtype dashes(curve_line[c]) \
            title as_typed(curve_label[c])
        empty_panel = first_empty(p)
    }
    unset multiplot
    unset output
}
if (empty_panel) { exit status empty_panel_status + empty_panel }
