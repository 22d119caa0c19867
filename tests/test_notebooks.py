"""The notebooks under examples/ run from top to bottom, in a real kernel."""

from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

EXAMPLES = Path(__file__).parents[1] / "examples"
# What must be true once each has run.
ANSWERS = {
    "school-walks": "table['walks'].sum() == len(homes) and (table['risk'] > 0).all()",
    "new-lamps": "streets['risk_saved'].is_monotonic_decreasing and len(streets) >= 10",
    "ward-trend": "list(trend['change'].dropna()) == ['noise', 'fell', *['noise'] * 4]",
}


def read(name):
    return nbformat.read(EXAMPLES / f"{name}.ipynb", as_version=4)


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_is_short_stores_no_outputs_and_says_what_is_invented(path):
    first, *cells = read(path.stem).cells
    code = [cell for cell in cells if cell.cell_type == "code"]
    assert len([line for cell in code for line in cell.source.splitlines() if line]) <= 15
    assert not any(cell.outputs or cell.execution_count for cell in code)
    assert "invented" in first.source
    assert path.stem in ANSWERS


def test_the_notebooks_answer_their_questions():
    """They share one kernel, and so its imports and its map, but none of their names."""
    cells = [
        cell
        for name, answer in ANSWERS.items()
        for cell in (*read(name).cells, nbformat.v4.new_code_cell(f"assert {answer}\n%reset -f"))
    ]
    for number, cell in enumerate(cells):
        cell.id = str(number)
    NotebookClient(nbformat.v4.new_notebook(cells=cells), timeout=600).execute(cwd=EXAMPLES)
