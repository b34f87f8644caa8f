"""The lives that a search has followed, as JSON texts. The search takes the same steps again from them."""

import json
from dataclasses import asdict

from femrel.analyses.parametric.checkpoint import Store, decoded, encoded, stored_warning, warning_entry
from femrel.analyses.plan.candidates import Plan
from femrel.analyses.plan.lives import Followed
from femrel.reliability.lifetime.failures import FailureSample
from femrel.results.failure_mode import FailureMode
from femrel.results.life import LifeRow


def _life(text: str) -> Followed:
    entry = json.loads(text, object_hook=decoded)
    rows = (
        LifeRow(**row | {"governing": row["governing"] and FailureMode(**row["governing"])}) for row in entry["rows"]
    )
    failures = entry["failures"]
    return Followed(
        rows=tuple(rows),
        is_disputed=entry["is_disputed"],
        failures=failures and FailureSample(**failures | {"years": failures["years"].astype(int)}),
        columns=tuple(entry["columns"]),
        warnings=tuple(map(stored_warning, entry["warnings"])),
        evaluations=entry["evaluations"],
    )


def restore(store: Store) -> dict[Plan, Followed]:
    """Return the life of each plan that the store holds."""
    return {tuple(map(tuple, json.loads(key))): _life(text) for key, text in store.read().items()}


def keep(store: Store, plan: Plan, life: Followed) -> None:
    entry = vars(life) | {
        "rows": list(map(asdict, life.rows)),
        "failures": life.failures and vars(life.failures),
        "warnings": list(map(warning_entry, life.warnings)),
    }
    store.write({json.dumps(plan): json.dumps(entry, default=encoded)})
