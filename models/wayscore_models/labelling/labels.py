"""The labels that the classifiers give. Reading them loads no model."""

from wayscore_models import Genre

# The labels of each genre. Examples with any other label report nothing.
LABELS: dict[Genre, tuple[str, ...]] = {
    "news": (
        *("riot", "rape", "murder", "kidnapping", "trafficking", "assault", "scam", "robbery"),
        *("cybercrime", "harassment", "missing_person", "road_rage", "gang_war", "terrorism"),
        "other",
    ),
    "traffic": ("problem", "cleared"),
    "complaint": (
        *("street_light", "open_drain", "road_damage", "waterlogging"),
        *("harassment", "stray_dogs"),
    ),
}
