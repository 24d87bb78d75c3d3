"""The report in a real browser, and the figure and the table in LaTeX."""
import shutil
import subprocess
from pathlib import Path

import pytest
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By

from helpers import GRID, ROOT, config, rsmar, write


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
    done = subprocess.run(["pdflatex", "-halt-on-error", "-no-shell-escape", "paper.tex"],
                          stdin=subprocess.DEVNULL, capture_output=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]
    page = subprocess.check_output(["pdftotext", "paper.pdf", "-"], text=True)
    assert page.count("#1 50% {x}") >= 8 and "alpha" in page and "α" in page
