"""The versions of the interpreter and of the installed packages that have been loaded."""
import os
import platform
import sys
from typing import Any, Iterator, Optional

import rsmar_sources


def _is_package(name: str, module: Any) -> bool:
    file = getattr(module, "__dict__", {}).get("__file__")
    return name.isidentifier() and not name.startswith("_") and isinstance(file, str) and (
        name in ("numpy", "scipy") or rsmar_sources.is_users(file)
        and os.path.dirname(file) != os.path.dirname(__file__))


def _version_of(name: str, module: Any) -> Optional[str]:
    """Most packages state it themselves, which is much quicker than to search their metadata."""
    stated = vars(module).get("__version__")
    if isinstance(stated, str) and stated.strip():
        return stated
    if not rsmar_sources.is_installed(module.__file__):
        return None
    from importlib import metadata
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        owners = metadata.packages_distributions().get(name) if sys.version_info >= (3, 10) else []
        return metadata.version(owners[0]) if owners else None


def loaded() -> set[str]:
    return {name for name, module in list(sys.modules.items()) if _is_package(name, module)}


def notices(names: set[str]) -> Iterator[str]:
    yield f"version python {platform.python_version()}"
    for name in sorted(names):
        version = _version_of(name, sys.modules[name])
        if version:
            yield f"version {name} {' '.join(version.split())[:100]}"
