"""Sets the schema's lists of metrics and claims to those that `rsmar list` prints."""
import json
import re
import subprocess
import sys
from pathlib import Path

SCHEMA = Path(__file__).parent.parent / "schema/config.schema.json"
SECTIONS = {"metric": "Metrics", "claim_kind": "Claims"}


def names_under(listing: str, heading: str) -> list[str]:
    section = listing.split(f"\n{heading}\n")[1].split("\n\n")[0]
    return [line.split()[0] for line in section.splitlines()]


def with_names(schema: str, listing: str) -> str:
    for definition, heading in SECTIONS.items():
        names = json.dumps(names_under(listing, heading), indent=2).replace("\n", "\n      ")
        schema = re.sub(rf'(\n    "{definition}": {{[^}}]*?"enum": )\[[^]]*\]', rf"\1{names}",
                        schema)
    return schema


if __name__ == "__main__":
    printed = subprocess.check_output([sys.argv[1], "list"], text=True)
    draft = SCHEMA.with_suffix(".new")
    draft.write_text(with_names(SCHEMA.read_text(), printed))
    draft.replace(SCHEMA)
