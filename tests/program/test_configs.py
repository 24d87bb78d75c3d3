"""Config errors, and the schema's agreement with the reader."""
import copy
import json
import re
from pathlib import Path

import jsonschema
import pytest

from helpers import GRID, ROOT, config, files, rsmar, write

SCHEMA = json.loads((ROOT / "schema/config.schema.json").read_text())
# jsonschema 3 knows drafts up to 7, in which the schema's keywords mean the same.
VALIDATOR = getattr(jsonschema, "Draft202012Validator", jsonschema.Draft7Validator)(SCHEMA)
CASE = {"name": "c"}


@pytest.mark.parametrize("keys, message", [
    ({"cases": [{**CASE, "max_iteration": 5}]},
     'cases[0]: unknown key "max_iteration"; did you mean "max_iterations"?'),
    ({"Methods": ["gmres"]}, 'did you mean "methods"'),
    ({"methods": ["gmers"]}, 'methods[0]: unknown value "gmers"; did you mean "gmres"'),
    ({"methods": "gmres"}, "methods: expected array, found string"),
    ({"methods": ["gmres", "GMRES"]}, "methods[1]: duplicate"),
    ({"methods": ["gmres", "minres"]}, "methods[1]: minres is a Lanczos method"),
    ({"methods": [{"method": "lsqr", "restart": 5}]}, 'has no setting "restart"'),
    ({"matrix": {"generator": "neuman-laplacian"}}, 'did you mean "neumann-laplacian"'),
    ({"matrix": {"flie": "a"}}, 'matrix: unknown key "flie"; did you mean "file"'),
    ({"matrix": {"file": "absent.mtx"}}, "matrix.file: there is no file"),
    ({"matrix": {**GRID, "m": 2.5}}, "matrix.m: 2.5 is out of range"),
    ({"matrix": {**GRID, "fingerprint": 64 * "0"}}, "but the config pins"),
    ({"matrix": {"suitesparse": "../x"}}, "expected GROUP/NAME"),
    ({"cases": [CASE, {"name": "C"}]}, "cases[1]: duplicate case name"),
    ({"cases": [{"name": "../up"}]}, "cases[0].name"),
    ({"cases": [{"name": ".."}]}, "cases[0].name"),
    ({"cases": [{**CASE, "rhs": "A*ones"}], "matrix": {"generator": "neumann-laplacian"}},
     "cases[0].rhs: b is zero"),
    ({"cases": [{**CASE, "claims": [{"claim": "monotone", "method": "gmre"}]}],
      "methods": ["gmres"]}, 'did you mean "gmres"'),
    ({"version": 4}, "later rsmar"),
    ({"cases": [{**CASE, "seed": [1, 2, 1]}]}, "1 is listed twice"),
    ({"cases": [{**CASE, "x0": {"file": "absent"}}]}, "cases[0].x0.file: there is no file"),
    ({"methods": [{"python": "mine.py"}]}, "methods[0]: python: expected FILE.py:FUNCTION"),
    ({"methods": [{"python": "absent.py:f"}]}, "methods[0].python: there is no file"),
    ({"methods": [{"octave": "a b.m"}]}, "methods[0]: octave: expected a file NAME.m"),
    ({"methods": [{"pyton": "a:b"}]}, 'did you mean "python"'),
    ({"methods": [{"command": "./a"}]}, "methods[0].command: expected array"),
    ({"methods": [{"history": {"consistant": "x.json"}}]}, 'has no case "consistant"'),
    ({"plot": {"gnuplot": "absent.gp"}}, "plot.gnuplot: there is no file"),
    ({"plot": {"x": [2, 1]}}, "from low to high"),
])
def test_an_error_names_its_place_before_any_work(keys, message):
    text = rsmar("run", config(**keys), status=2)
    assert "x.json: " in text and message in text
    assert not Path("results").exists()


