"""The whole C API, through ctypes. THROCK_LIBRARY names the shared library."""

import ctypes as c
import errno
import json
import os
import re
import struct
import tempfile
import unittest
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from play import DeleteFile, Now, Options, ReadFile, Result, Stop, Throck, ThrockError, WriteFile

CRATE = Path(__file__).parents[2]
STORIES = CRATE.parents[1] / "story-tests"
throck = Throck(os.environ["THROCK_LIBRARY"])


def sized(data: bytes) -> tuple[bytes, c.c_size_t]:
    return data, c.c_size_t(len(data))


def story(name: str) -> c.c_void_p:
    return throck.make("story_load", *sized((STORIES / name).read_bytes()))


def text(game: c.c_void_p) -> str:
    return throck.take("session_take_text", game).decode()


def start(name: str, **options: object) -> c.c_void_p:
    loaded = story(name)
    game = throck.make("session_new", loaded, c.byref(Options(**options)))
    throck.library.throck_story_free(loaded)
    throck.run(game)
    text(game)
    return game


def say(game: c.c_void_p, *lines: str) -> str:
    for line in lines:
        throck.call("session_send_line", game, line.encode())
        throck.run(game)
    return text(game)


def send(game: c.c_void_p, **event: object) -> None:
    throck.call("session_send_event", game, json.dumps(event).encode())


class Files:
    """A host's own files."""

    def __init__(self) -> None:
        self.contents: dict[bytes, bytes] = {}
        self.is_full = False
        self.callbacks = {
            "read_file": ReadFile(self.read),
            "write_file": WriteFile(self.write),
            "delete_file": DeleteFile(lambda _, name: 0 if self.contents.pop(name, None) else errno.ENOENT),
        }

    def read(self, _: int, name: bytes, data: "c._Pointer[c.c_void_p]", size: "c._Pointer[c.c_size_t]") -> int:
        if name not in self.contents:
            return errno.ENOENT
        data[0], size[0] = c.cast(c.c_char_p(self.contents[name]), c.c_void_p), len(self.contents[name])
        return 0

    def write(self, _: int, name: bytes, data: int, size: int) -> int:
        if self.is_full:
            return errno.ENOSPC
        self.contents[name] = c.string_at(data, size)
        return 0


