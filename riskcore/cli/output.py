"""What the commands write: files and JSON."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from riskcore.errors import RiskcoreError


def write(path: str, content: bytes, inputs: Sequence[str]) -> None:
    if any(Path(path).resolve() == Path(source).resolve() for source in inputs):
        raise RiskcoreError(f"{path} is one of the input files. Write to another name.")
    try:
        Path(path).write_bytes(content)
    except OSError as error:
        raise RiskcoreError(f"Cannot write {path}: {error.strerror}. Check the folder.") from None


def as_json(content: dict[str, Any]) -> str:
    """NaN is not JSON, so an undefined figure becomes null."""
    return json.dumps(json.loads(json.dumps(content), parse_constant=lambda _: None), indent=2)
