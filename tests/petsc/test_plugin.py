"""The PETSc plug-in under mpirun, on this machine only."""
import os
import re
import subprocess
from pathlib import Path

import pytest

from helpers import HANG

BUILD = Path(os.environ["RSMAR_BUILD"])
LOAD = ["-dll_append", BUILD / "librsmar_petsc.so", "-ksp_type", "rsmar"]
GRID = [BUILD / "bench/with_petsc", *LOAD, "-pc_type", "none"]
BEHAVIOUR = BUILD / "tests/petsc/behaviour"
TUTORIAL = [path for root in (Path(os.environ["PETSC_PREFIX"], "share"), Path("/usr/share/petsc"))
            for path in sorted(root.glob("**/ksp/ksp/tutorials/ex2.c"))]


def mpirun(ranks, *words, succeeds=True):
    environment = dict(os.environ, OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1",
                       OMPI_MCA_btl="^tcp,ofi,openib,uct", OMPI_MCA_pml="ob1", OMP_NUM_THREADS="1")
    done = subprocess.run(["mpirun", "--oversubscribe", "-n", str(ranks), *map(str, words)],
                          capture_output=True, text=True, timeout=HANG, env=environment)
    assert (done.returncode == 0) == succeeds, done.stdout + done.stderr
    return done.stdout if succeeds else done.stderr


@pytest.mark.parametrize("ranks", [1, 2, 4])
def test_figure_1_gives_the_pseudoinverse_solution(ranks):
    *_, reason, error = mpirun(ranks, *GRID, "-inconsistent", "-error").split()
    assert reason.startswith("CONVERGED_RTOL_NORMAL") and float(error) < 1e-8


@pytest.mark.parametrize("name", "rsmar rsmar-i rrgmres minares minares-i rsmar-auto rsmar-gmres "
                         "rsmar-dgmres rsmar-minres rsmar-minres-qlp rsmar-lsqr rsmar-lsmr".split())
def test_it_behaves_like_any_ksp(name):
    assert "all as expected" in mpirun(3 if name == "rsmar" else 2, BEHAVIOUR, "-ksp_type", name)


@pytest.mark.parametrize("product", [0, 2, 5])
def test_an_error_on_one_rank_reaches_all(product):
    assert "all as expected" in mpirun(3, BEHAVIOUR, "-ksp_type", "rsmar",
                                       "-failing_product", product)


@pytest.mark.parametrize("ranks", [1, 2])
def test_it_follows_petscs_manual(ranks):
    assert "all as expected" in mpirun(ranks, BUILD / "tests/petsc/manual")


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("name, m, most_steps", [("hypre", 200, 150), ("gamg", 200, 200),
                                                 ("bjacobi", 60, 500)])
def test_a_preconditioner_keeps_the_pseudoinverse_solution(name, m, most_steps, ranks):
    if name == "hypre" and "hypre" not in mpirun(1, *GRID, "-m", 4, "-help"):
        pytest.skip("this PETSc has no hypre")
    *_, steps, reason, error = mpirun(ranks, *GRID, "-pc_type", name, "-m", m, "-inconsistent",
                                      "-error").split()
    assert reason.startswith("CONVERGED") and float(error) < 1e-8 and int(steps) <= most_steps


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("name", ["none", "jacobi", "sor", "asm", "gamg"])
def test_null_spaces_are_checked_and_kept(name, ranks):
    assert "all as expected" in mpirun(ranks, BUILD / "tests/petsc/null_spaces", "-pc_type", name,
                                       "-mg_coarse_pc_type", "svd")


def test_a_preconditioner_that_replaces_the_system_is_refused():
    assert "Eisenstat" in mpirun(1, *GRID, "-pc_type", "eisenstat", succeeds=False)


def test_options_are_listed_and_applied():
    text = mpirun(2, *GRID, "-m", 12, "-inconsistent", "-help", "-ksp_view", "-ksp_rsmar_restart",
                  200, "-ksp_rsmar_lift", 0, "-ksp_converged_reason")
    assert "-ksp_rsmar_orthogonalization" in text and "restart 200, lift off" in text
    assert "system inconsistent, x not lifted" in text and "due to CONVERGED_RTOL_NORMAL" in text


def test_several_ranks_take_two_reductions_a_step():
    def reductions(steps):
        text = mpirun(2, *GRID, "-ksp_max_it", steps, "-ksp_view")
        return int(re.search(r"(\d+) reductions", text)[1])
    assert reductions(90) - reductions(40) == 2 * 50


@pytest.mark.skipif(not TUTORIAL, reason="needs PETSc's examples")
def test_an_unmodified_tutorial(tmp_path):
    build = os.environ["PETSC_BUILD"].format(TUTORIAL[0]).split()
    subprocess.run([*build, "-lm", "-o", tmp_path / "ex2"], check=True)
    text = mpirun(2, tmp_path / "ex2", *LOAD, "-pc_type", "none", "-ksp_rtol", 1e-12,
                  "-ksp_monitor_true_residual")
    assert float(re.search(r"Norm of error (\S+)", text)[1]) < 1e-10


@pytest.mark.parametrize("ranks", [1, 2])
def test_noise_stops_it_by_the_discrepancy_principle(ranks):
    words = *GRID, "-m", 30, "-laplacian", "-ksp_type", "rsmar-auto", "-ksp_rsmar_noise", 0.01
    _, residual, _, reason = mpirun(ranks, *words).split()
    assert reason == "CONVERGED_RTOL" and 0.005 < float(residual) <= 0.0101


NESTINGS = {
    "inner": "-pc_type ksp -ksp_ksp_type {} -ksp_ksp_max_it 3 -ksp_pc_type {blocks}",
    "bare": "-pc_type ksp -ksp_ksp_type {} -ksp_ksp_max_it 3 -ksp_pc_type none",
    "split": "-pc_type fieldsplit -fieldsplit_ksp_type {} -fieldsplit_ksp_max_it 5",
    "smoother": "-pc_type mg -pc_mg_levels 3 -pc_mg_galerkin -mg_coarse_pc_type svd "
                "-mg_levels_ksp_type {} -mg_levels_pc_type sor"}


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("boundary", [[], ["-neumann"]])
@pytest.mark.parametrize("nesting", NESTINGS)
def test_inside_another_solver_it_serves_as_gmres_does(nesting, boundary, ranks):
    def outer_steps(name):
        words = NESTINGS[nesting].format(name, blocks="ilu" if ranks == 1 else "bjacobi").split()
        steps, reason, residual = mpirun(ranks, BUILD / "tests/petsc/nested", "-ksp_type", "fgmres",
                                         "-ksp_rtol", 1e-8, *words, *boundary).split()
        assert reason == "CONVERGED_RTOL" and float(residual) < 2e-8
        return int(steps)
    most = 1.25 * outer_steps("gmres") + 1
    assert outer_steps("rsmar") <= most and outer_steps("rsmar-auto") <= most
