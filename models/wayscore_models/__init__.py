"""The models that read text for wayscore. They know nothing of maps, sources or graphs."""


class ModelError(Exception):
    """A model cannot be loaded."""
