"""Why a record is rejected, in words for the report."""

REASONS = {
    "malformed_row": "The line has a broken quote, or more cells than the header.",
    "no_coordinates": "Its latitude or longitude is empty.",
    "bad_coordinates": "Its coordinates are no degrees of latitude and longitude.",
    "zero_coordinates": "It lies at 0,0, which stands for an unknown place.",
    "no_time": "It has no date.",
    "bad_time": "Its date cannot be read.",
    "after_as_of": "It is dated, or its day or month ends, after the as-of time.",
    "duplicate": "Another file of this source holds it too.",
    "outside_map": "It lies outside the area of the map.",
    "no_street_nearby": "It lies within the map's bounds, but no street is near.",
    "no_text": "The story has neither a title nor a text.",
    "not_a_crime": "The story reports no crime.",
    "other_city": "The story is datelined elsewhere.",
    "no_place": "The story names no place that could be the scene.",
    "unknown_place": "The place in the story is not on the map or in a name list.",
    "ambiguous_place": "Several places have the name in the story.",
    "vague_place": "The place in the story is too large to point to a street.",
}
