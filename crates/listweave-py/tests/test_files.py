import numpy as np
import pytest

import listweave as lw

DATA = np.random.default_rng(1).bytes(1 << 20)


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "file"
    path.write_bytes(DATA)
    assert lw.protect(path) == tmp_path / "file.lw"
    return path


def test_a_damaged_file_is_read_and_repaired(file):
    assert lw.verify(file).status == "intact"
    damaged = lw.damage(DATA, "bytes(2%)")
    file.write_bytes(damaged)
    assert lw.verify(str(file)).status == "repairable"
    assert lw.read(file, offset=5000, length=300) == DATA[5000:5300]
    state = lw.repair(file)
    assert (state.status, state.kept.read_bytes(), file.read_bytes()) == ("repaired", damaged, DATA)


def test_a_second_copy_helps_where_one_is_beyond_repair(file):
    copy, output = file.with_name("copy"), file.with_name("output")
    for seed, path in enumerate([file, copy]):
        path.write_bytes(lw.damage(DATA, "bytes(8%)", seed))
    with pytest.raises(lw.BeyondRepair):
        lw.repair(file, output=output)
    lw.repair(file, copy, output=output)
    assert output.read_bytes() == DATA


def test_missing_files_raise_what_python_would(file):
    with pytest.raises(FileNotFoundError) as raised:
        lw.protect(file.with_name("none"))
    assert raised.value.filename == str(file.with_name("none"))
    with pytest.raises(lw.InvalidInput, match="not a listweave parity file"):
        lw.verify(file.with_name("file.lw"), parity=file)
