"""The errors that a caller may want to tell apart."""


class IncompatiblePartsError(ValueError):
    """Two parts, or a part and the problem, cannot work together. Raised before any evaluation."""


class OutputError(ValueError):
    """The objective, a constraint or the repair function returned something unreadable."""


class CheckpointError(ValueError):
    """A checkpoint cannot be used. The file is left as it is."""


class NoSolutionError(ValueError):
    """A result was asked for a point that it does not have."""
