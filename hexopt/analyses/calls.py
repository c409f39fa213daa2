"""One call of an analysis: who is told of it, and the checkpoint that covers its ratings."""

import inspect
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, ExitStack
from dataclasses import dataclass, replace
from functools import wraps
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec, Protocol, TypeVar

from hexopt.rating.kernel_store import forget_own_code
from hexopt.rating.progress import Listener, listener, setting
from hexopt.rating.scheduling import Resources, SavedRatings, resources

if TYPE_CHECKING:  # a worker imports this module, and starts in half the time without pandas
    from hexopt.results.base import Result

P = ParamSpec("P")
R = TypeVar("R", bound="Result")
S = TypeVar("S")


class CallListener(Listener):
    """Also hears when a study's method begins and ends."""

    def starting(self, study: object, method: str) -> None:
        """A study's method has been called."""

    def finished(self, result: "Result") -> None:
        """The method has its result."""


class Journals(Protocol):
    def covering(self, study: Any, method: str, arguments: Mapping[str, Any]) -> AbstractContextManager[SavedRatings]:
        """The journal for the next call of a study's method."""


@dataclass(frozen=True)
class CallResources(Resources):
    """With the checkpoint, from which each call gets a `replay` of its own."""

    checkpoint: Journals | None = None


def current_checkpoint() -> Journals | None:
    return now.checkpoint if isinstance(now := resources.get(), CallResources) else None


def announced(method: Callable[Concatenate[S, P], R]) -> Callable[Concatenate[S, P], R]:
    """Marks a study's method that makes a result: the listener hears of it, and its ratings are checkpointed."""

    @wraps(method)
    def heard(study: S, /, *arguments: P.args, **settings: P.kwargs) -> R:
        told = present if isinstance(present := listener.get(), CallListener) else CallListener()
        told.starting(study, method.__name__)
        forget_own_code()
        with ExitStack() as stack:
            if (checkpoint := current_checkpoint()) and not (now := resources.get()).replay:
                call = inspect.signature(method).bind(study, *arguments, **settings)
                call.apply_defaults()
                given = dict(list(call.arguments.items())[1:])
                replay = stack.enter_context(checkpoint.covering(study, method.__name__, given))
                stack.enter_context(setting(resources, replace(now, replay=replay)))
            result = method(study, *arguments, **settings)
        told.finished(result)
        return result

    return heard
