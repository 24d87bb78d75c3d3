"""usage: unseen.py [shipped] [collection] [degenerate]

Baselines must pass on rounding copies that they were not recorded from: the shipped ones, and new
ones of configs that have only "matrix". Those are also checked on each vector path.
"""
import json
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import scipy.io
import scipy.sparse

from degenerate import MATRICES

ROOT = Path(__file__).resolve().parents[2]
RSMAR = Path(os.environ.get("RSMAR_BUILD", ROOT / "build")) / "rsmar"
FIRST_UNSEEN = 1000  # no baseline has more copies
COPIES = {"bvp": 20, "ill-posed": 20, "journal": 20, "preconditioning": 5, "stopping": 5}
COLLECTION = """bcspwr02 bcsstm03 can_144 can_61 curtis54 dwt_193 dwt_72 gent113 will57 plskz362
                west0067""".split()


def alarms(config, copy, path=None):
    with tempfile.TemporaryDirectory() as out:
        done = subprocess.run([RSMAR, "check", config, "--copy", str(copy), "--out", out],
                              capture_output=True, text=True,
                              env={**os.environ, "OMP_NUM_THREADS": "1",
                                   **({"RSMAR_VECTOR_PATH": path} if path else {})})
    lines = [line for line in done.stdout.splitlines() if line.startswith("failed")]
    return "".join(f"  {path or f'copy {copy}'}: {line}\n"
                   for line in (lines or [done.stderr]) if done.returncode != 0)


def count_failures(config, copies, paths=()):
    trials = [(FIRST_UNSEEN + i, None) for i in range(copies)] + [(0, path) for path in paths]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        found = [lines for lines in pool.map(lambda t: alarms(config, *t), trials) if lines]
    print(f"{''.join(found)}{config.stem}: {len(found)} of {len(trials)} checks fail", flush=True)
    return len(found)


def try_plain_config(folder, name, matrix):
    config = folder / f"{name}.json"
    config.write_text(json.dumps({"matrix": matrix}))
    subprocess.run([RSMAR, "baseline", config], check=True, stdout=subprocess.DEVNULL)
    return count_failures(config, 100, ["portable"])


def shipped(folder):
    return sum(count_failures(ROOT / f"configs/{baseline.stem}.json",
                              COPIES.get(baseline.stem, 100))
               for baseline in sorted(ROOT.glob("configs/baselines/*.txt")))


def collection(folder):
    return sum(try_plain_config(folder, name, {"suitesparse": f"HB/{name}"}) for name in COLLECTION)


def degenerate(folder):
    for name, a in MATRICES.items():
        scipy.io.mmwrite(str(folder / f"{name}.mtx"), scipy.sparse.coo_matrix(a), precision=17)
    return sum(try_plain_config(folder, name, {"file": f"{name}.mtx"}) for name in MATRICES)


if __name__ == "__main__":
    parts = [part for part in (shipped, collection, degenerate)
             if part.__name__ in sys.argv or len(sys.argv) == 1]
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(sum(part(Path(scratch)) for part in parts) > 0)
