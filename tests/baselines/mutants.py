"""Plants each fault in a scratch copy. `rsmar check` must pass without it and fail with it."""
import json
import subprocess
import sys

from scratch import build, check, scratch_copy

FAULTS = {
    "The recurrence's estimate in place of the residual": [
        ("experiments/run/trace.c", "? 0 : needs_of(&s->columns) & all;",
         "? 0 : (needs_of(&s->columns) & all) | RSMAR_WANTS_ESTIMATE;"),
        ("experiments/run/recorder.c", "    const iterate_facts found = measure(&r->measurer, x);",
         "iterate_facts found = measure(&r->measurer, x);\n"
         "if (!isnan(found.inner.estimate))\n"
         "*(found.inner.power ? &found.a_r_norm : &found.r_norm) = found.inner.estimate;")],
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
# These cost only accuracy at the rounding floor, or a tenth more products. Each must be caught by
# the baseline of a config that has only "matrix", and so no published points.
SUBTLE_FAULTS = {
    "RSMAR-II rounds h21 to a float": [
        ("solvers/methods/rsmar_ii.c", "p->beta * p->h[1]", "p->beta * (float)p->h[1]")],
    "RSMAR-II's h21 is wrong in its 13th digit": [
        ("solvers/methods/rsmar_ii.c", "p->beta * p->h[1]", "p->beta * p->h[1] * (1 + 1e-12)")],
    "The Lanczos norms are wrong in their 13th digit": [
        ("solvers/recurrences/process.c", "    return w->norm;", "return w->norm * (1 + 1e-13);")],
    "The Arnoldi norms are wrong in their 13th digit": [
        ("solvers/arnoldi/gram_schmidt.c", "? 0 : norm;", "? 0 : norm * (1 + 1e-13);")],
    "The Lanczos vectors are kept to 40 bits": [
        ("solvers/recurrences/process.c", "    return w->norm;",
         "for (int64_t i = 0; i < s->n; i++)\n"
         "w->entries[i] = (w->entries[i] * 4097) - (w->entries[i] * 4097 - w->entries[i]);\n"
         "return w->norm;")],
    "Past ten decades, every iterate is a tenth late": [
        ("experiments/run/recorder.c", "    watch_discrepancy(r, x);",
         "static _Thread_local double on_time[30000];\n"
         "double *const value = history_values(h, c->scenario->spec.metric);\n"
         "const int64_t k = h->count - 1, late = k - k / 11;\n"
         "on_time[k] = value[k];\n"
         "if (on_time[late] < 1e-9 * value[0] || value[k] < 1e-10 * value[0])\n"
         "value[k] = on_time[late];\n"
         "watch_discrepancy(r, x);")],
}


def past_the_best(statement):
    """It changes the value of a step that is worse than an earlier one, and keeps it so."""
    return [("experiments/run/recorder.c", "    watch_discrepancy(r, x);",
             "double *const value = history_values(h, c->scenario->spec.metric);\n"
             "const int64_t k = h->count - 1;\n"
             "double best = value[0];\n"
             "for (int64_t i = 1; i < k; i++) best = fmin(best, value[i]);\n"
             f"if (value[k] > 2 * best) {{ {statement} }}\n"
             "watch_discrepancy(r, x);")]


# These leave the best level, and the way down to it, alone.
LATE_FAULTS = {
    "MINRES-QLP's rank tolerance is 1e-9, not 1e-12": [
        ("solvers/methods/minres_qlp.c", "rank_level = 1e-12", "rank_level = 1e-9")],
    "A curve that has turned upward is ten times too high": past_the_best("value[k] *= 10;"),
    "So is one that has stood still, on the last tenth of its steps": [
        ("experiments/run/recorder.c", "    watch_discrepancy(r, x);",
         "double *const value = history_values(h, c->scenario->spec.metric);\n"
         "const int64_t k = h->count - 1, tenth = c->max_iterations / 10;\n"
         "if (k > 9 * tenth && value[9 * tenth] > 0.8 * value[8 * tenth]) value[k] *= 10;\n"
         "watch_discrepancy(r, x);")],
    "A climb is only half as steep": past_the_best("value[k] = sqrt(value[k] * best);"),
    "A climb is cut off one decade above the best": past_the_best(
        "value[k] = fmin(value[k], 10 * best);"),
}


def add_own_matrix(folder, n=40):
    entries = [f"{i} {j} {2 if i == j else -1}\n"
               for i in range(1, n + 1) for j in (i, i + 1) if j <= n]
    (folder / "own.mtx").write_text("%%MatrixMarket matrix coordinate real symmetric\n"
                                    f"{n} {n} {len(entries)}\n{''.join(entries)}")
    add_plain_config(folder, "own", {"file": "own.mtx"})


def add_plain_config(folder, name, matrix, **keys):
    (folder / f"{name}.json").write_text(json.dumps({"matrix": matrix, **keys}))
    subprocess.run([folder / "build/rsmar", "baseline", folder / f"{name}.json"], check=True,
                   stdout=subprocess.DEVNULL)


def departures(folder, edits, configs):
    """The curves that leave their baselines with the edits made."""
    originals = {folder / name: (folder / name).read_text() for name, _, _ in edits}
    for name, old, new in edits:
        text = (folder / name).read_text()
        assert old in text, f"{name} no longer holds {old!r}"
        (folder / name).write_text(text.replace(old, new))
    build(folder, "CFLAGS=-O2 -w")
    status, lines = check(folder, [folder / f"{name}.json" for name in configs])
    for path, text in originals.items():
        path.write_text(text)
    failed = [line.split(None, 1)[1] for line in lines
              if line.startswith("failed") and "(baseline)" in line]
    assert status == bool(failed), lines
    return failed


with scratch_copy() as scratch:
    build(scratch, "CFLAGS=-O2 -w")
    add_own_matrix(scratch)
    add_plain_config(scratch, "zenios", {"suitesparse": "HB/zenios"})
    add_plain_config(scratch, "grid", {"generator": "neumann-laplacian", "m": 30})
    add_plain_config(scratch, "can", {"suitesparse": "HB/can_144"},
                     cases=[{"name": "inconsistent", "max_iterations": 200}])
    missed = 0
    for faults, configs in ((FAULTS, ["configs/bvp", "own"]), (SUBTLE_FAULTS, ["zenios", "grid"]),
                            (LATE_FAULTS, ["configs/bvp", "configs/laser", "can"])):
        assert not departures(scratch, [], configs), "the check fails with nothing planted"
        for fault, changes in faults.items():
            found = departures(scratch, changes, configs)
            if faults is LATE_FAULTS:
                assert not any(": best " in line or "to reach" in line for line in found), found
            missed += not found
            print(f"{fault}: {len(found)} curves fail\n  {found[0] if found else 'MISSED'}",
                  flush=True)
sys.exit(missed > 0)
