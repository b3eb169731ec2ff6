"""Builds the pairs of stories that fingerprints are learned from, and lists them for the `fingerprint` example."""

import argparse
import itertools
import os
import re
import shutil
import subprocess
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import TypedDict

import inform6

HERE = Path(__file__).resolve().parent
MACHINES = {"ulx": "-G", "z8": "-v8"}
# An author's test builds are strict and have the debugging verbs; a release has neither.
CHECKS = {"": "-~S~D", "-strict": "-SD"}
# Inform 7 writes ISO 8859-1, or only ASCII.
ENCODING = "latin-1"
# Nine tenths of a debug file, and of the time that it takes to read.
UNWANTED = re.compile(rb"<(source-code-location|local-variable|sequence-point)>.*?</\1>", re.DOTALL)


class Release(TypedDict, total=False):
    own: str
    learned_as: str
    compiled: str
    published: str
    library: str
    routines: list[str]
    unknown: list[str]
    needs_inform6: str
    renamed: dict[str, str]


class Missing(Exception):
    """Something that was not given, or did not work."""


def run(command: list[str | Path], folder: Path) -> None:
    done = subprocess.run(
        command, cwd=folder, capture_output=True, check=False, env={**os.environ, "HOME": str(folder)}
    )
    if done.returncode != 0:
        output = (done.stdout + done.stderr).decode(ENCODING)
        raise Missing(f"{' '.join(map(str, command))} failed in {folder}:\n{output[-2000:]}")


def quoted_in(file: str) -> set[str]:
    """The Rust source lists Inform's names for the routines and the facts, once."""
    return set(re.findall(r'"([\w.]+)"', (HERE.parent / "src" / file).read_text("utf-8")))


def blob(source: str, clones: Path) -> bytes:
    repository, identity, _ = source.split(" ", 2)
    name = repository.split("/")[1].lower()
    for clone in (folder for folder in clones.iterdir() if folder.name.lower().endswith(name)):
        for place in (clone, *clone.iterdir()):
            found = subprocess.run(["git", "-C", place, "cat-file", "blob", identity], capture_output=True, check=False)
            if found.returncode == 0:
                return found.stdout
    raise Missing(f"needs a clone of {repository} in {clones}")


def compiled(release: str, home: Path, machine: str, work: Path) -> str:
    """What an Inform 7 makes of the sample. That is slow, so it is kept for as long as the sample stays the same."""
    project, sample = work / f"{release}-{machine}.inform", HERE / "sample.ni"
    story, output = project / "Source/story.ni", project / "Build/auto.inf"
    if not (output.exists() and story.read_bytes() == sample.read_bytes()):
        shutil.rmtree(project, ignore_errors=True)
        for folder in ("Source", "Build", "Index"):
            (project / folder).mkdir(parents=True)
        shutil.copy(sample, story)
        (project / "uuid.txt").write_text("00000000-0000-4000-8000-000000000000")
        common: list[str | Path] = ["-internal", home / "Internal", "-project", project]
        if release.startswith("10."):
            target = "Inform6/32d" if machine == "ulx" else "Inform6/16d"
            run([home / "Tangled/inform7", *common, f"-format={target}", "-no-index"], project)
        else:
            run([home / "Compilers/ni", *common, f"-format={machine}"], project)
    return output.read_text(ENCODING)


def given(paths: list[str], release: str, what: str) -> Path:
    path = dict(pair.split("=", 1) for pair in paths).get(release)
    if not path or not Path(path).is_dir():
        raise Missing(f"needs the folder of {release}'s {what}")
    return Path(path).resolve()


