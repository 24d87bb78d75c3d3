"""The shipped baselines must pass on rounding copies that they were not recorded from."""
import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
RSMAR = Path(os.environ.get("RSMAR_BUILD", ROOT / "build")) / "rsmar"
FIRST_UNSEEN = 1000  # no baseline has more copies
COPIES = {"bvp": 20, "ill-posed": 20, "preconditioning": 5, "stopping": 5}

failures = 0
with tempfile.TemporaryDirectory() as out:
    for baseline in sorted(ROOT.glob("configs/baselines/*.txt")):
        copies = COPIES.get(baseline.stem, 100)
        failed = 0
        for copy in range(FIRST_UNSEEN, FIRST_UNSEEN + copies):
            done = subprocess.run([RSMAR, "check", ROOT / f"configs/{baseline.stem}.json",
                                   "--copy", str(copy), "--out", out],
                                  capture_output=True, text=True)
            failed += done.returncode != 0
            sys.stdout.writelines(f"  copy {copy}: {line}\n" for line in done.stdout.splitlines()
                                  if line.startswith("failed"))
        print(f"{baseline.stem}: {failed} of {copies} unseen copies fail", flush=True)
        failures += failed
sys.exit(failures > 0)
