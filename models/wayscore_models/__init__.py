"""The models that read text and photos. They know nothing of maps, sources or graphs."""

from typing import Literal

Genre = Literal["news", "traffic", "complaint"]


class ModelError(Exception):
    """A model cannot be loaded or trained."""
