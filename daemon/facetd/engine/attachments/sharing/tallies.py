"""What components learn, added up over all workers.

A class that is passed to `Context.derived` may list in `tallies` those of its attributes that are
float arrays of fixed shape, to which it only ever adds.
"""

import sys
from typing import Any

from facetd.api import Floats
from facetd.engine.attachments.serialisation import Packer, Unpacker
from facetd.engine.state.models import ModelChain


class Tallies:
    """One end of the exchange between two workers."""

    def __init__(self, models: ModelChain) -> None:
        self._models = models
        self._common: dict[tuple[str, str, str], Floats] = {}
        """The part of each array that the other end has too."""

    def news(self, packer: Packer) -> list[Any]:
        news = []
        for kind, learner in self._models.derived_values.items():
            for attribute in getattr(kind, "tallies", ()):
                name, array = (kind.__module__, kind.__name__, attribute), vars(learner)[attribute]
                if (change := array - self._common.get(name, 0.0)).any():
                    self._common[name] = array.copy()
                    news.append([*name, packer.array(change)])
        return news

    def learn(self, unpacker: Unpacker, news: list[Any]) -> None:
        for module, kind, attribute, number in news:
            if (found := getattr(sys.modules.get(module), kind, None)) is not None:
                array, name = (
                    vars(self._models.derived(found))[attribute],
                    (module, kind, attribute),
                )
                change = unpacker.arrays([number])[0].reshape(array.shape)
                array += change
                self._common[name] = self._common.get(name, 0.0) + change
