"""The contract on systems that are large enough to choose a back end, and the choice itself.

Work is counted in products, and never timed."""
import json

import numpy as np
import pytest
import scipy.io

import cliffs
import engineers
import varied
from helpers import real, rsmar, solve


def save(system):
    scipy.io.savemat("s.mat", {"A": system.A, "b": system.b[:, None]})
    return "s.mat"


def distance(x, system):
    return np.linalg.norm(x - system.x) / (np.linalg.norm(system.x) or 1)


@pytest.mark.long
@pytest.mark.plain_build
@pytest.mark.parametrize("first", [0, 33])
def test_the_contract_holds_where_back_ends_hand_over(first):
    used, handed_over = set(), 0
    for seed in range(first, first + 33):
        v = varied.variation(seed, largest=6000)
        x, summary = solve(save(v))
        assert distance(x, v) <= max(10 * summary["error_estimate"], 1e-12), v.name
        if v.x.any() and summary["backend"] != "svd":
            used.add(summary["backend"])
            alone = solve("s.mat", "--backend", summary["backend"])[1]
            handed_over += summary["products"] > alone["products"] + 5
    assert len(used) >= 5 and handed_over >= 5, (used, handed_over)


@pytest.mark.parametrize("make, backend, most_products", [
    (lambda: cliffs.uniform_source(24), "none", 10),
    (lambda: cliffs.repeated_columns(15_000, 5000, 50, 1), "lsmr", 1500),
    (lambda: cliffs.weak_link(12, 2.0 ** -30, 1), "normal-cholesky", 200),
    (lambda: cliffs.weak_link(15, 2.0 ** -28, 6), "normal-cholesky", 200),
    (lambda: cliffs.weak_link(15, 2.0 ** -32, 1), "normal-cholesky", 200),
    (lambda: cliffs.tomography(64, 200, 0), "normal-cholesky", 2000),
    (lambda: cliffs.nonsingular(real("hangGlider_2")["file"], 1), "lu", 50),
    (lambda: cliffs.nonsingular(real("bayer10")["file"], 1), "lu", 50)])
def test_a_wrong_choice_costs_little(make, backend, most_products):
    system = make()
    x, summary = solve(save(system))
    assert distance(x, system) < 1e-7
    assert summary["backend"] == backend and summary["products"] <= most_products


@pytest.mark.parametrize("copies", [1, 40])
def test_equations_in_no_order_may_be_exactly_singular(copies):
    rng = np.random.default_rng(copies)
    a, null = varied.with_copies(engineers.convection(30, 10).A, copies, rng)
    order = rng.permutation(len(null))
    system = cliffs.planted(a[order], 0)
    system.b += null[order]
    assert distance(solve(save(system))[0], system) < 1e-9


def test_lu_shifts_the_whole_diagonal_after_a_zero_pivot():
    path = engineers.neumann(900, 1).A
    system = cliffs.planted(path[np.random.default_rng(0).permutation(900)], 0)
    assert distance(solve(save(system), "--backend", "lu")[0], system) < 1e-9


def test_a_null_b_among_others_needs_no_other_back_end():
    a = engineers.neumann(24, 3).A
    b = np.c_[np.ones(a.shape[0]), a @ np.arange(a.shape[0])]
    scipy.io.savemat("s.mat", {"A": a, "b": b})
    both = json.loads(rsmar("solve", "s.mat", "-o", "x.npy", "--format", "npy", "--json"))
    assert both["backend"] == "multigrid" and not np.load("x.npy")[:, 0].any()
