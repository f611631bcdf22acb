#!/usr/bin/env python3
"""Runs an instrumented setsh on typical work, for the profile-guided build of `.ci/package`.

usage: .ci/train.py PROGRAM

The compiler optimises for size whatever never runs here, so every front end takes part. The data
and the mixes of commands differ on purpose from those of `benches/`, which measures the result.
"""

import csv
import gzip
import random
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ROWS = 150_000
rng = random.Random(2718)

# A command's weight, and its text. A letter in braces stands for a value from `FILLERS`.
Mix = Sequence[tuple[int, str]]

FILLERS: dict[str, Callable[[], object]] = {
    "k": lambda: rng.randrange(300),
    "u": lambda: f"u{rng.randrange(80_000):x}",
    "t": lambda: f"tag-{rng.randrange(400)}",
    "n": lambda: rng.randrange(5_000_000),
    "i": lambda: rng.randrange(40),
    "f": lambda: round(rng.uniform(0, 5_000_000), 2),
}
MIXES: Sequence[Mix] = [
    [(8, "SADD tags:{k} {t}"), (2, "SADD seen:{i} {u} {u}"), (2, "sadd ids:{i} {n}"),
     (5, "SISMEMBER tags:{k} {t}"), (2, "SREM tags:{k} {t}"), (1, "SCARD seen:{i}"),
     (1, "SRANDMEMBER seen:{i}"), (1, "SPOP ids:{i}"), (1, "SMISMEMBER tags:{k} {t} {t}")],
    [(8, "HSET names {u} {t}"), (2, 'HSET user:{k} {t} "{u} {n}"'), (6, "HGET names {u}"),
     (2, "HDEL names {u}"), (1, "HINCRBY counts {t} {i}"), (1, "HEXISTS user:{k} {t}")],
    [(6, "RPUSH jobs {u}"), (3, "LPUSH feed:{i} {n}"), (3, "LPOP jobs"), (1, "RPOP feed:{i}"),
     (2, "LRANGE feed:{i} 0 {i}"), (1, "LINDEX jobs -{i}"), (1, "LLEN jobs")],
    [(7, "ZADD points {n} {u}"), (1, "ZADD prices:{k} {f} {t}"), (1, "ZINCRBY points {i} {u}"),
     (2, "ZRANK points {u}"), (1, "ZSCORE points {u}"), (1, "ZREM points {u}"),
     (1, "ZRANGE points {n} +inf BYSCORE LIMIT 0 {i}"), (1, "ZREVRANGE prices:{k} 0 4 WITHSCORES")],
    [(4, "SET page:{u} {t}"), (5, "GET page:{u}"), (2, "INCR hits:{k}"), (1, "DEL page:{u}"),
     (1, "EXPIRE page:{u} {n}"), (1, "EXISTS page:{u}"), (1, "SETBIT online {n} 1")],
]


class Filler(dict[str, object]):
    def __missing__(self, letter: str) -> object:
        return FILLERS[letter]()


def script(mix: Mix, lines: int) -> bytes:
    chosen = rng.choices([text for _, text in mix], [weight for weight, _ in mix], k=lines)
    return "".join(text.format_map(Filler()) + "\n" for text in chosen).encode()


def write_lists(folder: Path) -> None:
    """Two overlapping lists of each kind of member, and the addresses as tables too."""
    kinds: dict[str, Callable[[int], object]] = {
        "mail": lambda n: f"{rng.choice(['ann', 'bo', 'chen.wei'])}{n}@example.org",
        "dense": lambda n: 3 * n,
        "sparse": lambda _: rng.getrandbits(50),
    }
    for kind, member in kinds.items():
        members = [member(n) for n in range(2 * ROWS)]
        for side in "12":
            sample = rng.sample(members, ROWS)
            (folder / f"{kind}{side}").write_text("".join(f"{value}\n" for value in sample))
            if kind == "mail":
                with open(folder / f"{side}.csv", "w", newline="") as file:
                    table = csv.writer(file, lineterminator="\n" if side == "1" else "\r\n")
                    table.writerow(["joined", "email", "note", "plan", "visits"])
                    for n, value in enumerate(sample):
                        note = "late, twice" if n % 7 == 0 else "none"
                        table.writerow([f"2024-{n % 12 + 1:02}", value, note, "basic", n % 500])
    (folder / "mail.gz").write_bytes(gzip.compress((folder / "mail1").read_bytes(), 1))


def train(program: Path, folder: Path) -> None:
    def run(*arguments: str, given: bytes = b"") -> None:
        done = subprocess.run([program, *arguments], input=given, cwd=folder, capture_output=True)
        # Exit code 1 is an error reply or a wrong example, and the pages have those.
        if done.returncode not in (0, 1):
            sys.exit(f"setsh {' '.join(arguments)} failed: {done.stderr.decode(errors='replace')}")

    for mix in MIXES:
        run(given=script(mix, 250_000))
        run("--json", "--db", "kept.db", given=script(mix, 20_000))

    write_lists(folder)
    algebra = b"SINTERSTORE c a b\nSUNIONSTORE c a b\nSDIFFSTORE c a b\nSINTERCARD 2 a b\n" * 3
    for kind in ("mail", "dense", "sparse"):
        run("--load", f"a={kind}1", "--load", f"b={kind}2", given=algebra + b"SUNION a b\n")
        run("--raw", ":calc", f"@{kind}1 & @{kind}2")
        run("--raw", "--sort", ":calc", f"@{kind}1 - @{kind}2")
    run("--csv", "--ignore-case", ":calc", "@1.csv:email ^ @mail.gz")
    run("--rows", ":calc", "@1.csv:email - @2.csv:email")
    run("--raw", ":calc", "@1.csv:email+joined & @2.csv:email+joined")
    run("--load-column", "a=1.csv:email", "--load-column", "b=2.csv:email", "SDIFF", "a", "b")

    run("replay", *(str(ROOT / pages) for pages in ("docs", "tests/conformance", "tests/replay")))

    run("test", str(ROOT / "tests/conformance"))
    run("follow", "--script", str(ROOT / "docs/commands/set.md"))

    socket = str(folder / "socket")
    with subprocess.Popen([program, "serve", "--socket", socket], stdout=subprocess.PIPE) as server:
        try:
            assert server.stdout is not None and server.stdout.readline(), "serve did not start"
            for mix in MIXES:
                run("-s", socket, given=script(mix, 40_000))
            run("-s", socket, "-r", "20000", "SADD", "one", "by-one")
            run("-s", socket, "--load", "a=mail1", ":calc", "a - @mail2")
        finally:
            server.terminate()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        train(Path(sys.argv[1]).resolve(), Path(scratch))
