"""A method and a problem whose curves are known in closed form."""
import math

from helpers import write

METHOD = """def solve(A, b, maxiter, callback, step, products=1, tag=None):
    x = 0 * b
    for _ in range(maxiter):
        for _ in range(products):
            r = b - A @ x
        x = x + step * r
        callback(x)
"""
PROBLEM = """import numpy as np
def make(scale=1.0, n=5):
    return {"A": scale * np.eye(n), "b": np.ones(n)}
"""
MINE = {"name": "mine", "python": "mine.py:solve"}
MULTIPLE_OF_I = {"python": "own.py:make"}
LIMIT = 200
CASE = {"name": "c", "max_iterations": LIMIT, "tolerance": 1e-8}


def write_both():
    write("mine.py", METHOD), write("own.py", PROBLEM)


def steps(step, scale=1.0):
    """Each step multiplies the residual by 1 - step * scale."""
    factor = abs(1 - step * scale)
    needed = math.ceil(math.log(1e-8) / math.log(factor)) if factor < 1 else math.inf
    return needed if needed <= LIMIT else math.inf
