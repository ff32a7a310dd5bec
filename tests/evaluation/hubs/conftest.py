import json
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from curvecast.core.forecast import LEVELS


def weeks(first, count):
    return [str(date.fromisoformat(first) + timedelta(weeks=n)) for n in range(count)]


@pytest.fixture
def make_hub(tmp_path):
    """A small hub in the CDC's style. Keywords replace its task columns or `outputs`; None removes one.

    With `split`, it has a model task for each entry, which replaces columns and `outputs` in that task alone.
    """

    def model_task(about, outputs=None, **columns):
        quantiles = {"output_type_id": {"required": LEVELS.tolist()}, "value": {"type": "double"}}
        name = (
            columns["target"]["required"][0] if isinstance(columns["target"], dict) else columns["target"][0]
        )
        described = {"target_id": name, "target_keys": {"target": name}}
        outputs = {"quantile": quantiles} | (outputs or {})
        return {
            "task_ids": {
                name: values if isinstance(values, dict) else {"required": None, "optional": values}
                for name, values in columns.items()
                if values
            },
            "output_type": {kind: output for kind, output in outputs.items() if output},
            "target_metadata": [described | {"is_step_ahead": True, "time_unit": "week"} | (about or {})],
        }

    def make(about=None, admin=None, round_id="reference_date", due=None, split=({},), **columns):
        columns = {
            round_id: weeks("2024-03-02", 8),
            "target": ["admissions"],
            "horizon": [-1, 0, 1],
            "location": ["US", "01", "02", "04"],
            "target_end_date": weeks("2024-02-24", 12),
        } | columns
        tasks = [model_task(about, **columns | own) for own in split]
        entry = {"round_id_from_variable": True, "round_id": round_id, "model_tasks": tasks}
        entry["submissions_due"] = due
        config = tmp_path / "hub" / "hub-config"
        config.mkdir(parents=True, exist_ok=True)
        (config / "tasks.json").write_text(json.dumps({"rounds": [entry]}))
        settings = {"name": "A hub", "file_format": ["csv"]} | (admin or {})
        (config / "admin.json").write_text(json.dumps(settings))
        (config / "model-metadata-schema.json").write_text("{}")
        return config.parent

    return make


@pytest.fixture
def states():
    """A fixed example of weekly counts in three states, to Saturday 23 March 2024."""
    rng, days = np.random.Generator(np.random.PCG64(0)), weeks("2023-12-02", 17)
    levels = {"Alabama": 300, "Alaska": 40, "Arizona": 700}
    rows = [(day, name, rng.poisson(level)) for name, level in levels.items() for day in days]
    return pd.DataFrame(rows, columns=["date", "state", "cases"])
