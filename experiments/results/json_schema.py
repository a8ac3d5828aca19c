"""Prints docs/result.schema.json, which follows from the result's types."""

from __future__ import annotations

import json
from typing import Any, Union

from pydantic import TypeAdapter

from ..result_types import BenchResult, Result

RESULT: TypeAdapter[Any] = TypeAdapter(Union[Result, BenchResult])


def json_schema() -> dict[str, Any]:
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **RESULT.json_schema()}


if __name__ == "__main__":
    print(json.dumps(json_schema(), indent=1))