def source_of(release: Release, machine: str, options: argparse.Namespace) -> str:
    known = quoted_in("routine.rs")
    if name := release.get("own"):
        return (HERE / name).read_text(ENCODING) + inform6.USE_OF_VENEER
    if name := release.get("compiled"):
        source = compiled(name, given(options.inform7, name, "compiler"), machine, options.work)
    else:
        source = blob(release["published"], options.clones).decode(ENCODING).replace("\r\n", "\n")
    if name := release.get("library"):
        files = sorted(given(options.library, name, "template").glob("*.i6t"))
        template = "\n".join(file.read_text(ENCODING) for file in files)
        for old, new in release.get("renamed", {}).items():
            template = re.sub(rf"\b{old}\b", new, template)
        source = inform6.with_routines(source, template, set(release.get("routines", known)))
    for name in release.get("unknown", []):
        source = re.sub(rf"\b{name}\b", f"Other_{name}", source)
    if machine != "ulx":
        source = re.sub(r"^!% \$MAX_LOCAL_VARIABLES.*\n", "", source, flags=re.MULTILINE)
    return inform6.with_heap(inform6.with_named_kinds(inform6.emptied(source, known)))


def version_of(compiler: Path) -> str:
    banner = subprocess.run([compiler], capture_output=True, check=False).stdout.decode(ENCODING)
    if not (version := re.search(r"Inform (6\.\d\d)", banner)):
        raise Missing(f"{compiler} is not Inform 6")
    return version[1]


def pairs(name: str, release: Release, options: argparse.Namespace) -> Iterator[str]:
    least = release.get("needs_inform6", "6.33")
    compilers = [(version, compiler) for compiler in options.inform6 if (version := version_of(compiler)) >= least]
    if not compilers:
        raise Missing(f"{name} needs Inform {least} or later")
    for machine, switch in MACHINES.items():
        first = source_of(release, machine, options)
        sources = [first, inform6.shifted(first, quoted_in("facts.rs"))]
        for side, source in enumerate(sources):
            (options.work / f"{name}-{machine}-{side}.inf").write_text(source, ENCODING)
        for (version, compiler), (kind, checks) in itertools.product(compilers, CHECKS.items()):
            stories = [options.work / f"{name}{kind}-{version}-{side}.{machine}" for side in range(2)]
            for side, story in enumerate(stories):
                files = [f"+debugging_name={story.name}.dbg", f"{name}-{machine}-{side}.inf", story.name]
                run([compiler, "-kw", switch, checks, *files], options.work)
                debug_file = Path(f"{story}.dbg")
                debug_file.write_bytes(UNWANTED.sub(b"", debug_file.read_bytes()))
            yield "\t".join(map(str, [release.get("learned_as", name) + kind, *stories]))


def program(name: str) -> Path:
    if not (found := shutil.which(name)):
        raise argparse.ArgumentTypeError(f"cannot run {name}")
    return Path(found).resolve()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--inform6", nargs="+", required=True, type=program, metavar="PROGRAM")
    parser.add_argument("--inform7", nargs="+", default=[], metavar="RELEASE=FOLDER")
    parser.add_argument("--library", nargs="+", default=[], metavar="RELEASE=FOLDER")
    parser.add_argument("--clones", required=True, type=Path, help="a folder with clones of the published games")
    parser.add_argument("--work", required=True, type=lambda path: Path(path).resolve(), help="where the stories go")
    parser.add_argument("--only", nargs="+", metavar="RELEASE", help="leave the other releases out")
    options = parser.parse_args()
    options.work.mkdir(parents=True, exist_ok=True)
    sources = tomllib.loads((HERE / "sources.toml").read_text("utf-8"))
    for name, release in sources["releases"].items():
        if name in (options.only or [name]):
            print(*pairs(name, release, options), sep="\n")
    for routine in sources["routines"]:
        if routine["release"] in (options.only or [routine["release"]]):
            story = options.work / Path(routine["published"].split(" ", 2)[2]).name
            story.write_bytes(blob(routine["published"], options.clones))
            print(routine["release"], story, routine["name"], routine["address"], sep="\t")


if __name__ == "__main__":
    try:
        main()
    except Missing as error:
        sys.exit(str(error))
