"""Name the scene in a photo. Nothing here imports torch until a photo is read. See CARD.md."""

from wayscore_models.scenes.opening import MAX_BYTES, SUFFIXES
from wayscore_models.scenes.reader import SceneReader, Sight

__all__ = ["MAX_BYTES", "SUFFIXES", "SceneReader", "Sight"]
