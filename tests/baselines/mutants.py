"""Plants each fault in a scratch copy. `rsmar check` must pass without it and fail with it."""
import json
import subprocess
import sys

from scratch import build, check, scratch_copy

FAULTS = {
    "The recurrence's estimate in place of the residual": [
        ("solvers/arnoldi/engine.c", "static void show_iterates(",
         "_Thread_local double planted;\nstatic void show_iterates("),
        ("solvers/arnoldi/engine.c", "const int64_t k = ++e->shown;",
         "const int64_t k = ++e->shown;\n"
         "planted = projection_minimum(&e->p, k);\n"
         "if (e->method->look_ahead == 0) planted /= -e->c->a->scale;"),
        ("solvers/rsmar.h", "typedef struct rsmar_iterate {",
         "typedef struct rsmar_iterate {\nconst double *estimate;"),
        ("solvers/driver/job.c", "const rsmar_iterate iterate = {",
         "extern _Thread_local double planted;\nplanted /= j->b_scale;\n"
         "const rsmar_iterate iterate = {&planted, "),
        ("experiments/run/trace.c", "    const double share =",
         "if (iterate->iteration && *iterate->estimate != 0)\n"
         "row->value[*iterate->estimate > 0 ? RESIDUAL : A_RESIDUAL] = fabs(*iterate->estimate);\n"
         "const double share =")],
    "RSMAR-I and RSMAR-II swapped": [
        ("solvers/methods/table.c", "ARNOLDI(rsmar_i)", "ARNOLDI( rsmar_ii )"),
        ("solvers/methods/table.c", "ARNOLDI(rsmar_ii)", "ARNOLDI(rsmar_i)")],
    "A wrong sign in one rotation": [
        ("solvers/arnoldi/projection.c", "givens_apply(rotation, &final[row]",
         "givens_undo(rotation, &final[row]")],
    "Classical Gram-Schmidt": [
        ("solvers/arnoldi/basis.c", "if (options->orthogonalization == RSMAR_MGS_LOW_SYNC ||",
         "if (true ||"),
        ("solvers/arnoldi/gram_schmidt.c", "c[j] -= gram[i] *", "c[j] -= 0 * gram[i] *")],
    "d = 10.5 in the config": [("configs/bvp.json", '"d": 10', '"d": 10.5')],
    "d = 10.5 in the generator": [
        ("problems/generators/convection_diffusion.c", "values[D] * h", "(values[D] + 0.5) * h")],
    "A product count off by one": [
        ("solvers/arnoldi/engine.c", "e->start_power + least(", "1 + e->start_power + least(")],
    "An entry of a user's matrix changed by 1%": [("own.mtx", "\n7 7 2\n", "\n7 7 2.02\n")],
}


def add_own_matrix(folder, n=40):
    entries = [f"{i} {j} {2 if i == j else -1}\n"
               for i in range(1, n + 1) for j in (i, i + 1) if j <= n]
    (folder / "own.mtx").write_text("%%MatrixMarket matrix coordinate real symmetric\n"
                                    f"{n} {n} {len(entries)}\n{''.join(entries)}")
    (folder / "own.json").write_text(json.dumps({"matrix": {"file": "own.mtx"}}))
    subprocess.run([folder / "build/rsmar", "baseline", folder / "own.json"], check=True,
                   stdout=subprocess.DEVNULL)


def departures(folder, edits):
    """The curves that leave their baselines with the edits made."""
    originals = {folder / name: (folder / name).read_text() for name, _, _ in edits}
    for name, old, new in edits:
        text = (folder / name).read_text()
        assert old in text, f"{name} no longer holds {old!r}"
        (folder / name).write_text(text.replace(old, new))
    build(folder, "CFLAGS=-O2 -w")
    status, lines = check(folder, [folder / "configs/bvp.json", folder / "own.json"])
    for path, text in originals.items():
        path.write_text(text)
    failed = [line.split(None, 1)[1] for line in lines
              if line.startswith("failed") and "(baseline)" in line]
    assert status == bool(failed), lines
    return failed


with scratch_copy() as scratch:
    build(scratch, "CFLAGS=-O2 -w")
    add_own_matrix(scratch)
    assert not departures(scratch, []), "the check fails with nothing planted"
    missed = 0
    for fault, changes in FAULTS.items():
        found = departures(scratch, changes)
        missed += not found
        print(f"{fault}: {len(found)} curves fail\n  {found[0] if found else 'MISSED'}", flush=True)
sys.exit(missed > 0)
