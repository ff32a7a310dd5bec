"""A submission as Parquet, whose columns must have the types that the hub expects."""

import io
from collections.abc import Sequence
from typing import Any

import pandas as pd

from curvecast.evaluation.hubs.tasks import LOCATION, NOT_APPLICABLE, Value, as_date, parse_values


def parquet_bytes(table: pd.DataFrame, config: Any) -> bytes:
    """With each column in the type that the hubverse derives from the whole of `config`."""
    import pyarrow as pa
    from pyarrow import parquet

    tasks = [task for entry in config["rounds"] for task in entry["model_tasks"]]
    outputs = [output for task in tasks for output in task["output_type"].values()]
    listed = {name: [task["task_ids"].get(name) or {} for task in tasks] for name in table.columns[:-3]}
    listed["output_type_id"] = [output.get("output_type_id") or _sample_id(output) for output in outputs]
    types = {name: _type_of(entries) for name, entries in listed.items()}
    stated = {"character": "string", "double": "float64"}.get(str(config.get("output_type_id_datatype")))
    types["output_type_id"] = stated or types["output_type_id"]
    types["value"] = "int32" if all(output["value"]["type"] == "integer" for output in outputs) else "float64"
    columns = {}
    for name, column in table.items():
        texts = [None if cell == NOT_APPLICABLE and name != LOCATION else cell for cell in column.astype(str)]
        columns[name] = pa.array(texts, pa.string()).cast(types.get(name, "string"))
    parquet.write_table(pa.table(columns), content := io.BytesIO())
    return content.getvalue()


def _sample_id(output: Any) -> dict[str, list[Value]]:
    return {"required": ["a" if output["output_type_id_params"].get("type") == "character" else 1]}


def _type_of(entries: Sequence[Any]) -> str:
    values = [each for entry in entries for each in parse_values(entry).allowed if each != NOT_APPLICABLE]
    kinds = {"date32" if as_date(value) else type(value).__name__ for value in values}
    if kinds and kinds <= {"int", "float"}:
        return "int32" if kinds == {"int"} else "float64"
    return "date32" if kinds == {"date32"} else "string"
