"""The command `rsmar` of a pip install. It starts the program that lies beside this file.

It is apart from the package rsmar so that it need not wait for NumPy and SciPy to load.
"""
import os
import signal
import sys
from pathlib import Path

FOLDER = Path(__file__).parent
UNAVAILABLE = 3
# A wheel's libcurl looks for certificates where Debian keeps them. Other systems have these.
CERTIFICATES = ("/etc/ssl/certs/ca-certificates.crt", "/etc/pki/tls/certs/ca-bundle.crt",
                "/etc/ssl/ca-bundle.pem", "/etc/ssl/cert.pem")


def environment() -> dict[str, str]:
    """Methods run under the Python that rsmar was installed in, and a study calls this command."""
    defaults = {"RSMAR_PYTHON": sys.executable}
    found = next(filter(os.path.exists, CERTIFICATES), CERTIFICATES[0])
    if found != CERTIFICATES[0]:
        defaults["SSL_CERT_FILE"] = found
    return {**defaults, **os.environ, "RSMAR_COMMAND": os.path.abspath(sys.argv[0])}


def main() -> None:
    program = FOLDER / "rsmar"
    if not program.exists():
        print("rsmar: only the solver was installed, since the program did not build:\n"
              f"{(FOLDER / 'failure.txt').read_text()}Install what is missing, as `make deps` does "
              "in a checkout, and then install rsmar again with pip's --force-reinstall "
              "--no-cache-dir.", file=sys.stderr)
        sys.exit(UNAVAILABLE)
    for ignored_by_python in signal.SIGPIPE, signal.SIGXFSZ:
        signal.signal(ignored_by_python, signal.SIG_DFL)
    os.execve(program, ["rsmar", *sys.argv[1:]], environment())
