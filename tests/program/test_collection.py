"""Downloads and the cache, against servers on loopback."""
import ssl
import subprocess
from pathlib import Path

import numpy as np
import pytest

from helpers import (PATH_GRAPH, RSMAR, archive, config, files, info, market, rsmar, solve, write)
from server import Server

URL = "/MM/G/path.tar.gz"
PACKED = archive({"path/path.mtx": market(PATH_GRAPH), "path/path_b.mtx": market([3, 0, 0])})
CACHED = Path("cache/v1/G/path.tar.gz")
INDEX = "4\ndate\n" + "".join(f"{name},3,{columns},7,1,0,0,0,1,1,graph,7\n" for name, columns in [
    ("G,path", 3), ("G,twin", 3), ("H,twin", 3), ("H,wide", 4)])


def test_a_full_cache_needs_no_network(server):
    server.replies = {URL: [PACKED], "/files/ssstats.csv": [INDEX.encode()]}
    assert info("path")["rank"] == 2
    server.requests.clear()
    assert np.allclose(solve("path")[0], [5 / 3, -1 / 3, -4 / 3])
    rsmar("run", config(matrix={"suitesparse": "G/path"}, cases=[{"name": "c", "rhs": "bundled"}]),
          "--no-plot")
    assert server.requests == [] and CACHED.read_bytes() == PACKED


@pytest.mark.parametrize("name, candidates", [
    ("twin", "G/twin or H/twin"), ("pth", "G/path"), ("H/path", "G/path")])
def test_an_unclear_name_lists_candidates(server, name, candidates):
    server.replies = {"/files/ssstats.csv": [INDEX.encode()]}
    assert f"did you mean {candidates}?" in rsmar("fetch", name, status=2)


def cut_off(request):
    request.answer(200, PACKED[:40], **{"Content-Length": len(PACKED)})


def stall(request):
    request.server.closing.wait(30)


@pytest.mark.parametrize("first", [503, cut_off, stall])
def test_a_passing_failure_is_tried_again(server, first):
    server.replies = {URL: [first, PACKED]}
    rsmar("fetch", "G/path", RSMAR_TIMEOUT="1")
    assert server.requests == [URL, URL] and CACHED.read_bytes() == PACKED


@pytest.mark.parametrize("reply, cause, tries", [
    (403, "answered 403", 1), (404, "answered 404", 1), (503, "answered 503", 3),
    (cut_off, "download was cut off", 3),
    (b"<html>Sign in</html>", "HTML", 1), (PACKED[:-9], "cut off", 1),
    (archive({"other/other.mtx": market(PATH_GRAPH)}), "not the matrix", 1),
    (lambda request: request.answer(302, Location=Path("own").resolve().as_uri()), "not HTTP", 1),
], ids=range(8))
def test_a_failed_download_leaves_nothing(server, reply, cause, tries):
    write("own", PACKED)
    server.replies = {URL: [reply]}
    message = rsmar("fetch", "G/path", status=3)
    assert cause in message and str(CACHED) in message
    assert server.requests.count(URL) == tries and files(".", "path*") == {}


def test_a_redirect_is_followed(server):
    server.replies = {URL: [lambda request: request.answer(301, Location="/b")], "/b": [PACKED]}
    rsmar("fetch", "G/path")
    assert CACHED.read_bytes() == PACKED


def test_a_proxy_is_used():
    with Server() as proxy, Server() as mirror:
        proxy.replies = {mirror.url + URL: [PACKED]}
        rsmar("fetch", "G/path", http_proxy=proxy.url, RSMAR_MIRROR=mirror.url)
        assert mirror.requests == [] and CACHED.exists()


def test_a_certificate_must_be_trusted():
    subprocess.run("openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj "
                   "/CN=test -addext subjectAltName=IP:127.0.0.1 -keyout key -out cert".split(),
                   check=True, capture_output=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain("cert", "key")
    with Server(tls) as mirror:
        mirror.replies = {URL: [PACKED]}
        assert "not trusted" in rsmar("fetch", "G/path", status=3, RSMAR_MIRROR=mirror.url)
        rsmar("fetch", "G/path", RSMAR_MIRROR=mirror.url, SSL_CERT_FILE="cert")


def test_a_damaged_entry_is_replaced(server):
    server.replies = {URL: [PACKED]}
    write(CACHED, PACKED[:-6] + bytes(6))
    rsmar("fetch", "G/path")
    assert CACHED.read_bytes() == PACKED


def test_runs_share_a_cache(server):
    server.replies = {URL: [PACKED]}
    runs = [subprocess.Popen([RSMAR, "fetch", "G/path"]) for _ in range(6)]
    assert [run.wait() for run in runs] == 6 * [0]
    assert list(files("cache", "*").values()) == [PACKED]


def test_a_member_cannot_place_a_file():
    write("my mirror" + URL, archive({"../../path.mtx": market(PATH_GRAPH)}))
    rsmar("fetch", "G/path", RSMAR_MIRROR="my mirror")
    assert set(files(".", "*")) == {CACHED, Path("my mirror" + URL)}
    assert not Path("../path.mtx").exists()


def test_a_missing_matrix_is_skipped_and_the_rest_drawn():
    configs = config("a.json", matrix={"suitesparse": "G/path"}), config("b.json")
    assert "Skipped a.json" in rsmar("run", *configs, status=3)
    assert Path("results/b/b.pdf").exists() and not files("results/a", "a.*")
    rsmar("run", *configs, "--allow-missing", "--no-plot")
    rsmar("report")
    assert "Skipped." in Path("results/index.html").read_text()
    assert "0 passed, 0 failed, 1 skipped" in rsmar("check", "a.json", "--offline", status=3)


def test_a_sweep_selects_from_the_index(server):
    server.replies = {"/files/ssstats.csv": [INDEX.encode()]}
    path = config(matrix={"select": {"square": True, "group": "H"}}, methods=["gmres"])
    listed = rsmar("run", path, "--dry-run")
    assert listed.count("H-twin") == 2 and "2 runs" in listed
    assert server.requests == ["/files/ssstats.csv"]
