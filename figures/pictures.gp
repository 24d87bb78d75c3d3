# ---- Restored pictures: a row for each case, on one grey scale.

set terminal pngcairo size 225 * columns, 275 * rows font sans . ",12" background "white"
set output picture("png")
set datafile separator whitespace
set palette grey
set cbrange [0:1]
unset colorbox
unset key
unset tics
unset xlabel
unset ylabel
set autoscale fix
set yrange [*:*] reverse
set multiplot
do for [t = 1:tiles] {
    set margins at screen (tile_column[t] + 0.03) / columns, at screen (tile_column[t] + 0.97) / columns, \
        at screen (rows - tile_row[t] - 0.97) / rows, at screen (rows - tile_row[t] - 0.2) / rows
    set title tile_title[t] font sans . ",13" offset 0, -0.7
    plot tile_file[t] matrix with image
}
unset multiplot
unset output
