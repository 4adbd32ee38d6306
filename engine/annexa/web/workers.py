"""Does all work on annexes in other processes, which are killed when they take too long."""

from __future__ import annotations

import asyncio
import multiprocessing
import signal
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, Concatenate, ParamSpec, TypeVar

from annexa.api.workbench.catalogue import Catalogue
from annexa.base.diagnostics import AnnexaError, problem, refusal
from annexa.base.language import decimal, speaking, tr

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer")

_START_SECONDS = 60


class UnfinishedError(AnnexaError):
    """The request may be sound, but the server did not finish it."""


def _fault(what: str) -> UnfinishedError:
    hint = tr("try again; if it persists, report it with what `annexa serve` printed")
    return UnfinishedError(
        problem("internal", tr("the calculation stopped: {reason}", reason=what), hint=hint)
    )


def _work(connection: Any, formulas: Sequence[str]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the server ends its workers itself
    catalogue = Catalogue(formulas)
    with suppress(EOFError, OSError):
        while True:
            language, task, arguments, options = connection.recv()
            connection.send(None)  # the clock starts here, once the task's modules are imported
            with speaking(language):
                connection.send(_answer(partial(task, catalogue, *arguments, **options)))


def _answer(task: Callable[[], object]) -> object:
    try:
        return task()
    except AnnexaError as error:
        return AnnexaError(*error.diagnostics)
    except Exception as error:
        traceback.print_exc()
        return _fault(tr("Annexa has a fault ({kind})", kind=type(error).__name__))


class _Worker:
    def __init__(self, formulas: Sequence[str]) -> None:
        self._formulas = formulas
        self._process: Any = None
        self._connection: Any = None

    def start(self) -> None:
        if not (self._process and self._process.is_alive()):
            context = multiprocessing.get_context("spawn")
            self._connection, theirs = context.Pipe()
            self._process = context.Process(
                target=_work, args=(theirs, self._formulas), daemon=True
            )
            self._process.start()
            theirs.close()

    def stop(self) -> None:
        if self._process:
            self._process.kill()
            self._process.join()

    def ask(self, job: object, seconds: float) -> Any:
        self.start()
        self._connection.send(job)
        self._received(_START_SECONDS)
        return self._received(seconds)

    def _received(self, seconds: float) -> Any:
        if not self._connection.poll(seconds):
            raise TimeoutError
        return self._connection.recv()


class Lane:
    """Workers for one kind of request, so that slow kinds never hold up quick ones."""

    def __init__(self, formulas: Sequence[str], size: int, seconds: float) -> None:
        self._seconds = seconds
        self._workers = [_Worker(formulas) for _ in range(size)]
        # Last in, first out: the worker that has the annex loaded gets the next request.
        self._idle = asyncio.LifoQueue[_Worker]()
        for worker in self._workers:
            self._idle.put_nowait(worker)

    def warm_up(self) -> None:
        self._workers[-1].start()

    def stop(self) -> None:
        for worker in self._workers:
            worker.stop()

    async def run(
        self,
        language: str,
        task: Callable[Concatenate[Catalogue, Arguments], Answer],
        *arguments: Arguments.args,
        **options: Arguments.kwargs,
    ) -> Answer:
        """All that the task says, and any refusal, is in this language."""
        with speaking(language):
            answer: Answer = await self._done((language, task, arguments, options))
        return answer

    async def _done(self, job: object) -> Any:
        try:
            async with asyncio.timeout(self._seconds):
                worker = await self._idle.get()
            answer = await self._asked(worker, job)
        except TimeoutError:
            message = tr(
                "the request was stopped at the limit of {seconds} seconds",
                seconds=decimal(f"{self._seconds:g}"),
            )
            hint = tr("use the command line, or start `annexa serve` with a higher --time-limit")
            raise UnfinishedError(problem("limit", message, hint=hint)) from None
        except (EOFError, OSError):
            raise _fault(tr("its process ended, perhaps for lack of memory")) from None
        except RecursionError:
            raise refusal(
                "limit", tr("the case nests too deeply"), hint=tr("check its brackets")
            ) from None
        if isinstance(answer, AnnexaError):
            raise answer
        return answer

    async def _asked(self, worker: _Worker, job: object) -> Any:
        try:
            return await asyncio.to_thread(worker.ask, job, self._seconds)
        except BaseException:
            worker.stop()  # or its late answer would go to the next request
            raise
        finally:
            self._idle.put_nowait(worker)
