"""The time of a search in `phrasemill serve`, with several clients at once.

    python benchmarks/explorer.py WORKSPACE [--clients 8] [--requests 400]

It starts a server on the loopback. Each client sends its next request as soon as it has the whole
answer to the last. The server keeps no answers, so a repeated query costs as much as the first.
"""

import argparse
import random
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from urllib.parse import urlencode, urlsplit

import numpy as np
import psutil
from measure import PHRASEMILL, print_markdown

from phrasemill.loaders.text import SIDES
from phrasemill.query.session import QuerySession
from phrasemill.workspace import Workspace
from phrasemill.workspace.tables.corpus import CORPUS


def random_phrases(workspace: Workspace, count: int) -> list[str]:
    """One to three tokens from random places of both sides, so common words are drawn often."""
    session, generator, phrases = QuerySession(workspace), random.Random(0), []
    while len(phrases) < count:
        index = session.token_index(generator.choice(SIDES))
        tokens = index.sentence(generator.randrange(len(index.ids)))
        start = generator.randrange(len(tokens))
        phrase = " ".join(tokens[start : start + generator.randint(1, 3)])
        if any(map(str.isalpha, phrase)):
            phrases.append(phrase)
    return phrases


def time_requests(url: str, addresses: list[str], clients: int) -> np.ndarray:
    """Each request's milliseconds."""

    def client(number: int) -> list[float]:
        connection, times = HTTPConnection(urlsplit(url).netloc, timeout=60), []
        for address in addresses[number::clients]:
            start = time.perf_counter()
            connection.request("GET", address)
            response = connection.getresponse()
            response.read()
            times.append(1000 * (time.perf_counter() - start))
            if response.status != 200:
                raise RuntimeError(f"{address} gave the status {response.status}")
        connection.close()
        return times

    with ThreadPoolExecutor(clients) as pool:
        return np.concatenate(list(pool.map(client, range(clients))))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("workspace", help="It needs the table `alignments`.")
    parser.add_argument("--clients", type=int, default=8)
    parser.add_argument("--requests", type=int, default=400, help="For each row.")
    parser.add_argument("--queries", nargs="+", default=["the", "of the", "of the *"])
    options = parser.parse_args()
    workspace, start = Workspace.open(options.workspace), time.perf_counter()
    command = [*PHRASEMILL, "serve", workspace.location, "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout is not None
            if not (url := process.stdout.readline().strip()):
                raise SystemExit("The server did not start.")
            ready, server = time.perf_counter() - start, psutil.Process(process.pid)
            time_requests(url, ["/"], 1)
            queries = {"random phrases": random_phrases(workspace, options.requests)}
            queries |= {f"`{query}`": [query] * options.requests for query in options.queries}
            rows = []
            for name, phrases in queries.items():
                for route in ("/search", "/api/concordance"):
                    addresses = [f"{route}?{urlencode({'q': phrase})}" for phrase in phrases]
                    before = sum(server.cpu_times()[:2])
                    times = time_requests(url, addresses, options.clients)
                    cpu = 1000 * (sum(server.cpu_times()[:2]) - before) / len(times)
                    figures = (f"{ms:.0f}" for ms in np.percentile(times, [50, 95, 100]))
                    rows.append([name, f"`{route}`", *figures, f"{cpu:.1f}"])
            memory = server.memory_info()
        finally:
            process.terminate()
    print(f"{workspace.require(CORPUS).rows:,} pairs, {options.clients} clients, in milliseconds\n")
    print_markdown(["query", "route", "median", "95th percentile", "slowest", "CPU each"], rows)
    mapped = getattr(memory, "shared", 0)
    print(f"\nReady after {ready:.1f} s, with any indexing.", end=" ")
    print(f"Memory: {memory.rss / 1e6:,.0f} MB, of which {mapped / 1e6:,.0f} MB are mapped files.")


if __name__ == "__main__":
    main()
