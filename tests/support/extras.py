"""Run a program as if only a light extra were installed."""

import subprocess
import sys

HEAVY = """airflow bs4 feedparser google huggingface_hub lxml matplotlib osmnx PIL py3langid pyrosm
regex safetensors sklearn spacy torch transformers""".split()


def run_light(program, *arguments):
    hiding = f"import sys; sys.modules.update(dict.fromkeys({HEAVY}))\n"
    command = [sys.executable, "-c", hiding + program, *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=False)
