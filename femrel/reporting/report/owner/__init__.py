"""The owner's page: one printed page in plain words, which is never more reassuring than the verdict.

`page` joins the answers of `safety`, `actions` and `inspection`, which share the phrases of `words`. The figures come
from the report's `outlook` and `schedule`.
"""
