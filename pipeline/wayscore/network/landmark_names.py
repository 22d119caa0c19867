"""What a person calls a feature when they give directions by it."""

# Recognisable without a name.
_UNNAMED = {
    "amenity=atm": "the cash machine",
    "amenity=bank": "the bank",
    "amenity=bar": "the bar",
    "amenity=bus_station": "the bus station",
    "amenity=cafe": "the café",
    "amenity=clock": "the clock",
    "amenity=ferry_terminal": "the ferry terminal",
    "amenity=fountain": "the fountain",
    "amenity=fuel": "the petrol station",
    "amenity=pharmacy": "the pharmacy",
    "amenity=place_of_worship": "the place of worship",
    "amenity=police": "the police station",
    "amenity=pub": "the pub",
    "amenity=restaurant": "the restaurant",
    "railway=halt": "the station",
    "railway=station": "the station",
    "shop=bakery": "the bakery",
    "shop=car": "the car showroom",
    "shop=convenience": "the corner shop",
    "shop=department_store": "the department store",
    "shop=mall": "the shopping centre",
    "shop=supermarket": "the supermarket",
}
# These are named after a street, a district or a bank, so the name would mislead.
_BY_KIND_ONLY = {
    "amenity=atm": "the cash machine",
    "amenity=bicycle_rental": "the bike hire stand",
    "highway=bus_stop": "the bus stop",
    "railway=subway_entrance": "the metro entrance",
    "railway=tram_stop": "the tram stop",
}
# So are these, but the name tells them apart.
_SUFFIXES = {
    "amenity=bus_station": "bus station",
    "railway=halt": "station",
    "railway=station": "station",
}
# Too small or too hidden to steer by, even with a name.
_OVERLOOKED = {
    *(
        f"amenity={value}"
        for value in "bench bicycle_parking bicycle_repair_station car_sharing charging_station "
        "drinking_water grit_bin letter_box loading_dock motorcycle_parking parcel_locker "
        "parking parking_entrance parking_space post_box recycling shelter taxi telephone toilets "
        "vending_machine waste_basket waste_disposal".split()
    ),
    *("leisure=outdoor_seating", "leisure=picnic_table", "historic=boundary_stone"),
    *("historic=district", "tourism=apartment", "tourism=information", "tourism=viewpoint"),
}


def call_landmark(tag: str, name: str) -> str | None:
    """Return words that fit after "turn left at", or None if nobody would steer by the feature."""
    if tag in _OVERLOOKED:
        return None
    if tag in _BY_KIND_ONLY or not name:
        return _BY_KIND_ONLY.get(tag) or _UNNAMED.get(tag)
    if tag in _SUFFIXES and "station" not in name.lower():
        return f"{name} {_SUFFIXES[tag]}"
    return name
