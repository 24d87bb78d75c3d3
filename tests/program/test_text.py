"""Users' text comes back from a figure as it was typed."""
import html
import random
import shutil
import string
from pathlib import Path

import pytest

from helpers import GRID, config, files, rsmar, shown_in, write

ASCII = string.ascii_letters + string.digits + string.punctuation + " "
SCRIPTS = "éßøΩμέγαЖизньשלוםمرحبا数値計算한글ก‖†😀"
TRAPS = ["#1", "$5", "%3", "!0", "&#x41;", "]]>", "\\U+221E", "\\101", "\\n", "@COLUMNHEAD1@", "@x",
         "`touch ran`", "a_b^c", "{/z}", "<b>&amp;", "%s", "''", '"', "  ", "\\"]


def draw_text(source, for_a_file=False):
    pools = source.choices([ASCII, string.digits, SCRIPTS, TRAPS], [4, 2, 1, 2], k=12)
    typed = "".join(source.choice(pool) for pool in pools)[:30]
    return typed.replace("/", "").replace("\\", "").lstrip(".") if for_a_file else typed


@pytest.mark.parametrize("sweep", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_any_printable_text_is_drawn_as_typed(seed, sweep):
    source = random.Random(2 * seed + sweep)
    name, title, *case_names = (draw_text(source, True) for _ in range(4))
    whole = ASCII[19 * seed:19 * seed + 19], "".join(TRAPS[4 * seed:4 * seed + 4])
    labels = [draw_text(source) for _ in range(4)] + list(whole)
    own_title = draw_text(source) + whole[1]
    rsmar("run", "--", config(
        f"{name}.json", title=title, matrix={**GRID, "m": [4, 5] if sweep else 4},
        methods=[{"method": "gmres", "name": draw_text(source, True), "label": label}
                 for label in labels],
        cases=[{"name": case_names[0]}, {"name": case_names[1], "title": own_title}]))
    shown = shown_in(f"results/{name}/{name}.svg")
    assert (f"{case_names[0]}, 2 systems" if sweep else f"{title}, {case_names[0]}") in shown
    assert own_title in shown and [shown.count(label) for label in labels] == 6 * [2]
    assert not files(".", "*.partial*") and not files(".", "ran")


def test_text_is_never_run():
    typed = "".join(TRAPS)
    path = config("run#1 `touch ran` 'x'.json", title=typed + "\nsystem 'touch ran'",
                  methods=[{"method": "gmres", "label": typed}], cases=[{"name": "<é> load #1"}])
    rsmar("run", path)
    rsmar("report")
    page = Path("results/index.html").read_text()
    assert shown_in(f"results/{path.stem}/{path.stem}.svg").count(typed) == 2
    assert typed in html.unescape(page) and "<b>&" not in page and not files(".", "ran")


def test_an_empty_panel_is_a_failure():
    path = config(cases=[{"name": "a"}, {"name": "b", "plot": {"log10_y": [40, 50]}}])
    assert "panel 2 is empty" in rsmar("run", path, status=1)
    assert Path("results/x/x.png").exists()
    write("bin/gnuplot", f'#!/bin/sh\n{shutil.which("rm")} a/*.csv\n'
                         f'exec {shutil.which("gnuplot")} "$@"\n').chmod(0o755)
    assert "panel 1 is empty" in rsmar("plot", path, status=1, PATH=str(Path("bin").resolve()))
