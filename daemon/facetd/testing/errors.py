"""What the checks raise."""


class CheckError(AssertionError):
    """A component or a model has broken its contract. The message names the instance."""


class IdleWarning(UserWarning):
    """A component has given nothing on any instance, so its check has shown nothing."""
