import runpy
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda name: runpy.run_path(str(EXAMPLES / f"{name}.py"), run_name="__main__")


def test_compose(run):
    assert run("compose")["result"].fun < 1e-4


def test_ablation(run, capsys):
    run("ablation")
    assert "+/≈/−" in capsys.readouterr().out


def test_extend(run):
    assert run("extend")["result"].fun < 1e-10


def test_spring_design_finds_the_best_known(run):
    result = run("spring_design")["result"]
    assert result.fun == pytest.approx(2.65856, rel=1e-3)
    assert (result.x["coils"], result.x["wire"]) == (9, 0.283)


def test_external_program_nears_the_closed_form_and_resumes(run):
    result = run("external_program")["result"]
    assert result.fun == pytest.approx((1 + 2 / 0.05) ** 0.5, rel=0.1)
    assert result.failures >= 1
    assert "time limit" in result.last_error
    assert run("external_program")["result"].x == result.x
