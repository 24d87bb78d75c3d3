# ---- A curve that failed its check, over the band of its baseline. Both are log10 of the metric.

set terminal pngcairo size 900, 720 fontscale 1.875 linewidth 2.5 font sans . ",12" background "white"
set output picture("png")
set title curve_name font sprintf("%s,%.1f", typewriter, strlen(curve_name) > 33 ? 429.0 / strlen(curve_name) : 13)
set xlabel "Step"
set ylabel y_label
set ytics format "10^{%g}"
set autoscale xfix
set key top right

plot $band using 1:2:3 with filledcurves fillstyle solid fillcolor rgb "#A9CBE3" title "baseline", \
     for [edge = 2:3] $band using 1:edge with lines linewidth 1.5 linecolor rgb "#A9CBE3" notitle, \
     $curve using 1:2 with lines linewidth 1.2 linecolor rgb "#D95319" title "this run"
unset output
