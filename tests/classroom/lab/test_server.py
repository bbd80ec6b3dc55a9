"""The `lab` command, with a mock in place of JupyterLab."""

import errno
import os
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

from sludgekit import cli
from sludgekit.classroom.lab.workfolder import FIRST_NOTEBOOK, stock


@pytest.mark.parametrize(("given", "folder"), [([], "sludgekit-course"), (["mine"], "mine")])
def test_lab_passes_options_and_their_values_to_jupyterlab(tmp_path, monkeypatch, given, folder):
    launches = []
    monkeypatch.setattr("jupyterlab.labapp.LabApp.launch_instance", launches.append)
    monkeypatch.chdir(tmp_path)
    assert cli.main(["lab", *given, "--port", "8890", "--no-browser"]) == 0
    assert launches[0][-3:] == ["--port", "8890", "--no-browser"]
    assert [path.name for path in tmp_path.iterdir()] == [folder]


def test_lab_says_when_the_folder_is_a_file(tmp_path, capsys):
    (tmp_path / "taken").touch()
    assert cli.main(["lab", str(tmp_path / "taken")]) == 2
    assert "taken" in capsys.readouterr().err


def test_lab_can_copy_without_starting_a_server(tmp_path, monkeypatch):
    monkeypatch.setattr("jupyterlab.labapp.LabApp.launch_instance", pytest.fail)
    assert cli.main(["lab", "--copy-only", str(tmp_path)]) == 0
    assert (tmp_path / FIRST_NOTEBOOK).exists()


def test_lab_starts_on_a_full_disk(tmp_path, monkeypatch, capsys):
    stock(tmp_path)
    launch, full = Mock(), Mock(side_effect=OSError(errno.ENOSPC, "No space left on device"))
    monkeypatch.setattr("jupyterlab.labapp.LabApp.launch_instance", launch)
    monkeypatch.setattr("sludgekit.classroom.lab.workfolder.write_whole", full)
    assert cli.main(["lab", "--copy-only", str(tmp_path)]) == 0
    assert not full.called

    next(tmp_path.glob("04*")).unlink()
    assert cli.main(["lab", "--copy-only", str(tmp_path)]) == 2
    assert cli.main(["lab", str(tmp_path)]) == 0
    assert launch.call_count == 1
    assert "not brought up to date" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("ip", "has_token", "starts"),
    [("localhost", True, True), ("0.0.0.0", True, False), ("", True, False), ("::1", False, False)],
)
def test_root_may_start_only_on_loopback_with_a_token(tmp_path, monkeypatch, ip, has_token, starts):
    identity = SimpleNamespace(auth_enabled=has_token)
    server = Mock(ip=ip, allow_root=False, identity_provider=identity)
    monkeypatch.setattr("jupyterlab.labapp.LabApp.initialize_server", lambda argv: server)
    monkeypatch.setattr(os, "geteuid", lambda: 0, raising=False)
    assert cli.main(["lab", str(tmp_path)]) == (0 if starts else 2)
    assert server.start.called is server.allow_root is server.log.warning.called is starts
