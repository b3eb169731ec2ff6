"""Edits to the Inform 6 source that Inform 7 writes. What comes out must compile, but is never run."""

import re
from collections.abc import Callable, Iterator

TOKEN = re.compile(r"""![^\n]*|"[^"]*"|'(?:'|[^'\n]+)'|^[ \t]*\[\s*(?P<name>\w+)|(?P<end>\]\s*;)""", re.MULTILINE)

# The compiler adds a routine of its veneer only if something needs it.
USE_OF_VENEER = "[ UseVeneer x y; x.y = x.&y + x.#y + metaclass(x); if (x provides y && x ofclass y) return x.y; ];\n"

# Each line moves one sort of address or number, for all that is declared after it.
PADDING = """
Global padding_global;
Array padding_array --> 537;
Property padding_property;
Class PaddingClass;
PaddingClass padding_object "padding" with padding_property 1, padding_individual 2;
[ PaddingRoutine x; x = "Strings come after the code, so this moves them twice."; return x * x + padding_global; ];
"""


def routines(source: str) -> Iterator[tuple[str, int, int]]:
    """The name, start and end of each routine that starts a line."""
    opened = None
    for token in TOKEN.finditer(source):
        if token["name"]:
            opened = token
        elif token["end"] and opened:
            yield opened["name"], opened.start(), token.end()
            opened = None


def rewrite(source: str, change: Callable[[str, str], str]) -> str:
    """Passes each routine's name and text through `change`."""
    pieces, done = [], 0
    for name, start, end in routines(source):
        pieces += [source[done:start], change(name, source[start:end])]
        done = end
    return "".join([*pieces, source[done:]])


def at_start(source: str, addition: str) -> str:
    start = re.search(r"^Constant Grammar__Version[^\n]*\n", source, re.MULTILINE)
    if not start:
        raise ValueError("the source does not set Grammar__Version, so it is not from Inform 7")
    return source[: start.end()] + addition + source[start.end() :]


def emptied(source: str, kept: set[str]) -> str:
    """Without the bodies of the other routines, any game fits the Z-machine and suits any version of the compiler."""
    # A game for one machine may mention routines that only that machine has.
    stubs = sorted({f"Stub {name} 0;\n" for name, _, _ in routines(source) if name not in kept})
    source = rewrite(source, lambda name, text: text if name in kept else f"[ {name}; ];")
    source = re.sub(r"^!% \$OMIT_UNUSED_ROUTINES.*\n", "", source, flags=re.MULTILINE)
    return "".join([source, "\n", *stubs, USE_OF_VENEER])


def with_heap(source: str) -> str:
    """Before 6L02, a game that has no use for the heap is compiled without it."""
    if re.search(r"^\s*Constant MEMORY_HEAP_SIZE\b", source, re.MULTILINE):
        return source
    return at_start(source, "Constant MEMORY_HEAP_SIZE = 8192;\n")


def with_routines(source: str, template: str, names: set[str]) -> str:
    """Takes these routines from a release's template. Where one is defined in several ways, they go in order."""
    code = "".join(re.findall(r"^@c\n(.*?)(?=^@p |^B/|\Z)", template, re.MULTILINE | re.DOTALL))
    versions: dict[str, list[str]] = {name: [] for name in names}
    for name, start, end in routines(code):
        # Inform 7 would have filled in what is between these marks.
        if name in names and not re.search(r"\{-|\(\+", code[start:end]):
            versions[name].append(code[start:end])
    return rewrite(source, lambda name, text: versions[name].pop(0) if versions.get(name) else text)


def with_named_kinds(source: str) -> str:
    """Before Inform 10, the compiler writes the numbers of kinds into two routines, where they would not shift."""
    kinds = {number: name for name, number in re.findall(r"^Constant (\w+_TY) = (\d+);", source, re.MULTILINE)}

    def change(name: str, text: str) -> str:
        if name not in ("KOVIsBlockValue", "KOVSupportFunction"):
            return text
        text = re.sub(r"\b\d+\b", lambda number: kinds.get(number[0], number[0]), text)
        if name == "KOVIsBlockValue":
            return text
        # Releases list the other kinds' support functions in different orders, so their numbers must teach nothing.
        return re.sub(r"\b(?!TEXT_TY)(\w+_TY):", r"Other_\1:", text)

    others = "".join(f"Constant Other_{name} = {2000 + int(number)};\n" for number, name in kinds.items())
    return at_start(rewrite(source, change), others)


def shifted(source: str, facts: set[str]) -> str:
    """The same routines, with every address, every kind and every one of `facts` different."""
    steps = {name: 100 + index for index, name in enumerate(sorted(facts))}

    def change(found: re.Match[str]) -> str:
        name, value = found["name"], int(found["value"])
        return f"{found['head']}{value + steps.get(name, 1000 if name.endswith('_TY') else 0)};"

    source = re.sub(
        r"^(?P<head>\s*Constant (?P<name>\w+)\s*=\s*)(?P<value>\d+)\s*;", change, source, flags=re.MULTILINE
    )
    # Inform 10 has worked the size of the heap out already.
    source = re.sub(r"^(Array Flex_Heap -> \d+);", r"\1 + 100;", source, flags=re.MULTILINE)
    for array in (name.removesuffix(".size") for name in facts if name.endswith(".size")):
        source = re.sub(rf"^(Array {array}\s+(?:-+>|table)\s*\[?)", r"\1 0 0 ", source, flags=re.MULTILINE)
    attributes = list(re.finditer(r"^Attribute \w+;", source, re.MULTILINE))
    # A story uses up the attributes, so the last becomes the first.
    source = source[: attributes[-1].start()] + source[attributes[-1].end() :]
    first = attributes[0].start()
    source = source[:first] + attributes[-1][0] + "\n" + source[first:]
    return at_start(source, PADDING)
