"""One run of a loop: drive it by ask and tell, or let it finish."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from concurrent.futures import Executor
from pathlib import Path
from time import perf_counter
from typing import TYPE_CHECKING, Generic, cast, overload

from swarmkit._checks import check_instance, check_integer, check_number, shown
from swarmkit.core.errors import EvaluationError
from swarmkit.core.problem import Point_co, Problem
from swarmkit.core.simulator import Output
from swarmkit.core.solutions import Solutions
from swarmkit.core.state import State
from swarmkit.engine import checkpoint as checkpoints
from swarmkit.engine.evaluation import Evaluator, Failures, InProcess, OnError
from swarmkit.engine.front import front_so_far
from swarmkit.engine.progress import ProgressBar
from swarmkit.engine.result import Result
from swarmkit.engine.stepper import Stepper
from swarmkit.engine.storage import PathLike, as_path
from swarmkit.numerics.arrays import Floats, Ints

if TYPE_CHECKING:
    from swarmkit.engine.shipping import DaskClient


class Run(Generic[Point_co]):
    """A run under way. `SwarmLoop.start` and `SwarmLoop.resume` make one."""

    def __init__(self, loop: object, problem: Problem[Point_co], stepper: Stepper) -> None:
        self._loop, self._problem, self._stepper = loop, problem, stepper
        self._simulator = problem._simulator
        self._catch_up()

    @property
    def state(self) -> State:
        """The swarm, the archive and the counters, to be read."""
        return self._stepper.record.state

    @property
    def done(self) -> bool:
        """Whether a stop rule has fired."""
        return self._stepper.record.stop_reason is not None

    @overload
    def ask(self: Run[Floats]) -> Floats: ...  # type: ignore[overload-overlap]
    @overload
    def ask(self) -> Sequence[Point_co]: ...
    def ask(self) -> Floats | Sequence[Point_co]:
        """The points to evaluate: rows of an array, or a list of dicts for named variables.

        Asking again before `tell` gives the same points.
        """
        self._catch_up()
        record = self._stepper.record
        if record.batch is None:
            raise RuntimeError(
                f"ask() after the run has stopped ({record.stop_reason}): check run.done first"
            )
        record.asked = True
        points = self._simulator.space.each(record.batch.points[record.batch.missing()])
        return cast("Sequence[Point_co]", points)

    def tell(self, values: Output | Sequence[Output] | Solutions) -> None:
        """Give the results for the points of `ask`, in their order.

        Args:
            values: What the objective would return: rows, or a list with one output for each
                point. NaN marks a failure. The problem's own constraint functions are called
                here. What `Problem.evaluate` returns is taken as it is.
        """
        record = self._stepper.record
        if record.batch is None or not record.asked:
            turn = "the run has stopped" if self.done else "each tell() must follow an ask()"
            raise RuntimeError(f"tell() out of turn: {turn}")
        rows = record.batch.missing()
        record.batch.record(rows, self._simulator.read_told(record.batch.points[rows], values))
        self._advance(guarded=True)

    def result(self) -> Result[Point_co]:
        """The result of every evaluation so far."""
        return self._result(self._stepper.record.stop_reason)

    def save(self, path: PathLike) -> None:
        """Write a checkpoint, atomically. Between `ask` and `tell` is as good a time as any."""
        checkpoints.save(as_path("path", path), self._stepper.record, self._loop, self._problem)

    def finish(
        self,
        *,
        workers: int | None = None,
        executor: Executor | DaskClient | None = None,
        timeout: float | None = None,
        on_error: OnError = "raise",
        retries: int = 0,
        checkpoint: PathLike | None = None,
        checkpoint_interval: float = 10.0,
        progress: bool = False,
    ) -> Result[Point_co]:
        """Evaluate with the problem's objective until the run stops, or until Ctrl-C.

        Args:
            workers: Evaluate in so many local processes.
            executor: Or evaluate on this `concurrent.futures.Executor` or Dask client.
            timeout: Seconds after which one evaluation is killed and counts as failed. It needs
                local processes: one, unless `workers` says more.
            on_error: Whether an exception in the objective stops the run with an
                `EvaluationError` ("raise"), or only makes its point count as failed ("fail").
            retries: How often to try again a point that raised, died or timed out. A retry
                does not count against the budget.
            checkpoint: The file to save the run to, also on an error, on Ctrl-C and at the end.
            checkpoint_interval: The seconds between saves.
            progress: Whether to show a progress bar on standard error.
        """
        interval = check_number("checkpoint_interval", checkpoint_interval, 0)
        check_instance("progress", progress, bool)
        path = None if checkpoint is None else as_path("checkpoint", checkpoint)
        evaluator = self._evaluator(workers, executor, timeout, on_error, retries)
        if path is not None:
            self.save(path)  # a path that cannot be written fails now, not after hours
        bar = ProgressBar(self.state) if progress else None
        try:
            self._drive(evaluator, path, interval, bar)
        except KeyboardInterrupt:
            return self._result("interrupted")
        except EvaluationError as error:
            error.result = self.result()
            raise
        finally:
            if path is not None:
                self._save_or_warn(path)
            if bar is not None:
                bar.close()
            evaluator.close()
        return self.result()

    def _drive(
        self, evaluator: Evaluator, path: Path | None, interval: float, bar: ProgressBar | None
    ) -> None:
        stepper, due = self._stepper, perf_counter() + interval
        self._catch_up()

        def record(rows: Ints | None, found: Solutions) -> None:
            nonlocal due
            assert batch is not None
            if waiting is not None:
                rows = waiting if rows is None else waiting[rows]
            batch.record(rows, found)
            if bar is not None:
                bar.advance(len(found), stepper.record.state)
            if path is not None and perf_counter() >= due:
                self._save_or_warn(path)
                due = perf_counter() + interval

        while (batch := stepper.record.batch) is not None:
            waiting = batch.missing() if batch.pieces else None
            points = batch.points[: batch.count] if waiting is None else batch.points[waiting]
            evaluator.evaluate(points, record)
            self._advance(guarded=path is not None)

    def _save_or_warn(self, path: Path) -> None:
        """A full disk must not cost the run that the checkpoint is there to protect."""
        try:
            self.save(path)
        except OSError as error:
            warnings.warn(f"could not save the checkpoint {path}: {error}", stacklevel=1)

    def _advance(self, *, guarded: bool) -> None:
        """Accept the batch and get the next. If guarded, an error on the way undoes both."""
        stepper = self._stepper
        fallback = stepper.record.snapshot() if guarded else None
        try:
            stepper.accept()
            stepper.propose()
        except BaseException:
            if fallback is not None:
                stepper.record = fallback
            raise

    def _catch_up(self) -> None:
        """Complete what an interruption left between two batches."""
        record = self._stepper.record
        if record.batch is not None and len(record.batch.missing()) == 0:
            self._advance(guarded=True)
        elif record.batch is None and record.stop_reason is None:
            self._stepper.propose()

    def _evaluator(
        self,
        workers: int | None,
        executor: object,
        timeout: float | None,
        on_error: OnError,
        retries: int,
    ) -> Evaluator:
        simulator = self._simulator
        if simulator.objective is None:
            raise ValueError("this problem has no objective: drive its run with ask and tell")
        if on_error not in ("raise", "fail"):
            raise ValueError(f'on_error must be "raise" or "fail", got {shown(on_error)}')
        failures = Failures(simulator, on_error, check_integer("retries", retries, 0), self._note)
        if workers is None and executor is None and timeout is None:
            return InProcess(failures)
        from swarmkit.engine.parallel import on_workers

        return on_workers(failures, workers, executor, timeout)

    def _note(self, error: str) -> None:
        self._stepper.record.last_error = error

    def _result(self, stop_reason: str | None) -> Result[Point_co]:
        record, space = self._stepper.record, self._simulator.space
        front, evaluations, failures = front_so_far(record.state, record.batch)
        f = front.f * record.state.units
        return Result(
            front=Solutions(space.table(front.x), f, front.violation, front.extras),
            points=cast("tuple[Point_co, ...]", tuple(space.each(front.x))),
            names=space.names,
            maximize=self._problem.maximize,
            evaluations=evaluations,
            failures=failures,
            iterations=record.state.iteration,
            stop_reason=stop_reason,
            seed=record.seed,
            last_error=record.last_error,
        )
