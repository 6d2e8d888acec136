"""The report's list of tables and their sizes, grouped by stage, in build order."""

from collections import defaultdict
from typing import Any

from phrasemill.query.session import QuerySession
from phrasemill.workspace.manifest import Manifest
from phrasemill.workspace.tables import all_tables


def stages(session: QuerySession) -> dict[str, Any]:
    candidates = map(session.workspace.manifest, all_tables().values())
    manifests = {manifest.table: manifest for manifest in candidates if manifest}

    def depth(manifest: Manifest) -> int:
        needs = (manifests[name] for name in manifest.needs if name in manifests)
        return 1 + max(map(depth, needs), default=0)

    def outdated_by(manifest: Manifest) -> list[str]:
        needs = (
            (name, fingerprint) for name, fingerprint in manifest.needs.items() if name in manifests
        )
        return [name for name, fingerprint in needs if manifests[name].fingerprint != fingerprint]

    runs: dict[str, list[Manifest]] = defaultdict(list)
    for manifest in sorted(manifests.values(), key=lambda entry: (entry.finished, depth(entry))):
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
