"""Deduplicates, or runs an experiment, on a Dask cluster, by the steps of `nerode step` over a shared folder.

Any other argument is passed to the step that plans. For deduplicating those are the inputs, -o, --classes,
--generate and so on. After `bench` they are the suite, -o, --data, --plugin, --parts and so on.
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
from typing import Any

from dask.system import CPU_COUNT
from distributed import Client, KilledWorker, LocalCluster, as_completed
from distributed.client import ClosedClientError
from tqdm import tqdm

DEFAULT_FOLDER = Path("nerode-work")
# The memory of each step on a local cluster, where all steps share one machine.
LOCAL_STEP_MEMORY = "2G"
# How often Dask runs a step again after a signal has ended it.
RETRIES = 2

# The exit statuses of `nerode`.
DONE = 0
NO = 1
TROUBLE = 2
INTERRUPTED = 130


def own_nerode() -> str:
    """The `nerode` that was installed with this driver, even if its folder is not on the path."""
    beside = Path(sys.argv[0]).absolute().with_name("nerode")
    return str(beside) if beside.is_file() else "nerode"


def make_parser(is_bench: bool) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=__doc__,
        usage="%(prog)s [options] INPUT... [options of `nerode step plan`]\n"
        "       %(prog)s bench [options] [SUITE] [options of `nerode step bench plan`]",
        epilog="example: %(prog)s automata/ -o distinct.nrd --scheduler tcp://127.0.0.1:8786",
        allow_abbrev=False,
    )
    parser.add_argument(
        "--scheduler",
        metavar="ADDRESS",
        help="use the cluster of this Dask scheduler, and start no local one",
    )
    worker_flags = ["--workers", "--jobs"] if is_bench else ["--workers"]
    parser.add_argument(*worker_flags, type=int, help="the processes of a local cluster [one for each core]")
    parser.add_argument(
        "--work-dir", type=Path, help=f"the shared folder [{DEFAULT_FOLDER}, removed when done]"
    )
    parser.add_argument(
        "--nerode", default=own_nerode(), help="the nerode program, which every worker must find"
    )
    parser.add_argument("--json", action="store_true", help="print the result as one JSON object")
    if is_bench:
        parser.add_argument("--baseline", metavar="RUN", help="compare with a saved run")
        parser.add_argument("--resume", action="store_true", help="changes nothing: a run always resumes")
    else:
        parser.add_argument("--threads", default="1", help="the threads of each step [1]")
        parser.add_argument(
            "--memory",
            metavar="SIZE",
            help=f"the memory of each step [{LOCAL_STEP_MEMORY} on a local cluster]",
        )
        parser.add_argument(
            "--temp-dir",
            metavar="DIR",
            help="the folder, on a step's own machine, for what does not fit in memory",
        )
    return parser


def parse(arguments: list[str], is_bench: bool) -> tuple[argparse.Namespace, list[str]]:
    """The driver's own options, and the arguments that are left for the step that plans."""
    parser = make_parser(is_bench)
    options, job = parser.parse_known_args(arguments)
    if not job and not is_bench:
        parser.error("name the inputs, or give --generate")
    if options.workers is not None and options.workers < 1:
        parser.error("--workers must be at least 1; leave it out for one on each core")

    # A worker may run in another directory.
    if os.sep in options.nerode:
        options.nerode = os.path.abspath(options.nerode)
    options.folder = str((options.work_dir or DEFAULT_FOLDER).absolute())
    return options, job


def run_step(command: list[str]) -> tuple[int, str]:
    """Runs on a worker. A step that a signal ended is an exception, so that Dask tries it again."""
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, text=True, errors="replace")
    if done.returncode not in (DONE, TROUBLE):
        raise ChildProcessError(f"{' '.join(command)} ended with status {done.returncode}: {done.stderr}")
    return done.returncode, done.stderr


def local_cluster(workers: int | None) -> LocalCluster:
    return LocalCluster(
        n_workers=workers or CPU_COUNT,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs=logging.CRITICAL,
    )


@contextlib.contextmanager
def connect(scheduler: str | None, workers: int | None) -> Iterator[Client]:
    # Dask logs a traceback for a lost connection, which `main` puts in one line.
    for logger in ("distributed", "distributed.client"):
        logging.getLogger(logger).setLevel(logging.CRITICAL)

    with contextlib.ExitStack() as stack:
        cluster = scheduler or stack.enter_context(local_cluster(workers))
        yield stack.enter_context(Client(cluster))


