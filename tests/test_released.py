"""What has been released is never withdrawn. data/released.txt lists it."""

import pytest
from released import flags, outputs, python_names, released

INTERFACE = ("name", "argument", "option", "flag")


def test_every_released_name_argument_and_flag_is_there():
    promised = {entry for entry in released() if entry.split()[0] in INTERFACE}
    assert len(promised) > 300
    assert sorted(promised - {*python_names(), *flags()}) == []


@pytest.mark.slow
def test_every_released_file_column_and_summary_key_is_there(tmp_path):
    promised = {entry for entry in released() if entry.split()[0] not in INTERFACE}
    assert len(promised) > 500
    assert sorted(promised - set(outputs(tmp_path))) == []
