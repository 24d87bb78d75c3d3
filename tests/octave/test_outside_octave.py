"""Octave functions as methods of an experiment, and the example with every kind of method."""
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from helpers import ROOT, config, history, manifest, rsmar, shown_in, write


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("RSMAR_PYTHON", sys.executable)


def test_the_example_is_drawn_and_guarded():
    shutil.copytree(ROOT / "examples/outside", "an example")
    subprocess.run("cc minimal_residual.c -o minimal_residual".split(), cwd="an example",
                   check=True)
    for command in "run", "baseline", "check":
        rsmar(command, "an example/compare.json", "--allow-code")
    labels = {curve["label"] for curve in manifest("compare")["curves"]}
    assert len(labels) == 5 and labels <= set(shown_in("results/compare/compare.svg"))


def test_cgls_in_octave_is_lsqr():
    shutil.copy(ROOT / "examples/outside/cgls.m", ".")
    rsmar("run", config(methods=["lsqr", {"octave": "cgls.m"}],
                        cases=[{"name": "c", "max_iterations": 12}]), "--allow-code", "--no-plot")
    ours, theirs = (history(f"results/x/c/{name}.csv") for name in ("lsqr", "cgls"))
    assert np.array_equal(ours["matvecs"], theirs["matvecs"])
    assert np.allclose(ours["residual"], theirs["residual"], 1e-8, 0)


def method(line, **keys):
    write("mine.m", f"function x = mine(A, b, maxit, report, options)\n  {line}\nend\n")
    return config(methods=[{"octave": "mine.m", **keys}], cases=[{"name": "c"}])


def test_a_function_gets_the_entries_and_its_options():
    path = method("report(pinv(full(A('matrix')), options.cut) * b);", options={"cut": 1e-6})
    rsmar("run", path, "--allow-code", "--no-plot")
    curve = history("results/x/c/mine.csv")
    assert list(curve["matvecs"]) == [0, 0] and curve["residual"][1] < 1e-12 * curve["residual"][0]


@pytest.mark.parametrize("line, words", [
    ("error('no good');", "mine, line 2: no good"), ("A(b, 'adjoint');", "'transp' or 'notransp'"),
    ("report(b(2:end));", "length 143"), ("report(b / 0);", "NaN or an infinity"),
    ("while true, end", "no iterate for 4 s")])
def test_a_function_that_misbehaves(line, words):
    path = method(line, **({"timeout": 4} if "no iterate" in words else {}))
    assert words in rsmar("run", path, "--allow-code", "--no-plot", status=1)
    assert not Path("octave-workspace").exists()


def run(methods, steps=12, **keys):
    path = config(methods=methods, cases=[{"name": "c", "max_iterations": steps}], **keys)
    rsmar("run", path, "--allow-code", "--no-plot")
    return manifest()["curves"]


def richardson(file, factor, line=""):
    write(file, f"""function x = {Path(file).stem}(A, b, maxit, report)
        x = 0 * b;
        for k = 1:maxit
          x -= {factor} * 1e-3 * (b - A(x));
          {line}
          report(x);
        end
      end""")


@pytest.mark.parametrize("solver, call", [
    ("pcg", "pcg(A, b, 1e-15, maxit)"), ("gmres", "gmres(A, b, [], 1e-15, maxit)")])
def test_octaves_own_solvers_through_the_harness_and_by_themselves(solver, call):
    write("theirs.m", f"function x = theirs(A, b, maxit)\n  x = {call};\nend\n")
    run([{"octave": "theirs.m", "rerun": True}], matrix={"generator": "neumann-laplacian", "m": 9})
    rsmar("export", "x.json", "--format", "mat")
    subprocess.run(["octave-cli", "--eval", f"""
        function y = counted(M, x), global products; products++; y = M * x; end
        global products; M = load('results/x/c/A.mat').A; b = load('results/x/c/b.mat').b;
        A = @(x) counted(M, x);
        for maxit = 1:12
          products = 0; [x, ~] = {call}; points(maxit, :) = [products, norm(b - M * x)];
        end
        save -ascii -double points points"""], check=True)
    curve, points = history("results/x/c/theirs.csv")[1:], np.loadtxt("points")
    assert np.array_equal(curve["matvecs"], points[:, 0]) and points[-1, 1] < 0.1 * points[0, 1]
    assert np.allclose(curve["residual"], points[:, 1], 1e-9, 0)
    assert solver == "gmres" or "pcg" in Path("results/x/c/theirs.log").read_text()


def test_two_files_of_one_name_are_two_methods():
    for folder, factor in (".", 1), ("old", 0.5):
        richardson(f"{folder}/step.m", "damping()")
        write(f"{folder}/damping.m", f"function d = damping()\n  d = {factor};\nend\n")
    richardson("half.m", 0.5)
    new, old, half = run([{"octave": "step.m"}, {"octave": "old/step.m", "name": "old"},
                          {"octave": "half.m"}])
    assert old["final"] == half["final"] != new["final"]


def test_the_transpose_by_its_full_name_and_declared_products():
    path = method("M = A('matrix'); assert(A(b, 'transpose'), M' * b); A('count', 4); report(b);")
    rsmar("run", path, "--allow-code", "--no-plot")
    assert manifest()["curves"][0]["products"] == 5


