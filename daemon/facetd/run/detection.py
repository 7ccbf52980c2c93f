"""Which format a file is in, and which problem it holds."""

from facetd.api import InputError, Problem, Reader, Source
from facetd.engine.outcome import ComponentError
from facetd.registry import Entry, Registry
from facetd.run.blame import blaming


class Detector:
    """Asks each reader about one file, once."""

    def __init__(self, source: Source, registry: Registry) -> None:
        self._source = source
        self._registry = registry
        self._answers: dict[type[Reader], Reader | None] = {}
        self._failures: list[Exception] = []

    def problem(self, forced: list[Reader]) -> str:
        suggested: set[str] = set()
        served: set[str] = set()
        for reader in forced or self._recognising(None):
            with blaming(self._registry.entry_of(reader)):
                suggested.update(reader.suggests(self._source))
            served.update(reader.problems)
        if len(suggested) == 1:
            return suggested.pop()
        everything = (entry.name for entry in self._registry.entries(Problem))
        choices = sorted(suggested or served or everything)
        raise InputError(
            f"the content does not say which problem it is; it could be {' or '.join(choices)}",
            f"Say which: for {choices[0]}, give --strategy {choices[0]}, or put the file in "
            f"instances/{choices[0]}/, or write `extends: {choices[0]}` in "
            f"{self._source.name.rpartition('/')[2]}.yaml beside it.",
        )

    def reader(self, problem: str) -> Reader:
        readers = self._recognising(problem)
        readers = [reader for reader in readers if reader.problems] or readers
        if len(readers) == 1:
            return readers[0]
        names = sorted({reader.name for reader in readers})
        if len(names) == 1:
            self._registry.find(Reader, names[0], problem)  # Raises, naming both plugins.
        raise InputError(
            f"the format could be {' or '.join(names)}",
            f"Choose with --set read={names[0]}, or with `read: {names[0]}` in the strategy.",
        )

    def _recognising(self, problem: str | None) -> list[Reader]:
        entries = [entry for entry in self._registry.entries(Reader) if entry.serves(problem)]
        if readers := [reader for entry in entries if (reader := self._ask(entry))]:
            return readers
        if self._failures:
            raise self._failures[0]
        others = [entry for entry in self._registry.entries(Reader) if self._ask(entry)]
        if others:
            problems = " or ".join(sorted({name for entry in others for name in entry.problems}))
            cause = f"its format, {others[0].name}, is for {problems}, not {problem}"
            raise InputError(cause, "Choose a strategy for that problem.")
        names = ", ".join(sorted({entry.name for entry in entries})) or "none"
        remedy = f"The formats{f' for {problem}' if problem else ''} are: {names}."
        remedy += " To see what one of them objects to, put `read: NAME` in the strategy."
        raise InputError(
            "the content is in no known format", " ".join([remedy, *self._registry.failures])
        )

    def _ask(self, entry: Entry) -> Reader | None:
        """A reader that fails on a file matters only if no other knows the file."""
        if entry.component not in self._answers:
            self._answers[entry.component] = None
            if any(field.is_required() for field in entry.component.model_fields.values()):
                return None
            try:
                with blaming(entry):
                    reader = entry.component()
                    if reader.recognises(self._source):
                        self._answers[entry.component] = reader
            except InputError as error:
                self._failures.append(error)
            except ComponentError as error:
                self._failures.append(error)
                self._source.warn(str(error))
        return self._answers[entry.component]
