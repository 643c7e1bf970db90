import pytest

from tests.storage.fuzzing import HARMS, attempt, write_samples


@pytest.mark.slow
def test_damaged_files_are_read_or_refused(tmp_path):
    write_samples(tmp_path)
    names, outcomes = zip(*(attempt(tmp_path, seed) for seed in range(84)), strict=True)
    assert set(names) == set(HARMS) and set(outcomes) == {"read", "refused"}