@pytest.mark.parametrize("text, message", [
    ('{\n "title": "a",\n}', "line 2, column 14: JSON allows no comma"),
    ('{\n "title": "a"\n "matrix": 1}', "line 3, column 2"),
    ('{"title": "a", "title": "b"}', 'duplicate key "title"'),
    ('{"title": "C:\\data"}', "backslash"),
    ('{"title": "a\\u0000b"}', "cannot hold"),
    (b'{"title": "caf\xe9"}', "not UTF-8"),
    ('{\n"title": "C:\\users"}', "line 2, column 13: \\u needs four"),
    ('{"title": "a\\u12"}', "column 13: \\u needs four"),
    ('{"title": "\\ud83d!"}', "column 12: this \\u escape is half"),
    ('{"title": "\\ud83d\\ude00\\ude00"}', "column 24: this \\u escape is half"),
    ("{} {}", "line 1, column 4"),
    ("[" * 5000, "nested more than"),
    (" " * 1000001, "limit of 1 MB"),
], ids=range(13))
def test_bad_json(text, message):
    assert message in rsmar("run", write("x.json", text), status=2)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le"])
def test_a_resaved_config_gives_the_same_histories(encoding):
    rsmar("run", config(methods=["rsmar-ii"]), "--no-plot", "--out", "plain")
    text = json.dumps({"matrix": GRID, "methods": ["RSMAR-II"]}, indent=1).replace("\n", "\r\n")
    rsmar("run", write("é é/x.json", text.encode(encoding)), "--no-plot")
    assert files("results") == files("plain") != {}


def test_shipped_configs_fit_the_schema():
    VALIDATOR.check_schema(SCHEMA)
    paths = list((ROOT / "configs").rglob("*.json"))
    assert len(paths) > 4
    for path in paths:
        VALIDATOR.validate(json.loads(path.read_text()))


def test_the_schema_lists_the_programs_methods_and_generators():
    methods, generators, metrics, claims = re.split("Generators|Metrics|Claims", rsmar("list"))
    assert re.findall(r"^  (\S+)", metrics, re.M) == SCHEMA["$defs"]["metric"]["enum"]
    assert re.findall(r"^  (\S+)", claims, re.M) == SCHEMA["$defs"]["claim_kind"]["enum"]
    assert re.findall(r"^  (\S+)", methods, re.M) == SCHEMA["$defs"]["method_name"]["examples"]
    listed = [word for branch in SCHEMA["$defs"]["matrix"]["anyOf"]
              if "generator" in branch["properties"]
              for key, rule in branch["properties"].items() if "$ref" not in rule
              for word in [rule.get("const", key)]]
    assert re.findall(r"^ +([\w-]+)", generators, re.M) == listed


def mutations(node, path=()):
    """Every value replaced by each of a few others, and every object with a key too many."""
    for value in None, "word", -3, 2.5, [], {}:
        yield path, value
    if isinstance(node, dict):
        yield path, {**node, "extra": 1}
    if isinstance(node, (dict, list)):
        for key in node if isinstance(node, dict) else range(len(node)):
            yield from mutations(node[key], (*path, key))


def test_the_schema_and_the_reader_agree():
    sound = {"root": {"version": 1, "title": "t", "matrix": {**GRID, "d": [1, 2], "scale": "none"},
                      "methods": ["LSQR", {"method": "gmres", "restart": 4, "color": "#000000"}],
                      "cases": [{**CASE, "rhs": "rand", "tolerance": 0.5, "metric": "error",
                                 "plot": {"legend": [0, 1], "y_tick": 2}}]}}
    valid = {}
    for number, (path, value) in enumerate(mutations(sound["root"], ("root",))):
        parent = changed = copy.deepcopy(sound)
        for key in path[:-1]:
            parent = parent[key]
        parent[path[-1]] = value
        write(f"{number}.json", json.dumps(changed["root"]))
        valid[f"{number}.json"] = VALIDATOR.is_valid(changed["root"])
    refused = set(re.findall(r"^rsmar: (\d+\.json)", rsmar("run", *valid, status=2), re.M))
    assert refused == {name for name in valid if not valid[name]}
    assert 5 < len(valid) - len(refused) < len(refused)