class Api(unittest.TestCase):
    @contextmanager
    def fails(self, result: Result, words: str) -> Iterator[None]:
        with self.assertRaisesRegex(ThrockError, words) as caught:
            yield
        self.assertEqual(caught.exception.result, result)

    def test_text_and_status(self) -> None:
        for name in ("lamp.ulx", "lamp.z5"):
            game = start(name)
            self.assertIn("Fog lies on the water", say(game, "south"))
            self.assertRegex(throck.take("session_status", game), b"^Jetty")
        self.assertIn("Très bien.", say(start("probe.ulx"), "café"))

    def test_json_events_and_updates(self) -> None:
        game = throck.make("session_new", story("lamp.ulx"), None)
        send(game, type="init", gen=0, metrics={"width": 60, "height": 20})
        self.assertEqual(throck.run(game), Stop.WANTS_EVENT)
        update = json.loads(throck.take("session_take_update", game))
        self.assertEqual([window["gridwidth"] for window in update["windows"] if window["type"] == "grid"], [60])
        line = {"type": "line", "window": update["input"][0]["id"], "value": "quit"}
        with self.fails(Result.ARGUMENT, "malformed event"):
            throck.call("session_send_event", game, b"{")
        with self.fails(Result.INPUT, "generation 7"):
            send(game, gen=7, **line)
        send(game, gen=update["gen"], **line)
        self.assertEqual(throck.run(game), Stop.ENDED)
        self.assertTrue(json.loads(throck.take("session_take_update", game))["exit"])
        with self.fails(Result.INPUT, "has ended, and is not waiting"):
            say(game, "look")

    def test_snapshots_and_forks_go_their_own_ways(self) -> None:
        game = start("probe.z5", seed=3, engine=b"interpreter")
        say(game, "count")
        snapshot, fork = throck.take("session_snapshot", game), throck.make("session_fork", game)
        expected = say(game, "count", "roll")
        self.assertIn("Count: 2.", expected)
        self.assertEqual(say(fork, "count", "roll"), expected)
        later = throck.make("session_from_snapshot", story("probe.z5"), None, *sized(snapshot))
        self.assertEqual(say(later, "count", "roll"), expected)

        with self.fails(Result.RESTORE, "damaged|not a snapshot"):
            throck.call("session_restore", game, *sized(snapshot[:-9]))
        with self.fails(Result.RESTORE, "another story"):
            throck.make("session_from_snapshot", story("lamp.z5"), None, *sized(snapshot))
        self.assertIn("Count: 3.", say(game, "count"))
        throck.call("session_restore", game, *sized(snapshot))
        self.assertIn("Count: 2.", say(game, "count"))

    def test_any_seed_can_be_given_to_a_new_game_or_a_restored_one(self) -> None:
        for name in ("probe.z5", "probe.ulx"):

            def rolls(game: c.c_void_p, seed: int) -> str:
                throck.call("session_reseed", game, c.c_uint32(seed))
                return say(game, "roll", "roll")

            self.assertEqual(rolls(start(name), 0), rolls(start(name, engine=b"cross-check"), 0))
            self.assertNotEqual(say(start(name, seed=0), "roll", "roll"), say(start(name, seed=0), "roll", "roll"))
            snapshot = throck.take("session_snapshot", start(name, seed=3))
            later = throck.make("session_from_snapshot", story(name), None, *sized(snapshot))
            self.assertEqual(rolls(later, 9), say(start(name, seed=9), "roll", "roll"))

    def test_text_after_a_restore_is_only_what_is_new(self) -> None:
        for name in ("probe.z5", "probe.ulx"):
            game = start(name)
            say(game, *["count"] * 200)
            snapshot = throck.take("session_snapshot", game)
            throck.call("session_restore", game, *sized(snapshot))
            throck.run(game)
            self.assertEqual(text(game), "")
            throck.call("session_restore", game, *sized(snapshot))
            self.assertEqual(say(game, "count").split(), ["Count:", "201.", ">"])

    def test_limits_and_faults(self) -> None:
        game = start("probe.ulx", fuel=100_000, max_memory=(STORIES / "probe.ulx").stat().st_size + 30_000)
        self.assertRegex(say(game, "grow", "grow"), r"(?s)Grown\..*No room\.")
        self.assertIn("Spinning.", say(game, "spin"))
        self.assertEqual(throck.run(game), Stop.OUT_OF_FUEL)
        with self.fails(Result.STORY, "memory"):
            start("probe.ulx", max_memory=256)

        game = start("probe.z5")
        self.assertIn("Got away with it.", say(game, "sloppy"))
        with self.fails(Result.FAULT, "@div"):
            say(game, "fault")
        self.assertEqual(text(game), "Last words.\n")
        with self.fails(Result.FAULT, "@get_parent"):
            say(start("probe.z5", strict=1), "sloppy")

    def test_the_hosts_files_and_clock(self) -> None:
        files, now = Files(), Now(lambda context: context * 1_000_000 + 5)
        game = start("probe.ulx", context=1234, now=now, **files.callbacks)
        self.assertIn("Time: 1234.", say(game, "clock"))
        self.assertIn("No note.", say(game, "read"))
        saved = say(game, "count", "write", "save", "one")
        self.assertEqual(files.contents[b"note.glkdata"], b"\x01")
        self.assertIn("Note: 1.", say(game, "read"))
        files.is_full = True
        self.assertNotEqual(say(game, "save", "two").splitlines()[-2], saved.splitlines()[-2])

        other = start("probe.ulx")
        throck.call("session_restore", other, *sized(files.contents[b"one.glksave"]))
        throck.run(other)
        self.assertIn("Count: 2.", say(other, "count"))

    def test_a_folder_keeps_files_in(self) -> None:
        with tempfile.TemporaryDirectory() as parent:
            (folder := Path(parent, "game")).mkdir()
            say(start("probe.z5", folder=bytes(folder)), "save", "inside", "save", "../outside")
            self.assertEqual([path for path in Path(parent).rglob("*.*")], [folder / "inside.glksave"])

    def test_a_callback_cannot_reenter_its_session(self) -> None:
        results = []

        def now(_: int) -> int:
            results.append(throck.library.throck_session_send_line(game, b"count"))
            return 0

        game = start("probe.ulx", now=(callback := Now(now)))
        self.assertIn("Time: 0.", say(game, "clock"))
        self.assertEqual(results, [Result.BUSY], callback)

    def test_the_heap_report(self) -> None:
        # This story's heap is known by the debug file beside it.
        game = throck.make("session_new", throck.make("story_open", bytes(STORIES / "heap.ulx")), None)
        throck.run(game)
        self.assertEqual(json.loads(throck.take("session_heap_report", game))["problems"], [])
        say(game, "lose")
        report = json.loads(throck.take("session_heap_report", game))
        self.assertEqual((report["word_size"], report["lost_bytes"], len(report["problems"])), (4, 64, 1))

    def test_the_world(self) -> None:
        def number(name: str, kind: type[c.c_int32] | type[c.c_uint64] = c.c_int32) -> int:
            value = kind()
            throck.call(f"world_{name}", game, c.byref(value))
            return value.value

        game, journal = start("cellar.z5"), throck.make("journal_new")
        for line in ("no", "take lamp", "n"):
            say(game, line)
            throck.call("journal_record", journal, game, line.encode())
        facts = [number(name) for name in ("score", "max_score", "moves", "ending", "wants")]
        self.assertEqual(facts, [0, 35, 2, 0, 1])
        self.assertEqual(json.loads(throck.take("world_object", game, number("location")))["name"], "Garden")
        self.assertEqual(json.loads(throck.take("world_inventory", game))[0]["name"], "brass lamp")
        self.assertTrue(throck.take("world_text", game).endswith(b"cat."))
        report = json.loads(throck.take("world_report", game, journal))
        self.assertEqual((report["player"]["id"], report["map"]["exits"][0]["direction"]), (number("player"), "north"))
        self.assertIn(b"Kitchen", throck.take("journal_svg", journal, b"The Cellar"))
        throck.library.throck_journal_free(journal)

        no_limit = c.c_uint64(0)
        self.assertIn("take tin key", json.loads(throck.take("world_valid_actions", game, 2, no_limit))["valid"])
        waited, went = json.loads(throck.take("world_try_commands", game, b"wait\ns", 1, no_limit))
        self.assertEqual((int(waited["hash"], 16), went["text"][:7]), (number("hash", c.c_uint64), "Kitchen"))

        state, earlier = throck.make("session_state", game), throck.make("session_fork", game)
        say(game, "drop lamp")
        changes = json.loads(throck.take("world_changes", game, earlier))
        self.assertEqual([change["kind"] for change in changes], ["moved"])
        throck.call("session_set_state", game, state)
        self.assertEqual(throck.take("world_changes", game, earlier), b"[]")

        game = start("probe.z5")
        with self.fails(Result.NOT_FOUND, "score is not known"):
            number("score")
        with self.fails(Result.RESTORE, "another story"):
            throck.call("session_set_state", game, state)
        throck.library.throck_state_free(state)

    def test_resources(self) -> None:
        def chunk(kind: bytes, data: bytes) -> bytes:
            return kind + struct.pack(">I", len(data)) + data

        sound, code = chunk(b"OGGV", b"OggS\0\0"), chunk(b"GLUL", (STORIES / "probe.ulx").read_bytes())
        index = chunk(b"RIdx", struct.pack(">I4sII4sII", 2, b"Snd ", 3, 48, b"Exec", 0, 48 + len(sound)))
        loaded = throck.make("story_load", *sized(chunk(b"FORM", b"IFRS" + index + sound + code)))
        self.assertEqual(throck.take("story_sound", loaded, 3), b"OggS\0\0")
        with self.fails(Result.NOT_FOUND, "no picture 3"):
            throck.take("story_picture", loaded, 3)

    def test_bad_arguments(self) -> None:
        with self.fails(Result.STORY, "not a Z-machine or Glulx story"):
            throck.make("story_load", *sized(b"Dear Sir, " * 20))
        with self.fails(Result.STORY, "^absent.z5: No such"):
            throck.make("story_open", b"absent.z5")
        with self.fails(Result.ARGUMENT, "data is NULL"):
            throck.make("story_load", None, c.c_size_t(10))
        with self.fails(Result.ARGUMENT, "line is not UTF-8"):
            throck.call("session_send_line", start("probe.z5"), b"\xff")
        with self.fails(Result.ARGUMENT, "line is NULL"):
            throck.call("session_send_line", start("probe.z5"), None)
        refusals: dict[str, dict[str, object]] = {
            "options.size": {"size": 0},
            "no engine": {"engine": b"steam"},
            "together": {"read_file": Files().callbacks["read_file"]},
        }
        for words, options in refusals.items():
            with self.fails(Result.ARGUMENT, words):
                start("probe.z5", **options)

    def test_options_from_a_later_header(self) -> None:
        later = bytes(Options(size=c.sizeof(Options) + 8))
        self.assertTrue(throck.make("session_new", story("probe.z5"), later + bytes(8)))
        with self.fails(Result.ARGUMENT, "later throck"):
            throck.make("session_new", story("probe.z5"), later + b"\1" + bytes(7))

    def test_every_function_takes_nulls(self) -> None:
        header = (CRATE / "include/throck.h").read_text()
        functions = re.findall(r"^(?:enum )?(ThrockResult|void) (throck_\w+)\((.*?)\);", header, re.M | re.S)
        self.assertGreater(len(functions), 15)
        for returns, name, parameters in functions:
            with self.subTest(name):
                result = throck.library[name](*[None for _ in parameters.split(",")])
                self.assertTrue(returns == "void" or result == Result.ARGUMENT)

    def test_an_error_empties_the_output(self) -> None:
        made = c.c_void_p(1)
        with self.fails(Result.ARGUMENT, "story is NULL"):
            throck.call("session_new", None, None, c.byref(made))
        self.assertIsNone(made.value)


if __name__ == "__main__":
    unittest.main()
