"""A study's folder: the plan, the instances and a file a run. Every file appears whole or not at all."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from ...core.atomic import PathLike, replacing, write_text
from ...core.errors import InputError, Refusal
from ...core.records import shown
from .classes import class_from_name, merged

STUDY_FORMAT = "mipsched-study/2"
_WITHOUT_CLASSES = "mipsched-study/1"

RunRecord = dict[str, Any]
"""`outcome`, `message`, `result` (or None), `output`, `environment` and what the run was asked to do."""

_CASE_FIELDS = ("label", "problem", "size", "hash", "known", "proven", "instance_class")
_CONTENDER_FIELDS = ("label", "kind", "name", "options", "time_limit", "threads", "warm_start", "identity")


def reference_key(case_hash: str) -> str:
    """Return the key of the run that an instance's bounds are measured against."""
    return f"reference-{case_hash[:24]}"


class Store:
    def __init__(self, folder: PathLike) -> None:
        self.folder = Path(folder)
        self._manifest = self.folder / "study.json"

    @contextmanager
    def owned(self) -> Iterator[None]:
        """Keep other studies out. The system releases the lock when its holder dies."""
        self.require_ours()
        lock = FileLock(self.folder / ".lock", timeout=0)
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            lock.acquire()
        except Timeout:
            raise Refusal(
                f"{self.folder}: another study is running in this folder. Wait for it, or give another --out"
            ) from None
        except OSError as failure:
            raise InputError(f"{self.folder}: cannot write there: {failure.strerror}") from None
        try:
            for half_written in (self.folder / "runs").glob(".*.tmp.json"):
                half_written.unlink()
            yield
        finally:
            lock.release()

    def require_ours(self) -> None:
        if self._manifest.exists():
            self.manifest()

    def begin(self, plan: Any) -> None:
        """Store a `StudyPlan`'s instances and its list of runs."""
        for case in plan.cases:
            if not (path := self._instance_path(case.hash)).exists():
                with replacing(path) as scratch:
                    scratch.write_bytes(case.packed)
        cases = {id(case): index for index, case in enumerate(plan.cases)}
        contenders = {contender.label: index for index, contender in enumerate(plan.contenders)}
        manifest = {
            "format": STUDY_FORMAT,
            "title": plan.title,
            "instances": [{name: getattr(case, name) for name in _CASE_FIELDS} for case in plan.cases],
            "methods": [{name: getattr(c, name) for name in _CONTENDER_FIELDS} for c in plan.contenders],
            "runs": [[cases[id(t.case)], contenders[t.contender.label], t.seed, t.key] for t in plan.tasks],
        }
        write_text(self._manifest, json.dumps(manifest, default=str))

    def manifest(self) -> dict[str, Any]:
        try:
            manifest = json.loads(self._manifest.read_bytes())
        except OSError:
            raise InputError(f"{self.folder}: this is not a study's folder: it has no study.json") from None
        except ValueError:
            raise InputError(f"{self._manifest}: it is damaged. Delete it and run the study again") from None
        version = manifest.get("format") if isinstance(manifest, dict) else None
        if version == _WITHOUT_CLASSES:
            guesses = merged([class_from_name(case["label"]) for case in manifest["instances"]])
            for case, guess in zip(manifest["instances"], guesses, strict=True):
                case["instance_class"] = guess
        elif version != STUDY_FORMAT:
            raise InputError(
                f"{self._manifest}: format: this release reads up to {STUDY_FORMAT!r}, not {shown(version)}"
            )
        return manifest

    def save(self, key: str, record: RunRecord) -> None:
        write_text(self._run_path(key), json.dumps(record, separators=(",", ":")))

    def record(self, key: str) -> RunRecord | None:
        """Return a stored run. A damaged one counts as missing, so that it is done again."""
        try:
            record = json.loads(self._run_path(key).read_bytes())
        except (OSError, ValueError):
            return None
        return record if isinstance(record, dict) and "outcome" in record else None

    def packed_instance(self, digest: str) -> bytes | None:
        path = self._instance_path(digest)
        return path.read_bytes() if path.is_file() else None

    def _run_path(self, key: str) -> Path:
        return self.folder / "runs" / f"{key}.json"

    def _instance_path(self, digest: str) -> Path:
        return self.folder / "instances" / f"{digest[:24]}.json.gz"
