"""The report in a real browser, and the figure and the table in LaTeX."""
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By

from helpers import GRID, ROOT, RSMAR, config, rsmar, table, warnings, write


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def browser(tmp_path):
    options = webdriver.ChromeOptions()
    for flag in ("--headless", "--no-sandbox", "--disable-dev-shm-usage",
                 "--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"):
        options.add_argument(flag)
    driver = webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)
    yield driver
    driver.quit()


def test_the_report_of_figure_1_at_two_widths(browser):
    rsmar("run", ROOT / "configs/bvp.json", config(title="W" * 80), "--report")
    for width in 360, 1280:
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False})
        browser.get(Path("results/index.html").resolve().as_uri())
        assert browser.execute_script("return document.documentElement.scrollWidth") <= width
        pictures = browser.find_elements(By.TAG_NAME, "img")
        assert len(pictures) == 4
        assert all(each.get_property("naturalWidth") and each.size["width"] > 550
                   for each in pictures)
        lead = browser.find_element(By.CLASS_NAME, "lead")
        assert "decades" in lead.text and lead.location["y"] < pictures[0].location["y"]
        assert browser.find_elements(By.CLASS_NAME, "passed")
        assert not browser.find_elements(By.CLASS_NAME, "failed")
    browser.find_element(By.LINK_TEXT, "Config").click()
    assert "convection-diffusion" in browser.page_source


def test_latex_takes_the_figures_and_the_tables():
    typed = "a_b^c #1 50% {x} \\y & ~ [z] κ†é"
    plot = {"tikz": True, "table": True, "size": [6.5, 3]}
    methods = [{"method": "gmres", "label": typed}, {"method": "lsqr", "label": r"$\alpha_k$"}]
    rsmar("run", config("text.json", methods=methods, title=typed, plot=plot),
          config("math.json", methods=methods, plot={**plot, "math": True, "style": "greyscale"},
                 cases=[{"name": "a", "seed": [1, 2, 3], "noise": 0.01},
                        {"name": "b", "own_stop": True, "max_iterations": 8000, "plot": {
                            "insets": [{"x": [0, 9], "log10_y": [-1, 0],
                                        "box": [.5, .5, .9, .9]}]}}]),
          config("sweep.json", matrix={**GRID, "m": [6, 8]}, plot=plot))
    inputs = "".join(f"\\input{{results/{name}/{name}{ending}}}\n\n"
                     for name in ("text", "math", "sweep") for ending in (".tikz", "-table.tex"))
    write("paper.tex", "\\documentclass{article}\\usepackage{pgfplots}\\hoffset=-1in\n"
                       f"\\begin{{document}}\n{inputs}\\end{{document}}\n")
    is_set, log = pdflatex("paper.tex")
    assert is_set, log[-2000:]
    page = subprocess.check_output(["pdftotext", "paper.pdf", "-"], text=True)
    assert page.count("#1 50% {x}") >= 8 and "alpha" in page and "α" in page


def pdflatex(name):
    done = subprocess.run(["pdflatex", "-halt-on-error", "-no-shell-escape", name],
                          stdin=subprocess.DEVNULL, capture_output=True, errors="replace")
    return done.returncode == 0, done.stdout


def test_the_example_paper_is_set_within_its_margins():
    shutil.copytree(ROOT / "examples/paper", "paper", ignore=shutil.ignore_patterns("results"))
    subprocess.run(["make", "-C", "paper", f"RSMAR={RSMAR}"], check=True,
                   env={**os.environ, "RSMAR_PYTHON": sys.executable, "MAKEFLAGS": ""})
    figures = "memory/memory", "memory/memory-parameter", "systems/systems"
    write("page.tex", r"\documentclass{article}\usepackage{fix-cm,pgfplots}\parindent=0pt"
          r"\pgfplotsset{compat=1.15}\begin{document}"
          + "".join(f"\\input{{paper/results/{name}.tikz}}\\par" for name in figures)
          + r"\resizebox{\linewidth}{!}{\input{paper/results/memory/memory-table.tex}}\par"
          r"\footnotesize\input{paper/results/systems/systems-matrices.tex}\end{document}")
    is_set, log = pdflatex("page.tex")
    assert is_set, log
    assert "Overfull" not in Path("page.log").read_text(errors="replace")
    page = subprocess.check_output(["pdftotext", "page.pdf", "-"], text=True)
    for words in "memory = 64", "Products to reach", "Seconds, relative", "Condition", "Steps":
        assert words in page
    rows = {row["name"]: row for row in table("paper/results/memory/memory-table.csv")}
    assert rows["short-memory-64"]["steps"] == rows["rsmar-ii"]["steps"]


@pytest.mark.parametrize("columns", [1, 2, 4])
@pytest.mark.parametrize("layout", ["onecolumn", "twocolumn"])
def test_a_figure_without_a_size_is_as_wide_as_the_text(columns, layout):
    rsmar("run", config(methods=["gmres"], plot={"tikz": True, "columns": columns},
                        cases=[{"name": name, "max_iterations": 9} for name in "abcd"[:columns]]))
    write("paper.tex", f"\\documentclass[{layout}]{{article}}\\usepackage{{pgfplots}}"
          r"\begin{document}\setbox0\hbox{\input{results/x/x.tikz}\unskip}"
          r"\typeout{widths \the\wd0 \the\linewidth}\box0"
          "\\end{document}")
    is_set, log = pdflatex("paper.tex")
    figure, text = map(float, re.search(r"widths ([\d.]+)pt ?([\d.]+)pt", log).groups())
    assert is_set and figure == pytest.approx(text, rel=1e-3)


def test_pdflatex_sets_every_character_that_gets_no_warning():
    characters = [chr(code) for code in (*range(0xA0, 0x400), *range(0x2010, 0x2300))]
    said = "".join(warnings("run", config(
        methods=[{"method": "lsqr", "name": str(i), "label": f"<{each}>"}
                 for i, each in enumerate(characters[start:start + 250])],
        cases=[{"name": "c", "max_iterations": 1}], plot={"table": True}), "--no-plot")
        for start in range(0, len(characters), 250))
    quiet = "".join(each for each in characters if f"<{each}>" not in said)
    rsmar("run", config(methods=[{"method": "lsqr", "label": quiet}], plot={"table": True},
                        cases=[{"name": "c", "max_iterations": 1}]), "--no-plot")
    write("paper.tex",
          r"\documentclass{article}\begin{document}\input{results/x/x-table}\end{document}")
    is_set, log = pdflatex("paper.tex")
    assert is_set and len(quiet) > 250, log[-1000:]
