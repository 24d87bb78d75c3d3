"""The committed baselines must pass whatever the compiler, the vector path and the BLAS."""
import sys

from scratch import ROOT, build, check, scratch_copy

SETTINGS = [
    ("CC=gcc", "CFLAGS=-O3", [
        {"OMP_NUM_THREADS": "1"}, {"OMP_NUM_THREADS": "2"},
        *({"RSMAR_VECTOR_PATH": path} for path in ("portable", "avx2", "avx512")),
        *({"OPENBLAS_CORETYPE": core} for core in ("Prescott", "Sandybridge"))]),
    ("CC=gcc", "CFLAGS=-O0", [{}]),
    ("CC=clang", "CFLAGS=-O3", [{}]),
    ("CC=clang", "CFLAGS=-O0", [{}]),
    ("CC=gcc", "CFLAGS=-O3 -march=native -ffp-contract=fast", [{}]),
]
CONFIGS = [ROOT / f"configs/{path.stem}.json" for path in ROOT.glob("configs/baselines/*.txt")]

failures = 0
with scratch_copy() as folder:
    for *settings, environments in SETTINGS:
        build(folder, *settings)
        for environment in environments:
            status, lines = check(folder, CONFIGS, **environment)
            failures += status != 0
            print(*settings, *map("=".join, environment.items()), "->", lines[-1], flush=True)
            sys.stdout.writelines(f"  {line}\n" for line in lines if line.startswith("failed"))
sys.exit(failures > 0)
