"""make data, against repositories on this machine."""

import shutil
import subprocess
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).parents[2]


def repository(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    for words in (["init"], ["add", "."], ["-c", "user.name=test", "-c", "user.email=test@example.com", "commit", "-m", "data"]):
        subprocess.run(["git", "-C", folder, *words], check=True, capture_output=True)
    return folder.as_uri()


@pytest.mark.skipif(not shutil.which("git") or not shutil.which("make"), reason="needs git and make")
def test_make_data_fetches_and_generates(tmp_path):
    items = b"1\r\n10\r\n5 6 0 4 \r\n"
    instances = {f"TKP_instances/{series}{n}": items for series in "IU" for n in range(1, 101)}
    tkp = repository(tmp_path / "instances", instances | {"other/file": b""})
    gcg = repository(tmp_path / "gcg", {"check/testset/tkp.solu": b"=opt= I1 5\n"})
    data = tmp_path / "data"

    def make(instances):
        command = ["make", "-C", CHECKOUT, "data", f"DATA={data}", f"TKP_URL={instances}", f"GCG_URL={gcg}"]
        return subprocess.run(command, capture_output=True, text=True, check=False)

    assert "could not be fetched" in make(gcg).stderr
    assert make(tkp).returncode == 0
    assert len(list(data.glob("tkp/*"))) == 201
    assert (data / "tkp/U100").read_bytes() == items
    assert len(list(data.glob("planning/*.lp"))) == 26
    assert make((tmp_path / "gone").as_uri()).returncode == 0, "what is there is not fetched again"
