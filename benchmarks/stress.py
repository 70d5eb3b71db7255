"""Several processes decide in one workspace while they are killed at random moments.

A writer acknowledges a decision only after `record` has returned. At the end every acknowledged
decision must be in the log, whole and once. The exit code is 1 if one is not.
"""

import harness  # noqa: F401  # isort: skip

import argparse
import multiprocessing
import random
import statistics
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from seavet.core.times import HOUR_MS
from seavet.review.decisions import Decision, Marks
from seavet.workspace import Workspace

_VALUES = 5  # to a decision
_RECORD = np.dtype([("number", "<i8"), ("id", "<i8"), ("seconds", "<f8")])


def _draft(writer: int, number: int) -> Decision:
    instants = (number * _VALUES + np.arange(_VALUES)) * HOUR_MS
    marks = (Marks(f"station {writer}", "hs", instants, instants / HOUR_MS),)
    return Decision("confirm", f"writer {writer}", "sensor", str(number), marks)


def _acknowledged(folder: Path, writer: int) -> np.ndarray:
    return np.fromfile(folder / f"{writer}.acks", _RECORD)


def _write(folder: Path, writer: int, share: int) -> None:
    journal = Workspace(folder).journal
    journal.read()
    with (folder / f"{writer}.acks").open("ab", buffering=0) as acks:
        for number in range(len(_acknowledged(folder, writer)), share):
            start = time.process_time()
            stored = journal.record(_draft(writer, number))
            acks.write(
                np.array((number, stored.id, time.process_time() - start), _RECORD).tobytes()
            )


def _run(folder: Path, writers: int, share: int, kills: int, seed: int) -> tuple[int, int]:
    """Returns how many writers were killed, and how many failed by themselves."""
    chance, context = random.Random(seed), multiprocessing.get_context("fork")

    def started(writer: int) -> multiprocessing.process.BaseProcess:
        (folder / f"{writer}.acks").touch()
        process = context.Process(target=_write, args=(folder, writer, share), daemon=True)
        process.start()
        return process

    def done() -> list[int]:
        return [len(_acknowledged(folder, writer)) for writer in range(writers)]

    processes, killed, failed = [started(writer) for writer in range(writers)], 0, 0
    for moment in sorted(chance.sample(range(int(0.7 * writers * share)), kills)):
        while sum(done()) < moment and any(each.is_alive() for each in processes):
            time.sleep(0.002)
        # The writer that has just advanced holds the lock most often: aim at the middle of a write.
        before = done()
        time.sleep(chance.uniform(0, 0.005))
        living = [writer for writer, each in enumerate(processes) if each.is_alive()]
        if not living:
            break
        advance = np.subtract(done(), before)
        victim = max(living, key=lambda writer: (advance[writer], chance.random()))
        processes[victim].kill()
        processes[victim].join()
        killed += 1
        failed += (processes[victim].exitcode or 0) > 0
        processes[victim] = started(victim)
    for process in processes:
        process.join()
    return killed, failed + sum(process.exitcode != 0 for process in processes)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in (("writers", 8), ("decisions", 10_000), ("kills", 100), ("seed", 1)):
        parser.add_argument(f"--{name}", type=int, default=default)
    options = parser.parse_args(None if __name__ == "__main__" else [])
    share = options.decisions // options.writers
    with tempfile.TemporaryDirectory() as name:
        folder, start = Path(name), time.perf_counter()
        Workspace.open_or_create(folder)
        killed, failed = _run(folder, options.writers, share, options.kills, options.seed)
        elapsed = time.perf_counter() - start
        log = {each.id: each for each in Workspace(folder).journal.read()}
        acks = [_acknowledged(folder, writer) for writer in range(options.writers)]
    lost = sum(
        not _same(log.get(entry), _draft(writer, number))
        for writer, records in enumerate(acks)
        for number, entry, _ in records.tolist()
    )
    torn = sum(each.count != _VALUES for each in log.values())
    seconds = np.sort(np.concatenate(acks), order="id")["seconds"]
    tenth = len(seconds) // 10
    print(
        f"{options.writers} writers, {len(seconds):,} acknowledged decisions and {killed} kills in "
        f"{elapsed:.1f} s. Acknowledged but lost: {lost}. Half written: {torn}. Writers that "
        f"failed: {failed}. Stored but not acknowledged: {len(log) - len(seconds)}.\n"
        f"Processor time to record one (median): {statistics.median(seconds[:tenth]) * 1e3:.2f} ms "
        f"in the first tenth, {statistics.median(seconds[-tenth:]) * 1e3:.2f} ms in the last."
    )
    if lost or torn or failed or len(seconds) != share * options.writers:
        sys.exit(1)


def _same(stored: Decision | None, draft: Decision) -> bool:
    return (
        stored is not None
        and (stored.reviewer, stored.comment) == (draft.reviewer, draft.comment)
        and [each.values.tolist() for each in stored.marks] == [draft.marks[0].values.tolist()]
    )


if __name__ == "__main__":
    main()
