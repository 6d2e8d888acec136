"""The tables with their sizes, by the stage that made them and in the order of their making."""

from collections import defaultdict
from typing import Any

from phrasemill.query.session import Session
from phrasemill.workspace.manifest import Manifest
from phrasemill.workspace.tables import all_tables


def stages(session: Session) -> dict[str, Any]:
    found = map(session.workspace.manifest, all_tables().values())
    manifests = {manifest.table: manifest for manifest in found if manifest}

    def depth(manifest: Manifest) -> int:
        needs = (manifests[name] for name in manifest.needs if name in manifests)
        return 1 + max(map(depth, needs), default=0)

    def outdated_by(manifest: Manifest) -> list[str]:
        needs = ((name, made) for name, made in manifest.needs.items() if name in manifests)
        return [name for name, made in needs if manifests[name].fingerprint != made]

    runs: dict[str, list[Manifest]] = defaultdict(list)
    for manifest in sorted(manifests.values(), key=lambda each: (each.finished, depth(each))):
        runs[manifest.build].append(manifest)
    seconds = [tables[0].seconds for tables in runs.values()]
    return {
        "stages": [
            {"tables": tables, "seconds": tables[0].seconds, "outdated_by": outdated_by(tables[0])}
            for tables in runs.values()
        ],
        "slowest": max(seconds, default=0),
        "seconds": sum(seconds),
        "bytes": sum(manifest.bytes for manifest in manifests.values()),
    }
