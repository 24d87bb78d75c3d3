"""Lets every test import the shared modules. pytest has an option for that only from version 7."""
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
sys.path[:0] = [str(ROOT / "bench"), str(ROOT / "tests/program")]
