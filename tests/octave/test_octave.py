"""The Octave function against pinv, Octave's gmres and the program."""
import signal
import subprocess
import time

import numpy as np
import pytest
import scipy.io

from helpers import BUILD, HANG, convection_diffusion, error, program_solves

OCTAVE = ["octave-cli", "--norc", "--no-history", "--quiet", "--path", str(BUILD / "octave")]
SYSTEMS = """
n = 40; S = circshift(speye(n), 1); L = 2 * speye(n) - S - S'; A = L + (S - S') / 2;
b = sin((1:n)' .^ 2) + 1; truth = @(A, b) pinv(full(A), 1e-9) * b;
near = @(x, y) assert(norm(x - y) <= 1e-9 * norm(y));
"""
CASES = {
    "matrices": """
        near(rsmar(A, b), truth(A, b)); near(rsmar(full(A), sparse(b)), truth(A, b));
        near(rsmar(single(full(L)), int8(1:n)'), truth(L, (1:n)'));
        near(rsmar(A(:, 1:9), b), truth(A(:, 1:9), b)); assert(rsmar(sparse(2, 2), [1; 1]), [0; 0]);
        near(rsmar(A, b, [], [], [], [], b), truth(A, b) + mean(b));
        [x, flag, relres, ~, ~, info] = rsmar(A, [b, A * b]);
        near(x, truth(A, [b, A * b])); assert(numel(info.columns), 2); assert(relres(2) < 1e-13);
    """,
    "complex": """
        near(rsmar(A, b + 1i * b .^ 2), truth(A, b + 1i * b .^ 2));
        for C = {L + 1i * (S - S') / 4, (1 + 2i) * L, (1 + 2i) * A}
            C = C{1}; near(rsmar(C, b), truth(C, b)); near(rsmar(@(v) C * v, b), truth(C, b));
            near(rsmar(C, b, [], [], C + speye(n) / 9), truth(C, b));
        end
    """,
    "handles": """
        near(rsmar(@(v) A * v, b), truth(A, b)); R = A(:, 1:9);
        near(rsmar(@(v) R * v, b, 'transpose', @(v) R' * v), truth(R, b));
        [x, ~, ~, ~, ~, info] = rsmar(@(v) L * v, b, 'structure', 'symmetric', 'method', 'minres');
        near(x, truth(L, b)); assert(info.minimum_norm, 'yes');
    """,
    "preconditioners": """
        [M1, M2] = lu(full(A) + eye(n) / 99);
        for M = {{M1, M2}, {M1 * M2, []}, {[], M1 * M2}, {@(v) M1 \\ v, @(v) M2 \\ v}}
            [x, ~, ~, ~, ~, info] = rsmar(A, b, [], [], M{1}{:});
            near(x, truth(A, b)); assert(info.preconditioner, 'user');
        end
        [~, flag] = rsmar(A, b, [], [], @(v) NaN * v); assert(flag, 2);
    """,
    "outputs": """
        c = A * b; [~, flag, relres, iter, resvec] = rsmar(A, c, 1e-12, 12, 'method', 'gmres');
        [~, their_flag, their_relres, ~, theirs] = gmres(A, c, [], 1e-12, 12);
        assert([flag, iter], [their_flag, 12]); near(resvec, theirs); near(relres, their_relres);
        [x, flag, relres, iter, resvec] = rsmar(A, c, 0.1, [], 'method', 'gmres');
        assert(flag == 0 && relres <= 0.1 && resvec(iter) > 0.1 * norm(c));
        [x, ~, ~, iter, resvec, info] = rsmar(A, b, 0, 20, 'method', 'rsmar-ii', ...
                                              'stop_at_floor', false, 'lift', false);
        assert(all(diff(info.aresvec(1:15)) < 0));
        near(info.aresvec(21), norm(A * (b - A * x)));
        [~, ~, ~, iter, resvec] = rsmar(A, b); assert(numel(resvec), iter + 1);
        near(resvec(1), norm(b));
    """,
    "errors": """
        function y = breaks(v), persistent k = 0; y = v(end:-1:1) + v / 9;
            if mod(++k, 4) == 0, error('mine:id', 'my %d%%', 7); end
        end
        for call = {@() rsmar(@breaks, b), @() rsmar(A, b, [], [], @breaks)}
            try, call{1}(); catch e, end
            assert({e.identifier, e.message}, {'mine:id', 'my 7%'}); clear e
        end
        fail('rsmar(A, b(2:end))', 'b must have 40 rows'); fail('rsmar(A)', 'A and b');
        fail('rsmar(A, b, "metod", "x")', 'metod is not an option');
        fail('rsmar(A, b, -1)', 'tolerance must be'); fail('rsmar(A, NaN * b)', 'NaN');
        fail('rsmar(@(v) v(2:end), b)', 'A must be linear'); fail('rsmar({}, b)', 'A must be');
        fail('rsmar(A, b, [], 2, "method", "gmres")', 'warning', 'not converged');
        fail('rsmar(A, b, "null_space", b)', 'warning', 'null space that was given');
        fail('rsmar(A, b, 20)', 'warning', 'tolerance of 1 or more');
        fail('rsmar(A, b, 20, 1e-8, 100)', 'no restart in third place');
        assert(any(strfind(evalc('help rsmar'), 'resvec')));
    """}


def octave(code, folder):
    (folder / "script.m").write_text(f"1;\n{code}\n")
    done = subprocess.run([*OCTAVE, "script.m"], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("name", CASES)
def test_case(name, tmp_path):
    octave(SYSTEMS + CASES[name], tmp_path)


@pytest.mark.parametrize("options", [{}, {"method": "rsmar-ii"}, {"rank_tolerance": 0.1},
                                     {"noise": 0.95}, {"method": "gmres", "max_iterations": 3}])
def test_the_program_agrees(options, tmp_path):
    x, summary = program_solves(tmp_path, convection_diffusion(8), np.sqrt(np.arange(64)), options)
    pairs = "".join(f", {name!r}, {value!r}" for name, value in options.items())
    octave(f"load system.mat; [x, ~, ~, ~, ~, info] = rsmar(A, b{pairs}); info.x = x;"
           "save -v7 out.mat -struct info", tmp_path)
    ours = scipy.io.loadmat(tmp_path / "out.mat", squeeze_me=True)
    assert error(ours["x"], x) < 1e-13
    for key in "converged", "stop", "message", "method":
        assert ours[key] == summary[key]


def test_ctrl_c_ends_a_long_solve():
    code = ("n = 4e5; A = gallery('tridiag', n); disp go; fflush(stdout);"
            "rsmar(A, ones(n, 1), 'method', 'lsqr', 'stop_at_floor', false); disp finished")
    with subprocess.Popen([*OCTAVE, "--eval", code], stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout.readline() == "go\n"
            time.sleep(1)
            process.send_signal(signal.SIGINT)
            assert "finished" not in process.communicate(timeout=HANG)[0]
            assert process.returncode >= 0
        finally:
            process.kill()