def run_all(client: Client, name: str, commands: list[list[str]], total: int) -> bool:
    """Runs the steps of one kind, and tells whether all succeeded."""
    done_before = total - len(commands)
    if done_before > 0:
        print(f"{name}: {done_before} of {total} steps are done already", file=sys.stderr)

    futures = client.map(run_step, commands, pure=False, retries=RETRIES)
    with tqdm(desc=name, total=total, initial=done_before, unit="step", disable=None) as bar:
        for future in as_completed(futures):
            status, messages = future.result()
            bar.write(messages, file=sys.stderr, end="")
            if status != DONE:
                return False
            bar.update()
    return True


def run_plan(command: list[str]) -> dict[str, Any] | None:
    """Runs the step that plans here, and returns what it prints, or None if it fails."""
    done = subprocess.run(command, stdout=subprocess.PIPE)
    return json.loads(done.stdout) if done.returncode == DONE else None


def gather(options: argparse.Namespace, command: list[str]) -> int:
    """Runs the last step here. The shared folder is kept if that meets trouble."""
    if options.json:
        command = [*command, "--json"]
    status = subprocess.run(command).returncode
    if status not in (DONE, NO):
        return TROUBLE
    if not options.work_dir:
        shutil.rmtree(options.folder, ignore_errors=True)
    return status


def resource_flags(options: argparse.Namespace) -> list[str]:
    """The flags that bound each step of a deduplication."""
    flags = []
    if options.threads:
        flags.append(f"--threads={options.threads}")
    if options.memory:
        flags.append(f"--memory={options.memory}")
    elif not options.scheduler:
        flags.append(f"--memory={LOCAL_STEP_MEMORY}")
    if options.temp_dir:
        flags.append(f"--temp-dir={os.path.abspath(options.temp_dir)}")
    return flags


def deduplicate(options: argparse.Namespace, job: list[str]) -> int:
    flags = resource_flags(options)
    step = [options.nerode, "step"]
    plan = run_plan([*step, "plan", options.folder, *job])
    if plan is None:
        return TROUBLE

    if plan["map"] or plan["reduce"]:
        with connect(options.scheduler, options.workers) as client:
            for name, total in [("map", plan["shards"]), ("reduce", plan["partitions"])]:
                commands = [[*step, name, options.folder, str(number), *flags] for number in plan[name]]
                if not run_all(client, name, commands, total):
                    return TROUBLE
    return gather(options, [*step, "gather", options.folder, *flags])


def bench(options: argparse.Namespace, job: list[str]) -> int:
    if options.baseline and not os.path.exists(options.baseline):
        raise FileNotFoundError(f"{options.baseline}: the baseline is not there")
    step = [options.nerode, "step", "bench"]
    plan = run_plan([*step, "plan", options.folder, *job])
    if plan is None:
        return TROUBLE

    if plan["measure"]:
        commands = [[*step, "measure", options.folder, str(part)] for part in plan["measure"]]
        with connect(options.scheduler, options.workers) as client:
            if not run_all(client, "measure", commands, plan["parts"]):
                return TROUBLE

    baseline = [f"--baseline={options.baseline}"] if options.baseline else []
    return gather(options, [*step, "gather", options.folder, *baseline])


def names_suite(arguments: list[str]) -> bool:
    """Whether the first argument is a TOML file or a word that is no path, and so a suite."""
    first = arguments[0] if arguments else "-"
    return first.endswith(".toml") or (first.isalpha() and not os.path.exists(first))


def is_bench_command(arguments: list[str]) -> bool:
    """A file or a folder called `bench` is an input to deduplicate, unless a suite follows."""
    if arguments[:1] != ["bench"]:
        return False
    return not os.path.exists("bench") or names_suite(arguments[1:])


def main() -> int:
    arguments = sys.argv[1:]
    try:
        if is_bench_command(arguments):
            options, job = parse(arguments[1:], is_bench=True)
            return bench(options, job)
        options, job = parse(arguments, is_bench=False)
        return deduplicate(options, job)
    except KeyboardInterrupt:
        return INTERRUPTED
    except (OSError, KilledWorker) as error:
        print(f"cluster: {error}", file=sys.stderr)
        return TROUBLE
    except (CancelledError, ClosedClientError):
        print("cluster: the scheduler is lost; run the same command again to resume", file=sys.stderr)
        return TROUBLE


if __name__ == "__main__":
    sys.exit(main())
