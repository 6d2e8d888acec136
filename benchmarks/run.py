"""Run Phrasemill and each peer that is given, in turn, and print ratios, quality and peak memory.

    python benchmarks/run.py [JOB ...] --moses ROOT --eflomal PROGRAM --fast-align PROGRAM

With no JOB, all of them run. A job without its peer measures Phrasemill alone. The results go to
stdout as Markdown. The data is found through PHRASEMILL_DATA. Each job calls one script of this
folder, which also takes other inputs. A build of the sample comes first, to compile the kernels.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from measure import CORES, PHRASEMILL

HERE = Path(__file__).resolve().parent
Commands = Iterator[list[object]]


def alignment(options: argparse.Namespace) -> Commands:
    """Alignment of reference/de-en in both directions"""
    yield script("alignment", *_reference(options)[:2], *_given(options, "eflomal", "fast_align"))


def gold(options: argparse.Namespace) -> Commands:
    """Alignment error on the gold sets"""
    with tempfile.TemporaryDirectory() as folder:
        yield script("alignment_error", options.data, folder, *_given(options, "eflomal"))


def phrases(options: argparse.Namespace) -> Commands:
    """Word, phrase and reordering tables of reference/de-en"""
    yield script("phrases", *_reference(options), *_given(options, "moses"))


def lm(options: argparse.Namespace) -> Commands:
    """A 5-gram model of the English side of en-ja"""
    lmplz = options.lmplz or (options.moses and options.moses / "bin/lmplz")
    peer = ["--lmplz", lmplz] if lmplz else []
    yield script("lm", options.data / "data/en-ja/train.en.gz", *peer)


def decoding(options: argparse.Namespace) -> Commands:
    """Decoding the test set of reference/de-en, and the first translation"""
    source, target, links = _reference(options)
    peer = ["--moses", options.moses / "bin"] if options.moses else []
    test = ["--source", source.with_name("test.de"), "--reference", source.with_name("test.en")]
    with tempfile.TemporaryDirectory() as folder:
        given = ["--source", source, "--target", target, "--links", links, "--tokenized"]
        yield [*PHRASEMILL, "build", Path(folder) / "work", *given]
        yield script("decoding", Path(folder) / "work", *test, *peer)


def cleaning(options: argparse.Namespace) -> Commands:
    """Cleaning en-ja"""
    yield script("cleaning", *_given(options, "data", "opusfilter"))


def scaling(options: argparse.Namespace) -> Commands:
    """Building all of en-ja and a tenth of it"""
    yield script("scaling", *(options.data / f"data/en-ja/train.{end}.gz" for end in ("en", "ja")))


JOBS = {job.__name__: job for job in (alignment, gold, phrases, lm, decoding, cleaning, scaling)}


def script(name: str, *arguments: object) -> list[object]:
    return [sys.executable, HERE / f"{name}.py", *arguments]


def _reference(options: argparse.Namespace) -> list[Path]:
    return [options.data / f"reference/de-en/train.{end}.gz" for end in ("de", "en", "links")]


def _given(options: argparse.Namespace, *names: str) -> list[str]:
    paths = {name.replace("_", "-"): getattr(options, name) for name in names}
    return [f"--{name}={path}" for name, path in paths.items() if path]


def compile_kernels() -> None:
    """Fill numba's cache, as the first build after an install does."""
    sample = HERE.parent / "examples"
    with tempfile.TemporaryDirectory() as folder:
        given = ["--source", sample / "train.de", "--target", sample / "train.en"]
        done = subprocess.run(
            [*PHRASEMILL, "build", Path(folder) / "work", *given], capture_output=True, text=True
        )
    if done.returncode:
        sys.exit(done.stderr)


def _existing(text: str) -> Path:
    if not os.path.exists(text):
        raise argparse.ArgumentTypeError(f"{text} does not exist")
    return Path(text).absolute()


def parse_options() -> argparse.Namespace:
    jobs = "\n".join(f"  {name:<11}{job.__doc__}" for name, job in JOBS.items())
    parser = argparse.ArgumentParser(
        description=f"{__doc__}\njobs:\n{jobs}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("jobs", nargs="*", metavar="JOB")
    parser.add_argument("--data", type=_existing, default=os.environ.get("PHRASEMILL_DATA"))
    parser.add_argument("--moses", type=_existing, help="the folder with Moses' bin and scripts")
    parser.add_argument("--lmplz", type=_existing, help="the program; by default that of --moses")
    parser.add_argument("--eflomal", type=_existing, help="the program eflomal-align")
    parser.add_argument("--fast-align", type=_existing, help="the program")
    parser.add_argument("--opusfilter", type=_existing, help="the program")
    parser.add_argument("--compiled", action="store_true", help="skip the build of the sample")
    options = parser.parse_intermixed_args()
    if unknown := [name for name in options.jobs if name not in JOBS]:
        parser.error(f"there is no job '{unknown[0]}'. Choose from: {', '.join(JOBS)}")
    if options.data is None:
        parser.error("set PHRASEMILL_DATA, or give --data: the folder with data/ and reference/")
    return options


def main() -> None:
    options, failed = parse_options(), []
    if not options.compiled:
        compile_kernels()
    for name in options.jobs or JOBS:
        print(f"## {JOBS[name].__doc__}, on {CORES} cores\n", flush=True)
        for command in JOBS[name](options):
            if subprocess.run([str(word) for word in command]).returncode:
                failed.append(name)
                break
            print(flush=True)
    if failed:
        sys.exit(f"error: these jobs failed: {', '.join(failed)}")


if __name__ == "__main__":
    main()
