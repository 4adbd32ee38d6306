"""Takes the members out of their parents: `[[zone.wall]]` becomes a `[[wall]]` that names its zone."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from annexa.model.nesting import ancestors
from annexa.model.records import Model


def flattened(case: Mapping[str, Any], model: Model) -> Mapping[str, Any]:
    nested = [index for index in model.indices.values() if index.parent]
    if not nested:
        return case
    flat = dict(case)
    for index in sorted(nested, key=lambda index: len(ancestors(model.indices, index.name))):
        parents = flat.get(index.parent)
        if isinstance(parents, list) and any(index.name in parent for parent in parents):
            flat[index.parent] = [{k: v for k, v in p.items() if k != index.name} for p in parents]
            flat[index.name] = [
                {**member, index.parent: parent.get("name", at + 1)}
                for at, parent in enumerate(parents)
                for member in parent.get(index.name, ())
            ]
    return flat
