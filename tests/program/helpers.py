import ast
import csv
import io
import json
import os
import re
import resource
import subprocess
import tarfile
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import scipy.io

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
BUILD = Path(os.environ.get("RSMAR_BUILD", ROOT / "build"))
RSMAR = str(BUILD / "rsmar")
GRID = {"generator": "convection-diffusion", "m": 12}
HANG = 1500  # seconds after which a command is taken to hang; no machine is that slow
PATH_GRAPH = np.array([[1.0, -1, 0], [-1, 2, -1], [0, -1, 1]])
GMRES = """
import numpy as np

def solve(A, b, maxiter, callback, damping=1, cut=None):
    V, H = [b / np.linalg.norm(b)], np.zeros((maxiter + 1, maxiter))
    for k in range(maxiter):
        w = A @ V[k]
        for j, v in enumerate(V):
            H[j, k] = v @ w
            w = w - H[j, k] * v
        H[k + 1, k] = np.linalg.norm(w)
        V.append(w / H[k + 1, k])
        y = np.linalg.lstsq(H[:k + 2, :k + 1], np.linalg.norm(b) * np.eye(k + 2)[0], rcond=cut)[0]
        callback(damping * np.array(V[:-1]).T @ y)
"""


def rsmar(*words, status=0, limits=(), **environment):
    """Returns standard output on success, and both streams otherwise."""
    def limit():
        for kind, value in limits:
            resource.setrlimit(kind, (value, value))

    done = subprocess.run([RSMAR, *map(str, words)], capture_output=True, timeout=HANG,
                          env={**os.environ, **environment}, errors="replace",
                          preexec_fn=limit if limits else None)
    assert "Sanitizer" not in done.stderr and "runtime error" not in done.stderr, done.stderr
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout + done.stderr if status else done.stdout


def warnings(*words):
    """Standard error of a command that succeeds."""
    return subprocess.run([RSMAR, *map(str, words)], capture_output=True, text=True, check=True,
                          timeout=HANG).stderr


def write(name, contents):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(contents if isinstance(contents, bytes) else contents.encode())
    return path


def config(name="x.json", **keys):
    return write(name, json.dumps({"matrix": GRID, **keys}))


def market(a):
    a = np.reshape(a, (len(a), -1))
    entries = [f"{i + 1} {j + 1} {float(v)!r}\n" for (i, j), v in np.ndenumerate(a) if v]
    return ("%%MatrixMarket matrix coordinate real general\n"
            f"{a.shape[0]} {a.shape[1]} {len(entries)}\n{''.join(entries)}").encode()


def archive(members):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w:gz") as tar:
        for name, contents in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(contents)
            tar.addfile(member, io.BytesIO(contents))
    return packed.getvalue()


def info(*words):
    return json.loads(rsmar("info", *words, "--json"))


def solve(*words):
    summary = json.loads(rsmar("solve", *words, "-o", "x.mtx", "--json"))
    return scipy.io.mmread("x.mtx").ravel(), summary


def history(path):
    return np.genfromtxt(path, delimiter=",", names=True)


def table(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def manifest(name="x"):
    return json.loads(Path(f"results/{name}/run.json").read_text())


def report():
    rsmar("report")
    return Path("results/index.html").read_text()


def shown_in(path):
    """The pieces of text in an SVG figure."""
    figure = ElementTree.parse(path)
    return [node[0].text if len(node) == 1 else node.text for node in figure.findall(".//{*}text")]


def setting(script, name):
    """A number, or an array of numbers and strings, from the head of a gnuplot script."""
    value = re.search(rf"^(?:array )?{name}(?:\[\w+\])? = ((?:.*\\\n)*.*)",
                      Path(script).read_text(), re.M)[1]
    return ast.literal_eval(value)


def files(folder, pattern="*.csv"):
    return {path.relative_to(folder): path.read_bytes()
            for path in Path(folder).rglob(pattern) if path.is_file()}


def error(x, reference):
    return np.linalg.norm(x - reference) / np.linalg.norm(reference)


def convection_diffusion(m, d=10):
    shift = np.roll(np.eye(m), 1, axis=1)
    along = (1 + d / (2 * m)) * shift + (1 - d / (2 * m)) * shift.T - 4 * np.eye(m)
    return m * m * (np.kron(np.eye(m), along) + np.kron(shift + shift.T, np.eye(m)))


def program_solves(folder, a, b, options):
    """With options as the bindings name them."""
    scipy.io.savemat(folder / "system.mat", {"A": a, "b": b[:, None]})
    flags = [str(word) for name, value in options.items()
             for word in ("--" + name.replace("_", "-"), value)]
    done = subprocess.run([RSMAR, "solve", "system.mat", "-o", "x.mtx", "--json", *flags],
                          cwd=folder, capture_output=True)
    return scipy.io.mmread(str(folder / "x.mtx")).ravel(), json.loads(done.stdout)


def real(name):
    """A matrix of the reference folder, as a config names it."""
    found = [*SHARED.glob(f"collection/MM/*/{name}.tar.gz"),
             *SHARED.glob(f"inputs/matrices/{name}.mtx.gz")]
    if not found:
        pytest.skip("needs the reference folder")
    return {"file": str(found[0])}
