"""The worked studies that ship with the package."""

from __future__ import annotations

from pathlib import Path


def example_folders() -> dict[str, Path]:
    """Each example's folder by name. A wheel holds them inside the package, and a checkout beside it."""
    package = Path(__file__).resolve().parents[1]
    root = package / "derivations" if (package / "derivations").is_dir() else package.parent / "derivations"
    return {path.parent.name: path.parent for path in sorted(root.glob("*/model.toml"), key=lambda path: path.parent)}
