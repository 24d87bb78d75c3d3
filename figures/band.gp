# ---- A curve that failed its check, over its baseline. All values are log10 of the metric.
# $limits and $range have a step and two ends: of what passes, and of the rounding copies. $means has
# the start and the length of a stretch, and the limits of the curve's mean over it.

set terminal pngcairo size 900, 720 fontscale 1.875 linewidth 2.5 font sans . ",12" background "white"
set output picture("png")
set title curve_name font sprintf("%s,%.1f", typewriter, strlen(curve_name) > 33 ? 429.0 / strlen(curve_name) : 13)
set xlabel "Step"
set ylabel y_label
set ytics format "10^{%g}"
set autoscale xfix
set bmargin 6.5
set key at screen 0.56, screen 0.015 center bottom horizontal maxcolumns 2 Left reverse samplen 2 font ",10"

plot $limits using 1:2:3 with filledcurves fillstyle solid fillcolor rgb "#DCE9F3" title "limits at each step", \
     for [edge = 2:3] $limits using 1:edge with lines linewidth 1.5 linecolor rgb "#DCE9F3" notitle, \
     $range using 1:2:3 with filledcurves fillstyle solid fillcolor rgb "#5B9BCB" \
         title has_range ? "rounding copies" : "", \
     for [edge = 2:3] $range using 1:edge with lines linewidth 1.5 linecolor rgb "#5B9BCB" notitle, \
     $range using 1:2:(0):($3 - $2) with vectors nohead linewidth 1.5 linecolor rgb "#5B9BCB" notitle, \
     for [edge = 3:4] $means using 1:edge:2:(0) with vectors nohead linewidth 0.6 linecolor rgb "#303030" \
         title has_range && edge == 3 ? "limits of the mean" : "", \
     $curve using 1:2 with lines linewidth 1.2 linecolor rgb "#D95319" title "this run"
unset output
