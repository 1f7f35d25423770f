"""Deduplicates on a Dask cluster, by running the steps of `nerode step` over a shared folder.

Any other argument is passed to `nerode step plan`: the inputs, -o, --classes, --generate and so on.
Run the same command again to resume.
"""

import argparse
import contextlib
import json
import logging
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import CancelledError
from pathlib import Path

from dask.system import CPU_COUNT
from distributed import Client, KilledWorker, LocalCluster, as_completed
from distributed.client import ClosedClientError
from tqdm import tqdm

DEFAULT_FOLDER = Path("nerode-work")


def own_nerode() -> str:
    """The `nerode` that was installed with this driver, even if its folder is not on the path."""
    beside = Path(sys.argv[0]).absolute().with_name("nerode")
    return str(beside) if beside.is_file() else "nerode"


def parse() -> tuple[argparse.Namespace, list[str]]:
    parser = argparse.ArgumentParser(
        description=__doc__,
        usage="%(prog)s [options] INPUT... [options of `nerode step plan`]",
        epilog="example: %(prog)s automata/ -o distinct.nrd --scheduler tcp://127.0.0.1:8786",
        allow_abbrev=False,
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="use this cluster, and not a local one")
    parser.add_argument("--workers", type=int, help="the processes of a local cluster [one for each core]")
    parser.add_argument(
        "--work-dir", type=Path, help=f"the shared folder [{DEFAULT_FOLDER}, removed when done]"
    )
    parser.add_argument("--nerode", default=own_nerode(), help="the command, which every worker must find")
    parser.add_argument("--threads", default="1", help="for each step [1]")
    parser.add_argument("--memory", metavar="SIZE", help="for each step [2G on a local cluster]")
    parser.add_argument("--temp-dir", metavar="DIR", help="where a step spills, on its own machine")
    parser.add_argument("--json", action="store_true", help="print the counts as one JSON object")
    options, job = parser.parse_known_args()
    if not job:
        parser.error("name the inputs, or give --generate")
    if options.workers is not None and options.workers < 1:
        parser.error("--workers must be at least 1; leave it out for one on each core")
    return options, job


def run_step(command: list[str]) -> tuple[int, str]:
    """Runs on a worker. A step that a signal ended is an exception, so that Dask tries it again."""
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace")
    if done.returncode not in (0, 2):
        raise ChildProcessError(f"{' '.join(command)} ended with status {done.returncode}: {done.stderr}")
    return done.returncode, done.stderr


@contextlib.contextmanager
def connect(scheduler: str | None, workers: int | None) -> Iterator[Client]:
    with contextlib.ExitStack() as stack:
        cluster = scheduler or stack.enter_context(
            LocalCluster(
                n_workers=workers or CPU_COUNT,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False},
                silence_logs=logging.CRITICAL,
            )
        )
        yield stack.enter_context(Client(cluster))


def run_all(client: Client, name: str, commands: list[list[str]], total: int) -> bool:
    """Runs the steps of one kind, and tells whether all succeeded."""
    if len(commands) < total:
        print(f"{name}: {total - len(commands)} of {total} steps are done already", file=sys.stderr)
    futures = client.map(run_step, commands, pure=False, retries=2)
    with tqdm(desc=name, total=total, initial=total - len(commands), unit="step", disable=None) as bar:
        for future in as_completed(futures):
            status, messages = future.result()
            bar.write(messages, file=sys.stderr, end="")
            if status != 0:
                return False
            bar.update()
    return True


def deduplicate() -> int:
    options, job = parse()
    folder = (options.work_dir or DEFAULT_FOLDER).absolute()
    nerode = os.path.abspath(options.nerode) if os.sep in options.nerode else options.nerode
    resources = {
        "--threads": options.threads,
        "--memory": options.memory or (None if options.scheduler else "2G"),
        "--temp-dir": options.temp_dir and os.path.abspath(options.temp_dir),
    }
    flags = [f"{flag}={value}" for flag, value in resources.items() if value]

    planned = subprocess.run([nerode, "step", "plan", str(folder), *job], stdout=subprocess.PIPE)
    if planned.returncode != 0:
        return 2
    plan = json.loads(planned.stdout)
    if plan["map"] or plan["reduce"]:
        with connect(options.scheduler, options.workers) as client:
            for name, total in [("map", plan["shards"]), ("reduce", plan["partitions"])]:
                commands = [[nerode, "step", name, str(folder), str(number), *flags] for number in plan[name]]
                if not run_all(client, name, commands, total):
                    return 2
    gather = [nerode, "step", "gather", str(folder), *flags, *(["--json"] if options.json else [])]
    status = subprocess.run(gather).returncode
    if status == 0 and not options.work_dir:
        shutil.rmtree(folder, ignore_errors=True)
    return 0 if status == 0 else 2


def main() -> int:
    try:
        return deduplicate()
    except KeyboardInterrupt:
        return 130
    except (OSError, KilledWorker) as error:
        print(f"cluster: {error}", file=sys.stderr)
        return 2
    except (CancelledError, ClosedClientError):
        print("cluster: the scheduler is lost; run the same command again to resume", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
