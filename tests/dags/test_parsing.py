import json
import os
import subprocess
import sys

from wayscore import bundled

SCRIPT = """
import json, runpy, sys
from airflow.sdk import DAG
dags = [v for v in runpy.run_path(sys.argv[1]).values() if isinstance(v, DAG)]
print(json.dumps({
    "dags": {dag.dag_id: dag.description for dag in dags},
    "heavy": sorted({"torch", "geopandas", "spacy", "numba"} & sys.modules.keys()),
}))
"""


def test_parsing_is_light_and_a_broken_config_spares_the_other_cities(town):
    assert town.config.exists()
    town.write("other.yaml", "name: other\n")
    environment = {
        **os.environ,
        "AIRFLOW_HOME": town.folder / "af",
        "WAYSCORE_CONFIGS": town.folder,
    }
    command = [sys.executable, "-c", SCRIPT, bundled.ROOT / "dags/wayscore_cities.py"]
    parsed = json.loads(subprocess.check_output(command, env=environment).splitlines()[-1])
    assert parsed["heavy"] == []
    assert parsed["dags"].keys() == {"wayscore_town", "wayscore_broken_other"}
    assert "timezone: this setting is required" in parsed["dags"]["wayscore_broken_other"]
