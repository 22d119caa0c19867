import sys

import pyarrow.parquet as pq

import wayscore
from wayscore.cli.demo import for_first_look, sample_config
from wayscore.config import load_config


def test_the_demo_builds_the_sample_and_every_output_says_that_it_is_invented(
    tmp_path, cli, tagger
):
    status, out, err = cli("demo", "--folder", tmp_path)
    graph = wayscore.load(tmp_path / "configs/sample.yaml")
    report = next(tmp_path.rglob("report.html"))
    assert status == 0
    assert "\nshortest " in out
    assert str(report) in out
    assert "wayscore serve" in out.splitlines()[-1]
    assert all(source["used"] for source in graph.manifest["sources"].values())

    notes = pq.read_schema(report.parent / "walk/edges.parquet").metadata
    outputs = [
        err,
        report.read_text(),
        repr(graph),
        graph.to_osmnx().graph["notice"],
        notes[b"notice"].decode(),
    ]
    assert all("invented evidence" in output for output in outputs)


def test_without_the_models_for_text_it_says_that_it_leaves_the_news_out(monkeypatch, capsys):
    city = load_config(sample_config())
    monkeypatch.setitem(sys.modules, "torch", None)
    kinds = {source.kind for source in for_first_look(city).sources}
    assert kinds == {source.kind for source in city.sources} - {"news"}
    assert "news is left out" in capsys.readouterr().out
