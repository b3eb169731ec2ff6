"""throck through ctypes. As a program it plays the commands on standard input.

python3 play.py LIBRARY STORY [SEED]
"""

import ctypes as c
import sys
import unicodedata
from enum import IntEnum

ReadFile = c.CFUNCTYPE(c.c_int, c.c_void_p, c.c_char_p, c.POINTER(c.c_void_p), c.POINTER(c.c_size_t))
WriteFile = c.CFUNCTYPE(c.c_int, c.c_void_p, c.c_char_p, c.c_void_p, c.c_size_t)
DeleteFile = c.CFUNCTYPE(c.c_int, c.c_void_p, c.c_char_p)
Now = c.CFUNCTYPE(c.c_int64, c.c_void_p)
UtcOffset = c.CFUNCTYPE(c.c_int32, c.c_void_p, c.c_int64)

Result = IntEnum("Result", "OK ARGUMENT STORY FAULT INPUT RESTORE NOT_FOUND BUSY INTERNAL", start=0)
Stop = IntEnum("Stop", "ENDED WANTS_EVENT WANTS_FILE_NAME OUT_OF_FUEL", start=0)


class Buffer(c.Structure):
    _fields_ = (("data", c.c_void_p), ("len", c.c_size_t))


class Options(c.Structure):
    _fields_ = (
        ("size", c.c_size_t),
        ("engine", c.c_char_p),
        ("fuel", c.c_uint64),
        ("max_memory", c.c_uint64),
        ("undo_budget", c.c_uint64),
        ("seed", c.c_uint32),
        ("strict", c.c_uint32),
        ("folder", c.c_char_p),
        ("context", c.c_void_p),
        ("read_file", ReadFile),
        ("write_file", WriteFile),
        ("delete_file", DeleteFile),
        ("now", Now),
        ("utc_offset", UtcOffset),
    )

    def __init__(self, **fields: object) -> None:
        super().__init__(**{"size": c.sizeof(self), **fields})


class ThrockError(Exception):
    def __init__(self, result: Result, message: str) -> None:
        super().__init__(message)
        self.result = result


class Throck:
    """The library. Functions are named without `throck_`, and take ctypes values, bytes or None."""

    def __init__(self, path: str) -> None:
        self.library = c.CDLL(path)
        self.library.throck_last_error.restype = c.c_char_p

    def call(self, name: str, *arguments: object) -> None:
        result = self.library[f"throck_{name}"](*arguments)
        if result != Result.OK:
            raise ThrockError(Result(result), self.library.throck_last_error().decode())

    def make(self, name: str, *arguments: object) -> c.c_void_p:
        """Calls a function that gives a story or a session."""
        made = c.c_void_p()
        self.call(name, *arguments, c.byref(made))
        return made

    def take(self, name: str, *arguments: object) -> bytes:
        """Calls a function that gives a buffer."""
        buffer = Buffer()
        self.call(name, *arguments, c.byref(buffer))
        contents = c.string_at(buffer.data, buffer.len)
        self.library.throck_buffer_free(c.byref(buffer))
        return contents

    def run(self, session: c.c_void_p) -> Stop:
        stop = c.c_int()
        self.call("session_run", session, c.byref(stop))
        return Stop(stop.value)


def main(library: str, path: str, seed: str = "0") -> None:
    throck = Throck(library)
    story = throck.make("story_open", path.encode())
    game = throck.make("session_new", story, c.byref(Options(seed=int(seed), folder=b".")))
    while True:
        stop = throck.run(game)
        text = throck.take("session_take_text", game).decode()
        print("".join(x for x in text if x == "\n" or unicodedata.category(x) != "Cc"), end="", flush=True)
        if stop == Stop.ENDED or not (line := sys.stdin.readline()):
            break
        throck.call("session_send_line", game, line.rstrip("\r\n").encode())
    throck.library.throck_session_free(game)
    throck.library.throck_story_free(story)


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except ThrockError as error:
        sys.exit(f"play: {error}")
