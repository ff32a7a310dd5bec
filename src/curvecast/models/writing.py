"""Write a model's sections as TOML, a line for each entry, as a person would."""

import json
import re
from collections.abc import Mapping
from typing import Any


def to_toml(data: Mapping[str, Any]) -> str:
    tables = {key: value for key, value in data.items() if isinstance(value, Mapping)}
    blocks = [_entries({key: value for key, value in data.items() if key not in (*tables, "stages")})]
    blocks += [f"[{key}]\n{_entries(table)}" for key, table in tables.items() if key != "strata"]
    for name, table in data.get("strata", {}).items():
        heading = f"strata.{_key(name)}"
        blocks.append(f"[{heading}]\n{_entries({key: table[key] for key in table if key != 'layers'})}")
        blocks += [f"[{heading}.layers]\n{_entries(table['layers'])}"] if "layers" in table else []
    blocks += [f"[[stages]]\n{_entries(stage)}" for stage in data.get("stages", ())]
    return "\n".join(blocks)


def _entries(table: Mapping[str, Any]) -> str:
    return "".join(f"{_key(key)} = {_value(value)}\n" for key, value in table.items())


def _key(key: object) -> str:
    return str(key) if re.fullmatch(r"[A-Za-z0-9_-]+", str(key)) else _value(str(key))


def _value(value: object) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_key(key)} = {_value(each)}" for key, each in value.items()) + " }"
    if isinstance(value, list):
        if value and isinstance(value[0], list):
            return "[\n" + "".join(f"    {_value(row)},\n" for row in value) + "]"
        return "[" + ", ".join(map(_value, value)) + "]"
    if isinstance(value, str | bool):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    return str(value)
