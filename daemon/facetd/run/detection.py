"""Which format a file is in, and which problem it holds.

Readers give evidence, and the strongest decides. A problem is never chosen because nothing else
claims the file: where no evidence reaches `Strength.SHAPE`, or the strongest points to several
problems, the user is asked.
"""

from collections.abc import Collection, Iterable, Sequence

from facetd.api import Evidence, InputError, Problem, Reader, Source, Strength
from facetd.engine.outcome import ComponentError
from facetd.registry import Entry, Registry
from facetd.run.blame import blaming

_RIVALS_NAMED = 3


class UnclearProblemError(InputError):
    """The user has to say which problem a file holds. The likeliest of the `choices` is first."""

    def __init__(self, cause: str, remedy: str = "", choices: Sequence[Evidence] = ()) -> None:
        super().__init__(cause, remedy)
        self.choices = choices


class Detector:
    """Asks each reader about one file, once."""

    def __init__(self, source: Source, registry: Registry) -> None:
        self._source = source
        self._registry = registry
        self._answers: dict[type[Reader], Reader | None] = {}
        self._failures: list[Exception] = []

    def problem(self, forced: list[Reader], options: Collection[str] = ()) -> Evidence:
        """The evidence that decides.

        `forced` holds the readers that the strategy names, and `options` the keys that it gives
        the problem. A guess from the shape does not stand against those.
        """
        readers = forced or self._recognising(None)
        if not readers:
            raise self._unknown_format(None)
        ranked = self._ranked(readers)
        if len(served := {name for reader in forced for name in reader.problems}) == 1:
            why = f"the strategy names the reader {forced[0].name}"
            return Evidence(served.pop(), Strength.KEYWORDS, why)
        fitting = [each for each in ranked if self._takes(each.problem, options)]
        if fitting and ranked[0].strength <= Strength.SHAPE:
            ranked = fitting
        best, rivals = ranked[0], [each for each in ranked if each.problem != ranked[0].problem]
        if best.strength < Strength.SHAPE or (rivals and rivals[0].strength == best.strength):
            raise self._ask_user(ranked)
        if best.strength == Strength.SHAPE:
            others = _either(_strategies(rivals[:_RIVALS_NAMED])) or "another problem"
            self._source.warn(
                f"This was taken as {best.problem} because {best.why}. The file does not say so: "
                f"if it is {others}, name that strategy."
            )
        return best

    def reader(self, problem: str) -> Reader:
        readers = self._recognising(problem)
        if not readers:
            raise self._unknown_format(problem)
        if len(readers) > 1:
            ranks = [self._rank(reader, problem) for reader in readers]
            readers = [
                each for each, rank in zip(readers, ranks, strict=True) if rank == max(ranks)
            ]
        if len(readers) == 1:
            return readers[0]
        names = sorted({reader.name for reader in readers})
        if len(names) == 1:
            self._registry.find(Reader, names[0], problem)  # Raises, naming both plugins.
        raise InputError(
            f"the format could be {' or '.join(names)}",
            f"Choose with --set read={names[0]}, or with `read: {names[0]}` in the strategy.",
        )

    def _takes(self, problem: str, options: Collection[str]) -> bool:
        entries = (entry for entry in self._registry.entries(Problem) if entry.name == problem)
        return all(set(options) <= entry.component.model_fields.keys() for entry in entries)

    def _rank(self, reader: Reader, problem: str) -> tuple[bool, Strength]:
        """A reader that is made for the problem goes first, and then the one that is surest."""
        found = (each.strength for each in self._evidence(reader) if each.problem == problem)
        return bool(reader.problems), max([Strength.LIKELY, *found])

    def _evidence(self, reader: Reader) -> list[Evidence]:
        with blaming(self._registry.entry_of(reader)):
            return list(reader.evidence(self._source))

    def _ranked(self, readers: Iterable[Reader]) -> list[Evidence]:
        """The strongest evidence for each strategy, in falling order."""
        found: list[Evidence] = []
        served: set[str] = set()
        for reader in readers:
            found += self._evidence(reader)
            served.update(reader.problems)
        if not found:
            names = served or {entry.name for entry in self._registry.entries(Problem)}
            found = [Evidence(name, Strength.POSSIBLE, "its format suits it") for name in names]
        found.sort(key=lambda each: (-each.strength, each.strategy or each.problem))
        strongest: dict[str, Evidence] = {}
        for each in found:
            strongest.setdefault(each.strategy or each.problem, each)
        return list(strongest.values())

    def _ask_user(self, ranked: list[Evidence]) -> InputError:
        names = _strategies(ranked)
        return UnclearProblemError(
            f"the content does not say which problem it is; it could be {_either(names)}",
            f"For {names[0]}, which may fit because {ranked[0].why}, give --strategy {names[0]}, "
            f"or put the file in instances/{names[0]}/, or write `extends: {names[0]}` in "
            f"{self._source.name.rpartition('/')[2]}.yaml beside it.",
            ranked,
        )

    def _unknown_format(self, problem: str | None) -> Exception:
        if self._failures:
            return self._failures[0]
        entries = [entry for entry in self._registry.entries(Reader) if entry.serves(problem)]
        if problem is None:
            names = ", ".join(sorted({entry.name for entry in entries})) or "none"
            remedy = f"To see what a problem needs, give --strategy. The formats are: {names}."
        else:
            forms = [entry.component.expects or f"the format {entry.name}" for entry in entries]
            remedy = f"For {problem}, give {'; or '.join(forms) or 'a model from Python'}."
            if self._source.preview() is not None:
                remedy += " If the columns only have other names, give --column ROLE=NAME."
        if self._source.named_columns:
            cause = f"the named columns, {', '.join(self._source.named_columns)}, make up no table"
            return InputError(f"{cause} for {problem}" if problem else cause, remedy)
        if others := self._recognising(None):
            ranked = self._ranked(others)
            likeliest = [each for each in ranked if each.strength == ranked[0].strength]
            cause = f"this looks like {_either(_strategies(likeliest))}, not {problem}"
            return UnclearProblemError(f"{cause}, because {ranked[0].why}", remedy, ranked)
        remedy += " To see what a format objects to, put `read: NAME` in the strategy."
        return InputError(
            "the content is in no known format", " ".join([remedy, *self._registry.failures])
        )

    def _recognising(self, problem: str | None) -> list[Reader]:
        entries = [entry for entry in self._registry.entries(Reader) if entry.serves(problem)]
        return [reader for entry in entries if (reader := self._ask(entry))]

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


def _strategies(evidence: Iterable[Evidence]) -> list[str]:
    return [each.strategy or each.problem for each in evidence]


def _either(names: Sequence[str]) -> str:
    return " or ".join(names)
