"""The order of a run, and a report that tells the truth after anything."""
import os
import re
import signal
import subprocess
from pathlib import Path
from urllib.parse import unquote

from helpers import GRID, RSMAR, config, report, rsmar


def small(name="x.json", d=10, **keys):
    return config(name, matrix={**GRID, "d": d}, methods=["gmres", "lsqr"], rounding_copies=3,
                  cases=[{"name": "c #1", "max_iterations": 30}], **keys)


def pictures(page):
    return re.findall(r'src="(data:[^"]*)"', page)


def test_a_long_config_comes_last_and_ctrl_c_leaves_a_true_report():
    long = config("a.json", matrix={**GRID, "m": 150}, methods=["gmres"], title="The long one",
                  cases=[{"name": "c", "max_iterations": 4000}])
    with subprocess.Popen([RSMAR, "run", long, small(), "--report"], stderr=subprocess.PIPE,
                          text=True, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
                          ) as run:
        said = next(line for line in run.stderr if line.strip())
        run.send_signal(signal.SIGINT)
    page = Path("results/index.html").read_text()
    assert re.match(r"a.json is expected to take roughly \d+ (seconds|minutes)", said)
    assert Path("results/x/x.pdf").exists() and len(pictures(page)) == 1
    assert re.search(r"The long one</h2>\n.*Not finished.* roughly", page)
    rsmar("run", small("a.json"), "--report")
    assert "Not finished" not in Path("results/index.html").read_text()


def test_every_link_leads_to_its_file():
    rsmar("run", small("a b?.json"))
    links = [Path("results", unquote(link)) for link in re.findall(r'href="([^#][^"]*)"', report())]
    assert all(path.exists() for path in links)
    assert {"a b?.pdf", "gmres.csv", "lsqr.csv", "config.json"} <= {path.name for path in links}


def test_new_verdicts_never_stand_beside_an_old_figure():
    rsmar("baseline", small())
    rsmar("run", "x.json")
    before = pictures(report())
    rsmar("check", "x.json")
    assert pictures(report()) == before and len(before) == 2
    rsmar("check", small(d=30), status=1)
    assert not set(pictures(report())) & set(before) and "out of date" in report()
    rsmar("check", "x.json", "--report", status=1)
    page = Path("results/index.html").read_text()
    assert "out of date" not in page and "2 failed" in page
    assert "Convergence, recomputed" in page and not set(pictures(page)) & set(before)


def test_curves_that_were_not_drawn_do_not_get_the_old_figure():
    rsmar("run", small())
    rsmar("run", small(d=30), "--no-plot")
    assert not pictures(report()) and "have not been drawn" in report()
    rsmar("plot", "x.json")
    assert len(pictures(report())) == 1


def test_plot_does_not_mix_two_problems():
    rsmar("run", small())
    rsmar("run", small(d=30), "--shard", "1/2")  # it leaves what an interrupted run leaves
    before = Path("results/x/x.png").read_bytes()
    assert "different problems" in rsmar("plot", "x.json", status=2)
    assert Path("results/x/x.png").read_bytes() == before
    rsmar("run", "x.json", "--no-plot")
    rsmar("plot", "x.json")


def test_results_whose_config_has_changed_or_gone_are_marked():
    os.mkdir("here")
    rsmar("run", small("here/x.json"), "--out", "here/results")
    os.rename("here/results", "results"), os.rename("here/x.json", "x.json")
    assert "config of these results" not in report()
    small(d=3)
    assert "has changed since" in report()
    os.remove("x.json")
    assert "is gone" in report()
