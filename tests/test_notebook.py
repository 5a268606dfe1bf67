"""The notebook for readers of the paper runs in a real kernel, and what it says is true."""

import nbformat
import pytest
from nbclient import NotebookClient

from tests.needs import ROOT

PATH = ROOT / "examples" / "paper.ipynb"
# Run in the kernel after the last cell. The LP's optimum gives R1 the best team, and levels R2's
# two flights by sending 23/9 of F1's passengers to the X-ray machine.
CHECKS = """
assert math.isclose(lp.value, 0.2 * -1.8 + 0.8 * (-5.8 + 0.8 * 23 / 9), abs_tol=1e-9)
assert illegal and all(abs(mean(samples)[c] - marginals[c]) < 0.05 for c in marginals)
for x in altered:
    assert load(x, "XRay") <= 7 and load(x, "MD") <= 15
    assert [sum(x[team, category] for team in uses) for category in passengers] == [2, 3, 15]
for a in plan.expected_assignments():
    assert abs(mean(altered)[a["team"], (a["risk_level"], a["flight"])] - a["expected"]) < 0.06
assert (round(ring_lp.value, 6), round(best.value, 6)) == (-1, -2)
assert plans["rand"].value < plans["auto"].value
"""


def test_it_is_stored_without_outputs():
    assert not any(cell.get("outputs") for cell in nbformat.read(PATH, 4).cells)


@pytest.mark.slow
def test_it_runs_and_draws_its_charts(tmp_path, monkeypatch):
    # The reader's own kernels and IPython settings must play no part.
    for name in "IPYTHONDIR", "JUPYTER_DATA_DIR":
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(PATH, 4)
    notebook.cells.append(nbformat.v4.new_code_cell(CHECKS))
    NotebookClient(notebook, startup_timeout=300).execute(cwd=str(PATH.parent))
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 4
    assert not [output for output in outputs if output.get("name") == "stderr"]
