"""The exceptions that plugins raise."""


class InputError(Exception):
    """Bad input. The user sees the file, the line, the cause and the remedy, with no traceback.

    A reader may leave `file` out: the host fills it in.
    """

    def __init__(
        self, cause: str, remedy: str = "", *, file: str | None = None, line: int | None = None
    ) -> None:
        super().__init__(cause)
        self.cause = cause
        self.remedy = remedy
        self.file = file
        self.line = line

    def __str__(self) -> str:
        place = ", ".join(filter(None, [self.file, f"line {self.line}" if self.line else None]))
        message = f"{place}: {self.cause}" if place else self.cause
        return f"{message.rstrip('.')}. {self.remedy}" if self.remedy else message


class InvalidSolutionError(Exception):
    """`Model.verify` refuses a solution. The message says what is wrong with it."""


class InfeasibleError(Exception):
    """There is no solution, for the reason in the message.

    Raised during the work on a tree node, as from `tighten`, `exploit`, `separate` or `propose`, it
    speaks of that node; from anywhere else, of the whole instance.
    """
