"""How a run ends when the input is not to blame."""


class RunError(RuntimeError):
    """The run could not finish: a full disk, a lost server, a process that was ended."""
