"""What `fit` is given of past days."""

from .errors import InputError


class NothingToFitError(InputError):
    """The files are sound, but say too little of the amounts, or of the times, for those to be fitted."""
