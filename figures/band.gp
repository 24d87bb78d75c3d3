# ---- A curve that failed its check, over the band of its baseline. Both are log10 of the metric.

eval "set terminal " . terminal("png") . " font sans . ',12' background 'white'"
set output picture("png")
set margins at screen page_x(1, 0), at screen page_x(1, 1), at screen page_y(1, 0), at screen page_y(1, 1)
set title curve_name font title_font(curve_name)
set xlabel "Step"
set ylabel axis_label(metric)
set ytics format "10^{%g}"
set autoscale xfix
set key top right

plot $band using 1:2:3 with filledcurves fillstyle solid fillcolor rgb "#A9CBE3" title "baseline", \
     for [edge = 2:3] $band using 1:edge with lines linewidth 1.5 linecolor rgb "#A9CBE3" notitle, \
     $curve using 1:2 with lines linewidth 1.2 linecolor rgb "#D95319" title "this run"
unset output
