"""A sweep that is cut into pieces and run on a Dask cluster.

    python dask_sweep.py results.csv                    # on a cluster on this machine
    python dask_sweep.py results.csv tcp://HOST:8786    # on a scheduler of your own

Every worker needs `listweave`. The counts are those of one run on one machine.
"""

import sys
from collections.abc import Sequence

from distributed import Client, LocalCluster

import listweave as lw

TASKS = [
    lw.Task("tensor(rs(n=32,k=26,lanes=16),t=2)", f"symbols({percent}%)", list_size=2, seed=1)
    for percent in (17, 18, 19, 20)
]
TRIALS = 40
PIECE = 10


def sweep(client: Client, tasks: Sequence[lw.Task], trials: int, piece: int) -> list[lw.Tally]:
    """Run `trials` trials of each task, `piece` at a time."""
    futures = [
        # Dask already runs a piece on each core.
        client.submit(lw.Task.run, task, min(piece, trials - first), first, threads=1)
        for task in tasks
        for first in range(0, trials, piece)
    ]
    return lw.merge(client.gather(futures))


def local_cluster() -> LocalCluster:
    """Two worker processes that listen on the loopback interface alone."""
    return LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )


def main(table: str, scheduler: str | None = None) -> None:
    with Client(scheduler or local_cluster()) as client:
        tallies = sweep(client, TASKS, TRIALS, PIECE)
    lw.write_csv(tallies, table)
    for tally in tallies:
        print(f"{tally.channel}: {tally.successes} of {tally.trials}")


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    main(*sys.argv[1:])
