"""The base of all readers of tables."""

from collections.abc import Iterable
from typing import Any, ClassVar

from facetd.api import Evidence, Reader, Source
from facetd_plugins.tables.detection import Kind, survey_of


class TableReader(Reader):
    """Leaves it to the rules of its `kind` whether a file is its own, and which problem that is."""

    kind: ClassVar[Kind]

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        cls.expects = cls.kind.expects

    def recognises(self, source: Source) -> bool:
        survey = survey_of(source)
        return survey is not None and self.kind.fits(survey)

    def evidence(self, source: Source) -> Iterable[Evidence]:
        survey = survey_of(source)
        return self.kind.evidence(survey) if survey and self.kind.fits(survey) else ()
