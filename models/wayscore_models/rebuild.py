"""Train the shipped weights anew: `python -m wayscore_models.rebuild [labels] [places]`."""

import argparse
import logging

from wayscore_models.corpus import common_names
from wayscore_models.labelling.training import adapt_encoder, train_classifier
from wayscore_models.tagging.training import train_tagger
from wayscore_models.weights import SHIPPED

BASE = "intfloat/e5-small-v2"

_RECIPES = {
    "labels": lambda: train_classifier(adapt_encoder(BASE, steps=1600)),
    "places": lambda: train_tagger(BASE, common_names(), steps=1900),
}

if __name__ == "__main__":
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="+", choices=list(_RECIPES))
    for name in parser.parse_args().models:
        (SHIPPED / f"{name}.safetensors").write_bytes(_RECIPES[name]().encode())
