"""A recalculation in the workbench against one `annexa eval`, and 20 clients at once."""

import math
import subprocess
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial

import httpx

from timing import ANNEXA, ONE_EVAL, best_times, process, report

ANNEX = "/api/annexes/earth_air.dwelling"
CLIENTS, REQUESTS = 20, 10


@contextmanager
def served(*options: str) -> Iterator[str]:
    """The address of a workbench on a free port."""
    command = [*ANNEXA, "serve", "--port", "0", *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield next(word for word in server.stdout.readline().split() if "://" in word)
        finally:
            server.terminate()


def connected(address: str) -> httpx.Client:
    return httpx.Client(base_url=address, timeout=120, trust_env=False)


def right_answers(address: str, requests: int, number: int) -> int:
    """Each request has a tube length of its own, so the wall area tells whose answer it is."""
    with connected(address) as client:
        case, right = client.get(f"{ANNEX}/examples/turbulent").json()["case"], 0
        for request in range(requests):
            length = 10 + number + request / requests
            answer = client.post(f"{ANNEX}/form", json={"case": case | {"L_tube": length}}).json()
            (area,) = (r["cells"][0]["value"] for r in answer["results"] if r["name"] == "A_wt")
            right += math.isclose(area, math.pi * case["D_tube"] * length * case["n_tube"])
    return right


def right_answers_at_once(address: str, requests: int) -> int:
    with ThreadPoolExecutor(CLIENTS) as clients:
        return sum(clients.map(partial(right_answers, address, requests), range(CLIENTS)))


def main() -> None:
    with served() as address, connected(address) as client:
        case = client.get(f"{ANNEX}/examples/turbulent").json()["case"]
        lengths = iter(range(1, 1000))

        def recalculate(times: int) -> None:
            for _ in range(times):
                body = {"case": case | {"L_tube": next(lengths)}}
                assert client.post(f"{ANNEX}/form", json=body).json()["results"]

        times = best_times({"eval": process(ONE_EVAL), "requests": partial(recalculate, 20)})
        report("a recalculation / eval", times["requests"] / 20, times["eval"], "< 0.05")
        right = right_answers_at_once(address, REQUESTS)
    print(f"{CLIENTS} clients at once: {right} of {CLIENTS * REQUESTS} answers are right")
    if right < CLIENTS * REQUESTS:
        raise SystemExit(1)


if __name__ == "__main__":
    main()
