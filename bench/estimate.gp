# usage: gnuplot -c estimate.gp POINTS PICTURE
set terminal pngcairo size 640,520 font "Liberation Sans,11"
set output ARG2
set logscale xy
set format xy "10^{%L}"
set xrange [1e-17:10]
shown(error) = error < 3 ? error : 3    # so that no miss lies outside the picture
set yrange [1e-17:1e-2]
set xlabel "True relative error"
set ylabel "Error estimate"
set key bottom center reverse Left
set grid linecolor "#dddddd"
plot ARG1 using ($3 == 1 ? shown($1) : NaN):2 with points pt 7 ps 0.35 lc "#80D55E00" title "An operator", \
     "" using ($3 == 0 ? shown($1) : NaN):2 with points pt 7 ps 0.35 lc "#800072B2" title "A matrix", \
     x with lines lc "black" dt 2 title "Exact", \
     [1e-12:] x / 10 with lines lc "black" lw 2 title "The limit of the contract"
