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


class Checkpoint:
    """The lives in a store, by the label of their truss and their plan. Without a store it holds none."""

    def __init__(self, store: Store | None) -> None:
        self._store = store
        self._texts = store.read() if store else {}

    def restored(self, truss: str | None, plan: Plan) -> Followed | None:
        """Return the life that an earlier search has kept, if there is one."""
        text = self._texts.get(json.dumps([truss, plan]))
        return None if text is None else _life(text)

    def keep(self, truss: str | None, plan: Plan, life: Followed) -> None:
        if self._store is None:
            return
        entry = vars(life) | {
            "rows": list(map(asdict, life.rows)),
            "failures": life.failures and vars(life.failures),
            "warnings": list(map(warning_entry, life.warnings)),
        }
        self._store.write({json.dumps([truss, plan]): json.dumps(entry, default=encoded)})
