"""The city config. Airflow imports this to parse DAGs, so it loads no heavy library."""

from wayscore.config.city import City
from wayscore.config.loading import load_config

__all__ = ["City", "load_config"]
