import re
from pathlib import Path

import nbformat
from nbclient import NotebookClient

ROOT = Path(__file__).parents[2]


def test_the_notebook_is_the_how_to_and_shows_its_pictures(tmp_path):
    notebook = nbformat.read(ROOT / "examples/pgmpy.ipynb", as_version=4)
    nbformat.validate(notebook)
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    page = (ROOT / "docs/guide/howto-pgmpy.md").read_text()
    assert [cell.source for cell in cells] == re.findall(r"```python\n(.*?)\n```", page, re.S)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    assert any("image/svg+xml" in out.get("data", {}) for cell in cells for out in cell.outputs)