def test_ordinary_code_prints_closes_files_and_breaks_down():
    richardson("mine.m", 1, "k, fclose('all'); f = fopen('own', 'a'); fprintf(f, '%d\\n', k); "
               "x /= k < 8;")
    curve, = run([{"octave": "mine.m"}])
    assert (curve["steps"], curve["stop"]) == (7, "breakdown")
    assert "k = 7" in Path("results/x/c/mine.log").read_text()
    assert len(Path("own").read_text().split()) == 8


def test_what_a_function_returns_is_its_last_iterate():
    richardson("mine.m", 1, "if k == 6, return, end")
    assert run([{"octave": "mine.m"}])[0]["steps"] == 6


@pytest.mark.parametrize("file, factor, line", [
    ("private/helper.m", "helper()", ""), ("+tools/helper.m", "tools.helper()", ""),
    ("../lib/helper.m", "(k > 1 && 1) * eval('helper()', '0')", "addpath('../lib');"),
    ("data/f1.txt", "load(sprintf('%s/f%d.txt', 'data', 1))", "")])
def test_a_curve_depends_on_every_file_that_its_function_loaded(file, factor, line, monkeypatch):
    Path("study").mkdir(), monkeypatch.chdir("study")
    form = "function d = helper()\n  d = {};\nend\n" if file.endswith(".m") else "{}\n"
    write(file, form.format(1)), richardson("mine.m", factor, line)
    methods = [{"octave": "mine.m"}]
    before, = run(methods)
    assert run(methods)[0]["reused"]
    write(file, form.format(0.5))
    assert run(methods)[0]["final"] != before["final"]


def test_a_function_that_only_writes_a_file_is_reused():
    richardson("mine.m", 1, "save('out.txt', 'x');")
    assert [run([{"octave": "mine.m"}])[0]["reused"] for _ in range(2)] == [False, True]


def test_report_takes_named_numbers():
    rsmar("run", method("for k = 1:3, x = k * A(b); report(x, 'tau', -k / 3, 'gap', []); end"),
          "--allow-code", "--no-plot")
    h = history("results/x/c/mine.csv")
    assert list(h["tau"][1:]) == [-1 / 3, -2 / 3, -1] and "gap" not in h.dtype.names
    for call, words in ("'tau'", "pairs of a name"), ("'tau', [1 2]", "one real number"):
        assert words in rsmar("run", method(f"report(A(b), {call});"), "--allow-code", status=1)


def test_the_manifest_has_the_versions_of_octave_and_of_its_loaded_packages():
    write("steps/packinfo/DESCRIPTION", "Name: steps\nVersion: 1.2.3\nDate: 2024-01-01\n")
    rsmar("run", method('addpath("steps"); x = b; report(x);'), "--allow-code", "--no-plot")
    octave = subprocess.check_output(["octave-cli", "--eval", "disp(version)"], text=True).strip()
    assert manifest()["curves"][0]["versions"] == {"octave": octave, "steps": "1.2.3"}


def problem(line):
    write("make.m",
          f"function p = make(o)\n  A = sparse([2 1 0; 0 3 1] * o.scale);\n  {line}\nend\n")
    return config(matrix={"octave": "make.m", "options": {"scale": 2},
                          "timeout": 1 if "while" in line else 1000},
                  methods=["lsqr"], cases=[{"name": "c", "metric": "true_error"}])


def test_a_problem_from_a_function():
    rsmar("run", problem("x = A' * [1; 2]; p = struct('A', A, 'b', (A * x)', 'x', x);"),
          "--allow-code", "--no-plot")
    a = 2 * np.array([[2, 1, 0], [0, 3, 1]])
    curve = history("results/x/c/lsqr.csv")
    assert curve["residual"][0] == pytest.approx(np.linalg.norm(a @ a.T @ [1, 2]))
    assert curve["true_error"][2] < 1e-14


@pytest.mark.parametrize("line, words", [
    ("error('no good');", "make, line 3: no good"), ("while true, end", "nothing for 1 s"),
    ("p = {A};", "class cell"), ("p.a = A;", "fields {a}"), ("p = 1i * A;", "complex"),
    ("p = struct('A', A, 'b', 1:3);", "its b has length 3")])
def test_a_problem_function_at_fault(line, words):
    said = rsmar("run", problem(line), "--allow-code", "--no-plot", status=2)
    assert "the Octave function in make.m" in said and words in said


@pytest.mark.parametrize("first", ["report(x);", "A(b); report(x);"])
def test_a_varied_method_is_timed_in_one_process(first):
    write("slow.m", f"""function slow(A, b, maxit, report, o)
  x = 0 * b; {first}
  system("printf . >> calls");
  for k = 1:maxit
    x = x + o.step * (b - A(x)); pause(0.01); report(x, 'tau', k);
  end
end
""")
    rsmar("run", config(methods=[{"octave": "slow.m", "vary": {"step": [-1e-4]}}], repeats=2,
                        cases=[{"name": "c", "max_iterations": 5}]), "--allow-code", "--no-plot")
    (curve,) = manifest()["curves"]
    assert curve["time"]["least"] >= 0.039 and Path("calls").read_text() == "." * 4


def test_a_timed_run_that_goes_astray_has_no_total():
    write("astray.m", """function astray(A, b, maxit, report, o)
  factor = 1e-6 + ~isempty(getenv("RSMAR_TIMED_RUNS"));
  for k = 1:maxit, report(factor * A(b)); end
end
""")
    rsmar("run", config(methods=[{"octave": "astray.m"}], repeats=1,
                        cases=[{"name": "c", "max_iterations": 3}]), "--allow-code", "--no-plot")
    assert "time" not in manifest()["curves"][0]
