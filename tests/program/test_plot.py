"""Colours, legends, and the keys of "plot"."""
import csv
import json
import re
import struct
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from helpers import (GRID, config, files, history, manifest, rsmar, setting, shown_in, write)

SCRIPT = "results/x/x.gp"
CASE = {"name": "c", "max_iterations": 40}


def block(name):
    rows = re.search(rf"\${name} << END\n.*\n((?:.*\n)*?)END", Path(SCRIPT).read_text())[1]
    return np.loadtxt(rows.splitlines(), delimiter=",")


def test_a_method_has_one_colour_wherever_it_stands():
    names = re.findall(r"^  (\S+)", rsmar("list").split("Generators")[0], re.M)
    colours = []
    for order in names, names[::-1]:
        rsmar("run", config(matrix={**GRID, "d": 0}, methods=order, cases=[CASE]))
        colours.append(dict(zip(order, setting(SCRIPT, "curve_color"))))
    assert colours[0] == colours[1] and len(set(colours[0].values())) == len(names)


def test_a_curve_that_lies_on_another_is_dashed():
    rsmar("run", config(matrix={**GRID, "d": 0}, methods=["gmres", "lsqr", "minres"], cases=[CASE]))
    assert setting(SCRIPT, "curve_line") == ["solid", "solid", "dashed"]


def legend_and_curves(svg):
    """The legend's frame, which is the smallest rectangle drawn, and points along every curve."""
    frames, points = [], []
    for tag in re.findall(r"<path [^>]*>", svg):
        for stroke in re.search(r" d='([^']*)'", tag)[1].split("M")[1:]:
            xy = np.array(re.findall(r"(-?[\d.]+),(-?[\d.]+)", stroke), float)
            if len(xy) == 5 and "Z" in stroke:
                frames.append((np.prod(np.ptp(xy, axis=0)), *xy.min(0), *xy.max(0)))
            elif len(xy) > 5:
                points.extend(np.linspace(xy[:-1], xy[1:], 20).reshape(-1, 2))
    return min(frames)[1:], np.array(points)


@pytest.mark.parametrize("seed", range(8))
def test_a_default_legend_covers_no_curve(seed):
    random = np.random.default_rng(seed)
    methods = []
    for i in range(2 + seed // 2):
        np.savetxt(f"{i}.txt", 10 ** np.cumsum(random.normal(-0.1, 0.1 * seed, 60)))
        methods.append({"name": "WMi"[i % 3] * random.integers(2, 7) + str(i),
                        "history": {"c": f"{i}.txt"}})
    rsmar("run", config(methods=methods, cases=[{"name": "c"}]))
    place, = setting(SCRIPT, "panel_legend")
    assert (place, seed) not in (("outside", 0), ("inside", 7))
    if place == "inside":
        (left, top, right, bottom), points = legend_and_curves(Path("results/x/x.svg").read_text())
        assert len(points) > 1000 and right - left < 300
        assert not np.all((points > (left, top)) & (points < (right, bottom)), axis=1).any()


def test_relative_residuals_against_iterations():
    rsmar("run", config(methods=["lsqr"], cases=[CASE],
                        plot={"relative": True, "x_axis": "iterations"}))
    start = history("results/x/c/lsqr.csv")["residual"][0]
    assert np.isclose(setting(SCRIPT, "curve_offset")[0], np.log10(start))
    assert setting(SCRIPT, "panel_x_max") == [40] and "Iterations" in shown_in("results/x/x.svg")


def test_times_stay_out_of_the_histories():
    keys = {"methods": ["gmres", "rsmar-ii", "lsqr"], "cases": [CASE]}
    rsmar("run", config(**keys), "--no-plot", "--out", "plain")
    assert "not been timed" in rsmar("plot", config(**keys, plot={"x_axis": "seconds"}), "--out",
                                     "plain", status=2)
    rsmar("run", "x.json")
    assert files("results") == files("plain") and "Seconds" in shown_in("results/x/x.svg")
    timed = files("results", "*.times.json")
    for number, name in enumerate(keys["methods"], 1):
        seconds = json.loads(timed[Path(f"x/c/{name}.times.json")])["seconds"]
        assert len(seconds) == 41 and seconds[0] == 0 and np.all(np.diff(seconds) > 0)
        assert np.allclose(block(f"curve_{number}")[:, 0], seconds)
    rsmar("run", "x.json")
    assert files("results", "*.times.json") == timed


def test_seeds_are_drawn_as_a_median_with_its_range():
    path = config(methods=["gmres"], cases=[{**CASE, "seed": [1, 2, 7]}], rounding_copies=3)
    for command in "run", "baseline", "check":
        rsmar(command, path)
    levels = np.log10([history(f"results/x/c/seed-{seed}/gmres.csv")["residual"]
                       for seed in (1, 2, 7)])
    assert np.allclose(block("curve_1")[:, 1], np.median(levels, 0), atol=1e-4)
    assert np.allclose(block("shade_1")[:, 1:].T, [levels.min(0), levels.max(0)], atol=1e-4)
    rsmar("run", config(methods=["gmres"], cases=[{**CASE, "seed": 7}]), "--no-plot")
    assert np.array_equal(np.log10(history("results/x/c/gmres.csv")["residual"]), levels[2])


def test_size_greyscale_and_markers():
    rsmar("run", config(cases=[CASE], plot={"size": [3.4, 2.9], "style": "greyscale"}))
    width, height = struct.unpack(">II", Path("results/x/x.png").read_bytes()[16:24])
    assert abs(height / width - 2.9 / 3.4) < 0.01
    assert all(colour[1:3] == colour[3:5] == colour[5:]
               for colour in setting(SCRIPT, "curve_color"))
    assert len(set(setting(SCRIPT, "curve_line"))) == len(set(setting(SCRIPT, "curve_marker"))) == 5
    assert "no room" in rsmar("plot", config(cases=[CASE], plot={"size": [1, 1], "font_size": 30}),
                              status=2)


@pytest.mark.parametrize("math, shown", [(False, r"$\alpha_k$ a_b^{c}"), (True, "αk a_b^{c}")])
def test_mathematics_only_where_it_is_asked_for(math, shown):
    label = r"$\alpha_k$ a_b^{c}"
    rsmar("run", config(methods=[{"method": "gmres", "label": label}], cases=[CASE],
                        plot={"math": math, "x_label": label}))
    pieces = ElementTree.parse("results/x/x.svg").findall(".//{*}text")
    assert ["".join(piece.itertext()) for piece in pieces].count(shown) == 2


def test_own_gnuplot_commands_need_consent_and_survive_a_run():
    write("mine.gp", 'set xlabel "Panel " . p\n')
    path = config(plot={"gnuplot": "mine.gp"})
    for command in "run", "plot":
        assert re.search("--allow-code.*mine.gp", rsmar(command, path, status=2))
    rsmar("run", path, "--no-plot")
    rsmar("run", path, "--allow-code", "--force")
    assert {"Panel 1", "Panel 2"} <= set(shown_in("results/x/x.svg"))


def test_the_table_gives_what_the_history_has():
    rsmar("run", config(methods=[{"method": "lsqr", "label": "=a_b"}], cases=[CASE],
                        plot={"table": True}), "--no-plot")
    row, = csv.DictReader(Path("results/x/x-table.csv").open())
    curve = history("results/x/c/lsqr.csv")
    assert (row["label"], row["steps"], row["products"]) == ("'=a_b", "40", "80")
    assert float(row["best"]) == curve["residual"].min() == manifest()["curves"][0]["best"]
    assert r"=a\_b & 40 & 80 & $" in Path("results/x/x-table.tex").read_text()
