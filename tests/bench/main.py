"""Runs benchmarks. Each is a bench_NAME.py here, with run() and perhaps add_arguments()."""
import argparse
import importlib
import pathlib
import sys

from rig import Failure, Rig, describe_machine

# Those that have a floor.
TABLE = ("lit", "edges", "flood", "trace", "status", "mqtt", "group", "memory", "idle", "sensors")


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="./run bench",
                                     epilog=f"With no NAME it runs {', '.join(TABLE)}. "
                                     "\"./run bench vm\" measures on a real kernel, in QEMU.")
    names = parser.add_subparsers(metavar="NAME", required=True)
    for path in sorted(pathlib.Path(__file__).parent.glob("bench_*.py")):
        module = importlib.import_module(path.stem)
        own = names.add_parser(path.stem.removeprefix("bench_"), help=module.__doc__)
        own.set_defaults(run=module.run)
        if hasattr(module, "add_arguments"):
            module.add_arguments(own)
    return parser


def main() -> None:
    commands = [sys.argv[1:]] if sys.argv[1:] else [[name] for name in TABLE]
    runs = [make_parser().parse_args(words) for words in commands]
    describe_machine()
    try:
        for arguments in runs:
            with Rig() as rig:
                arguments.run(rig, arguments)
    except Failure as failure:
        sys.exit(f"bench: {failure}")
    except KeyboardInterrupt:
        sys.exit("bench: interrupted")


if __name__ == "__main__":
    main()
