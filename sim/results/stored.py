"""Opens results that were saved as JSON."""

import json
from pathlib import Path

from pydantic import ValidationError

from sim.errors import InputError
from sim.results.base import FORMAT
from sim.results.run import Result
from sim.results.study import Comparison

MOST_BYTES = 512 << 20


def load(path: str | Path) -> Result | Comparison:
    """A run or a comparison, as `--format json` or `to_json()` wrote it."""
    try:
        with open(path, "rb") as file:
            raw = file.read(MOST_BYTES + 1)
        if len(raw) > MOST_BYTES:
            raise InputError.at(path, f"is larger than the limit of {MOST_BYTES >> 20}MB")
        data = json.loads(raw)
    except OSError as error:
        raise InputError.at(path, f"cannot be read: {error.strerror}") from None
    except json.JSONDecodeError as error:
        raise InputError.at(f"{path}:{error.lineno}", f"is not JSON: {error.msg}") from None
    except (UnicodeDecodeError, RecursionError):
        raise InputError.at(path, "is not JSON") from None
    if not isinstance(data, dict) or "format" not in data:
        raise InputError.at(path, "is not a droidsim result; make one with --format json")
    if data["format"] != FORMAT:
        cause = f"has format {data['format']}, and this droidsim reads {FORMAT}; upgrade droidsim"
        raise InputError.at(path, cause)
    try:
        return (Comparison if "rows" in data else Result).model_validate(data)
    except ValidationError as error:
        first = error.errors()[0]
        keys = ".".join(map(str, first["loc"]))
        raise InputError.at(path, f"is not a whole result: {keys}: {first['msg']}") from None
